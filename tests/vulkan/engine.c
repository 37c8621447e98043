#include "vulkan/engine.h"

#include <dlfcn.h>
#include <string.h>

#include "base/bytes.h"
#include "vulkan/extensions.h"

struct gdtool_vulkan_options options = GDTOOL_VULKAN_DEFAULT_OPTIONS;
struct gdtool_vulkan_support support;
struct gdtool_vulkan_decoder *decoder;
VkQueue transfer_queue;
_Thread_local struct gdtool_error error;

/* ---- The allocator, which the driver uses too, though only ours fail ---- */

struct allocation {
    void *start;
    size_t nbytes;
    bool is_ours;
};

atomic_int countdown = -1, nheld;
atomic_size_t held_nbytes;

static bool is_library(const void *code)
{
    Dl_info caller, ours;
    CHECK(dladdr(code, &caller) && dladdr(gdtool_version(), &ours));
    return caller.dli_fbase == ours.dli_fbase;
}

static void *allocate_as(bool is_ours, size_t nbytes, size_t alignment)
{
    size_t offset = round_up(sizeof(struct allocation), max_u64(alignment, 16));
    uint8_t *start = malloc(offset + nbytes + alignment);
    CHECK(start);
    uint8_t *bytes = start + offset + -(uintptr_t)(start + offset) % alignment;
    ((struct allocation *)bytes)[-1] = (struct allocation){start, nbytes, is_ours};
    nheld += is_ours;
    held_nbytes += is_ours * nbytes;
    return bytes;
}

static void *VKAPI_CALL allocate(void *context, size_t nbytes, size_t alignment,
                                 VkSystemAllocationScope scope)
{
    (void)context, (void)scope;
    bool is_ours = is_library(__builtin_return_address(0));
    return is_ours && countdown >= 0 && countdown-- == 0 ? NULL
                                                         : allocate_as(is_ours, nbytes, alignment);
}

static void VKAPI_CALL release(void *context, void *bytes)
{
    (void)context;
    if (bytes) {
        struct allocation allocation = ((struct allocation *)bytes)[-1];
        nheld -= allocation.is_ours;
        held_nbytes -= allocation.is_ours * allocation.nbytes;
        free(allocation.start);
    }
}

static void *VKAPI_CALL reallocate(void *context, void *old, size_t nbytes, size_t alignment,
                                   VkSystemAllocationScope scope)
{
    (void)scope;
    void *bytes = nbytes ? allocate_as(false, nbytes, alignment) : NULL;
    if (bytes && old)
        memcpy(bytes, old, min_u64(nbytes, ((struct allocation *)old)[-1].nbytes));
    release(context, old);
    return bytes;
}

static const VkAllocationCallbacks allocator = {NULL, allocate, reallocate, release, NULL, NULL};

/* ---- The device ---- */

static void open_instance(void)
{
    VkApplicationInfo application = {TYPE(APPLICATION_INFO), .apiVersion = options.api_version};
    VkInstanceCreateInfo info = {TYPE(INSTANCE_CREATE_INFO), .pApplicationInfo = &application};
    MUST(volkInitialize());
    MUST(vkCreateInstance(&info, NULL, &options.instance));
    volkLoadInstance(options.instance);
    uint32_t count;
    MUST(vkEnumeratePhysicalDevices(options.instance, &count, NULL));
    CHECK(count == 1);
    MUST(vkEnumeratePhysicalDevices(options.instance, &count, &options.physical_device));
    options.get_instance_proc_addr = vkGetInstanceProcAddr;
    options.allocator = &allocator;
}

/* At Vulkan 1.2 it has feature structures of its own, and goes by the bits. */
static void open_device(void)
{
    VkPhysicalDeviceSubgroupSizeControlFeatures sizes = {
        TYPE(PHYSICAL_DEVICE_SUBGROUP_SIZE_CONTROL_FEATURES),
        .subgroupSizeControl = !!(support.features & GDTOOL_VULKAN_SUBGROUP_SIZE_CONTROL),
        .computeFullSubgroups = !!(support.features & GDTOOL_VULKAN_COMPUTE_FULL_SUBGROUPS),
    };
    VkPhysicalDeviceVulkan12Features own = {
        TYPE(PHYSICAL_DEVICE_VULKAN_1_2_FEATURES),
        .pNext = sizes.subgroupSizeControl || sizes.computeFullSubgroups ? &sizes : NULL,
        .bufferDeviceAddress = !!(support.features & GDTOOL_VULKAN_BUFFER_DEVICE_ADDRESS),
        .timelineSemaphore = !!(support.features & GDTOOL_VULKAN_TIMELINE_SEMAPHORE),
    };
    CHECK(support.queue_families & 1);
    bool has_transfer = support.transfer_families & 2;
    VkDeviceQueueCreateInfo queues[] = {
        {TYPE(DEVICE_QUEUE_CREATE_INFO), NULL, 0, 0, 1, &(float){1}},
        {TYPE(DEVICE_QUEUE_CREATE_INFO), NULL, 0, 1, 1, &(float){1}}};
    VkDeviceCreateInfo info = {
        TYPE(DEVICE_CREATE_INFO),
        .pNext = options.api_version == VK_API_VERSION_1_2 ? &own : support.feature_chain,
        .queueCreateInfoCount = 1 + has_transfer,
        .pQueueCreateInfos = queues,
        .enabledExtensionCount = support.nextensions,
        .ppEnabledExtensionNames = support.extensions,
    };
    MUST(vkCreateDevice(options.physical_device, &info, &allocator, &options.device));
    vkGetDeviceQueue(options.device, 0, 0, &options.queue);
    if (has_transfer)
        vkGetDeviceQueue(options.device, 1, 0, &transfer_queue);
    VkPipelineCacheCreateInfo cache = {TYPE(PIPELINE_CACHE_CREATE_INFO)};
    MUST(vkCreatePipelineCache(options.device, &cache, NULL, &options.pipeline_cache));
}

struct buffer buffer_new(size_t nbytes)
{
    struct buffer buffer;
    VkBufferUsageFlags2CreateInfoKHR usage = {TYPE(BUFFER_USAGE_FLAGS_2_CREATE_INFO_KHR), NULL,
                                              support.buffer_usage |
                                                  VK_BUFFER_USAGE_TRANSFER_SRC_BIT};
    VkBufferCreateInfo info = {TYPE(BUFFER_CREATE_INFO), usage.usage > UINT32_MAX ? &usage : NULL,
                               .size = nbytes, .usage = (VkBufferUsageFlags)usage.usage};
    MUST(vkCreateBuffer(options.device, &info, NULL, &buffer.handle));
    VkMemoryRequirements needs;
    vkGetBufferMemoryRequirements(options.device, buffer.handle, &needs);
    VkMemoryAllocateFlagsInfo flags = {TYPE(MEMORY_ALLOCATE_FLAGS_INFO),
                                       .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
    VkPhysicalDeviceMemoryProperties types;
    vkGetPhysicalDeviceMemoryProperties(options.physical_device, &types);
    VkMemoryAllocateInfo memory = {TYPE(MEMORY_ALLOCATE_INFO), &flags, needs.size, 0};
    while (!(types.memoryTypes[memory.memoryTypeIndex].propertyFlags &
             VK_MEMORY_PROPERTY_HOST_CACHED_BIT))
        memory.memoryTypeIndex++;
    MUST(vkAllocateMemory(options.device, &memory, NULL, &buffer.memory));
    MUST(vkBindBufferMemory(options.device, buffer.handle, buffer.memory, 0));
    MUST(vkMapMemory(options.device, buffer.memory, 0, VK_WHOLE_SIZE, 0, &buffer.bytes));
    memset(buffer.bytes, UNTOUCHED, nbytes);
    VkMappedMemoryRange all = {TYPE(MAPPED_MEMORY_RANGE), NULL, buffer.memory, 0, VK_WHOLE_SIZE};
    MUST(vkFlushMappedMemoryRanges(options.device, 1, &all));
    VkBufferDeviceAddressInfo address = {TYPE(BUFFER_DEVICE_ADDRESS_INFO), NULL, buffer.handle};
    buffer.address = (options.api_version < VK_API_VERSION_1_2
                          ? vkGetBufferDeviceAddressKHR
                          : vkGetBufferDeviceAddress)(options.device, &address);
    return buffer;
}

void buffer_free(struct buffer buffer)
{
    vkDestroyBuffer(options.device, buffer.handle, NULL);
    vkFreeMemory(options.device, buffer.memory, NULL);
}

void buffer_invalidate(struct buffer buffer)
{
    VkMappedMemoryRange all = {TYPE(MAPPED_MEMORY_RANGE), NULL, buffer.memory, 0, VK_WHOLE_SIZE};
    MUST(vkInvalidateMappedMemoryRanges(options.device, 1, &all));
}

VkCommandBuffer commands_new(VkCommandPool *pool)
{
    VkCommandBuffer commands;
    VkCommandPoolCreateInfo info = {TYPE(COMMAND_POOL_CREATE_INFO)};
    MUST(vkCreateCommandPool(options.device, &info, NULL, pool));
    VkCommandBufferAllocateInfo one = {TYPE(COMMAND_BUFFER_ALLOCATE_INFO), NULL, *pool,
                                       .commandBufferCount = 1};
    MUST(vkAllocateCommandBuffers(options.device, &one, &commands));
    MUST(vkBeginCommandBuffer(commands,
                              &(VkCommandBufferBeginInfo){TYPE(COMMAND_BUFFER_BEGIN_INFO)}));
    return commands;
}

VkResult commands_run(VkCommandBuffer commands)
{
    MUST(vkEndCommandBuffer(commands));
    VkFence fence;
    MUST(
        vkCreateFence(options.device, &(VkFenceCreateInfo){TYPE(FENCE_CREATE_INFO)}, NULL, &fence));
    VkSubmitInfo info = {TYPE(SUBMIT_INFO), .commandBufferCount = 1, .pCommandBuffers = &commands};
    MUST(vkQueueSubmit(options.queue, 1, &info, fence));
    VkResult result = vkWaitForFences(options.device, 1, &fence, VK_TRUE, 3600 * 1000000000ULL);
    vkDestroyFence(options.device, fence, NULL);
    return result;
}

enum gdtool_result engine_open(const char *method, unsigned minor_version)
{
    static const char *const methods[] = {"shader", "ext", "nv"};
    while (strcmp(method, methods[options.method]) != 0)
        CHECK(++options.method < ARRAY_LENGTH(methods));
    options.api_version = VK_MAKE_API_VERSION(0, 1, minor_version, 0);
    open_instance();
    enum gdtool_result result = gdtool_vulkan_query(&options, &support, &error);
    if (result != GDTOOL_OK)
        return result;
    open_device();
    return gdtool_vulkan_decoder_new(&decoder, &options, &error);
}

void engine_close(void)
{
    gdtool_vulkan_decoder_free(decoder);
    CHECK(nheld == 0);
    if (options.device) {
        vkDestroyPipelineCache(options.device, options.pipeline_cache, NULL);
        vkDestroyDevice(options.device, &allocator);
    }
    vkDestroyInstance(options.instance, NULL);
}
