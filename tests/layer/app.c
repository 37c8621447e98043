#include "layer/app.h"

enum {
    BUFFER_NBYTES = 24 << 20,
    ALIGNMENT = 256,
};

void app_open_instance(struct app *app)
{
    VkApplicationInfo application = {
        .sType = TYPE(APPLICATION_INFO),
        .apiVersion = app->version ? app->version : VK_API_VERSION_1_3,
    };
    const char *for_1_0[] = {VK_KHR_GET_PHYSICAL_DEVICE_PROPERTIES_2_EXTENSION_NAME,
                             VK_KHR_DEVICE_GROUP_CREATION_EXTENSION_NAME};
    VkInstanceCreateInfo info = {
        .sType = TYPE(INSTANCE_CREATE_INFO),
        .pNext = app->instance_chain,
        .pApplicationInfo = &application,
        .enabledExtensionCount = app->version == VK_API_VERSION_1_0 ? ARRAY_LENGTH(for_1_0) : 0,
        .ppEnabledExtensionNames = for_1_0,
    };
    MUST(volkInitialize());
    MUST(vkCreateInstance(&info, NULL, &app->instance));
    volkLoadInstance(app->instance);
    uint32_t count;
    MUST(vkEnumeratePhysicalDevices(app->instance, &count, NULL));
    CHECK(count == 1);
    MUST(vkEnumeratePhysicalDevices(app->instance, &count, &app->physical));
}

VkResult app_create_device(struct app *app)
{
    /* All read-only, so that the layer would crash if it wrote to them. */
    static const VkPhysicalDeviceVulkan13Features core_13 = {
        .sType = TYPE(PHYSICAL_DEVICE_VULKAN_1_3_FEATURES),
        .synchronization2 = VK_TRUE,
    };
    static const VkPhysicalDeviceMemoryDecompressionFeaturesNV decompression = {
        TYPE(PHYSICAL_DEVICE_MEMORY_DECOMPRESSION_FEATURES_NV), (void *)&core_13, VK_TRUE};
    static const VkPhysicalDeviceVulkan12Features core_12 = {
        .sType = TYPE(PHYSICAL_DEVICE_VULKAN_1_2_FEATURES),
        .pNext = (void *)&decompression,
        .bufferDeviceAddress = VK_TRUE,
    };
    static const char *const both[] = {EXT_NAME, NV_NAME,
                                       VK_KHR_BUFFER_DEVICE_ADDRESS_EXTENSION_NAME, NULL};

    VkDeviceQueueCreateInfo queues[] = {
        {TYPE(DEVICE_QUEUE_CREATE_INFO), NULL, 0, 0, 1, &(float){1}},
        {TYPE(DEVICE_QUEUE_CREATE_INFO), NULL, 0, 1, 1, &(float){1}},
    };
    uint32_t nfamilies;
    vkGetPhysicalDeviceQueueFamilyProperties(app->physical, &nfamilies, NULL);
    VkDeviceCreateInfo info = {
        .sType = TYPE(DEVICE_CREATE_INFO),
        .pNext = app->device_chain ? app->device_chain : &core_12,
        .queueCreateInfoCount = min_u64(nfamilies, ARRAY_LENGTH(queues)),
        .pQueueCreateInfos = queues,
        .ppEnabledExtensionNames = app->extensions[0] ? app->extensions : both,
    };
    while (info.ppEnabledExtensionNames[info.enabledExtensionCount])
        info.enabledExtensionCount++;
    app->pool = VK_NULL_HANDLE;
    return vkCreateDevice(app->physical, &info, app->allocator, &app->device);
}

void app_furnish(struct app *app)
{
    vkGetDeviceQueue(app->device, 0, 0, &app->queue);
    VkCommandPoolCreateInfo pool = {TYPE(COMMAND_POOL_CREATE_INFO), NULL,
                                    VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT, 0};
    MUST(vkCreateCommandPool(app->device, &pool, NULL, &app->pool));

    VkBufferCreateInfo buffer = {
        .sType = TYPE(BUFFER_CREATE_INFO),
        .size = BUFFER_NBYTES,
        .usage = VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT |
                 VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT | app->more_usage,
    };
    MUST(vkCreateBuffer(app->device, &buffer, NULL, &app->buffer));
    VkMemoryRequirements requirements;
    vkGetBufferMemoryRequirements(app->device, app->buffer, &requirements);
    VkMemoryAllocateFlagsInfo flags = {TYPE(MEMORY_ALLOCATE_FLAGS_INFO), NULL,
                                       VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT, 0};
    /* A software driver's first type of memory is coherent. */
    VkMemoryAllocateInfo memory = {TYPE(MEMORY_ALLOCATE_INFO), &flags, requirements.size, 0};
    MUST(vkAllocateMemory(app->device, &memory, NULL, &app->memory));
    MUST(vkBindBufferMemory(app->device, app->buffer, app->memory, 0));
    MUST(vkMapMemory(app->device, app->memory, 0, VK_WHOLE_SIZE, 0, (void **)&app->bytes));
    VkBufferDeviceAddressInfo address = {TYPE(BUFFER_DEVICE_ADDRESS_INFO), NULL, app->buffer};
    bool is_core = !app->version || app->version >= VK_API_VERSION_1_2;
    app->address =
        (is_core ? vkGetBufferDeviceAddress : vkGetBufferDeviceAddressKHR)(app->device, &address);
    app->ntaken = 0;
}

void app_close_device(struct app *app)
{
    if (app->pool) {
        vkDestroyCommandPool(app->device, app->pool, NULL);
        vkDestroyBuffer(app->device, app->buffer, NULL);
        vkFreeMemory(app->device, app->memory, NULL);
    }
    vkDestroyDevice(app->device, app->allocator);
}

void app_close_instance(struct app *app)
{
    vkDestroyInstance(app->instance, NULL);
}

void app_open(struct app *app)
{
    app_open_instance(app);
    MUST(app_create_device(app));
    app_furnish(app);
}

void app_close(struct app *app)
{
    app_close_device(app);
    app_close_instance(app);
}

bool app_is_offered(const struct app *app, const char *layer, const char *extension)
{
    static VkExtensionProperties extensions[1024];
    uint32_t count, nfound = 0;
    MUST(vkEnumerateDeviceExtensionProperties(app->physical, layer, &count, NULL));
    CHECK(count <= ARRAY_LENGTH(extensions));
    MUST(vkEnumerateDeviceExtensionProperties(app->physical, layer, &count, extensions));
    for (uint32_t i = 0; i < count; i++)
        nfound += strcmp(extensions[i].extensionName, extension) == 0;
    CHECK(nfound <= 1);
    return nfound;
}

struct span app_take(struct app *app, size_t nbytes)
{
    struct span span = {app->bytes + app->ntaken, app->address + app->ntaken, app->ntaken};
    app->ntaken += round_up(nbytes, ALIGNMENT);
    CHECK(app->ntaken <= BUFFER_NBYTES);
    memset(span.bytes, UNTOUCHED, nbytes);
    return span;
}

struct span app_put(struct app *app, const void *bytes, size_t nbytes)
{
    struct span span = app_take(app, nbytes);
    memcpy(span.bytes, bytes, nbytes);
    return span;
}

VkCommandBuffer app_begin(const struct app *app, VkCommandBufferLevel level,
                          VkCommandBufferUsageFlags usage)
{
    VkCommandBufferAllocateInfo info = {TYPE(COMMAND_BUFFER_ALLOCATE_INFO), NULL, app->pool, level,
                                        1};
    VkCommandBuffer commands;
    MUST(vkAllocateCommandBuffers(app->device, &info, &commands));
    VkCommandBufferInheritanceInfo inheritance = {.sType = TYPE(COMMAND_BUFFER_INHERITANCE_INFO)};
    VkCommandBufferBeginInfo begin = {TYPE(COMMAND_BUFFER_BEGIN_INFO), NULL, usage,
                                      level ? &inheritance : NULL};
    MUST(vkBeginCommandBuffer(commands, &begin));
    return commands;
}

void app_barrier(VkCommandBuffer commands, VkPipelineStageFlags2 from, VkAccessFlags2 writes,
                 VkPipelineStageFlags2 to, VkAccessFlags2 accesses)
{
    VkMemoryBarrier2 barrier = {TYPE(MEMORY_BARRIER_2), NULL, from, writes, to, accesses};
    VkDependencyInfo info = {
        .sType = TYPE(DEPENDENCY_INFO),
        .memoryBarrierCount = 1,
        .pMemoryBarriers = &barrier,
    };
    vkCmdPipelineBarrier2(commands, &info);
}

void app_end(VkCommandBuffer commands)
{
    VkMemoryBarrier barrier = {TYPE(MEMORY_BARRIER), NULL, VK_ACCESS_MEMORY_WRITE_BIT,
                               VK_ACCESS_HOST_READ_BIT};
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_HOST_BIT,
                         0, 1, &barrier, 0, NULL, 0, NULL);
    MUST(vkEndCommandBuffer(commands));
}

void app_run(const struct app *app, VkCommandBuffer commands)
{
    VkSubmitInfo info = {
        .sType = TYPE(SUBMIT_INFO),
        .commandBufferCount = 1,
        .pCommandBuffers = &commands,
    };
    MUST(vkQueueSubmit(app->queue, 1, &info, VK_NULL_HANDLE));
    MUST(vkQueueWaitIdle(app->queue));
}

void app_finish(const struct app *app, VkCommandBuffer commands)
{
    app_end(commands);
    app_run(app, commands);
    vkFreeCommandBuffers(app->device, app->pool, 1, &commands);
}
