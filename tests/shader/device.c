#include "shader/device.h"

#include "support/check.h"

#define MUST(call) CHECK((call) == VK_SUCCESS)

/* With no 64-bit integers and no 8-bit storage, so that validation objects to any use of them. */
static void create_device(struct test_device *gpu, VkPhysicalDevice physical)
{
    VkPhysicalDevicePipelineExecutablePropertiesFeaturesKHR executables = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PIPELINE_EXECUTABLE_PROPERTIES_FEATURES_KHR,
        .pipelineExecutableInfo = VK_TRUE,
    };
    const char *extension = VK_KHR_PIPELINE_EXECUTABLE_PROPERTIES_EXTENSION_NAME;
    VkPhysicalDeviceVulkan13Features size_control = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES,
        .pNext = gpu->shows_machine_code ? &executables : NULL,
        .subgroupSizeControl = VK_TRUE,
        .computeFullSubgroups = VK_TRUE,
    };
    VkPhysicalDeviceVulkan12Features addresses = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES,
        .pNext = &size_control,
        .bufferDeviceAddress = VK_TRUE,
    };
    VkDeviceQueueCreateInfo queue = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
        .queueCount = 1,
        .pQueuePriorities = &(float){0},
    };
    VkDeviceCreateInfo device = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
        .pNext = &addresses,
        .queueCreateInfoCount = 1,
        .pQueueCreateInfos = &queue,
        .enabledExtensionCount = gpu->shows_machine_code,
        .ppEnabledExtensionNames = &extension,
    };
    MUST(vkCreateDevice(physical, &device, NULL, &gpu->device));
    volkLoadDevice(gpu->device);
    vkGetDeviceQueue(gpu->device, 0, 0, &gpu->queue);

    VkCommandPoolCreateInfo pool = {.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO};
    MUST(vkCreateCommandPool(gpu->device, &pool, NULL, &gpu->pool));
    VkCommandBufferAllocateInfo commands = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
        .commandPool = gpu->pool,
        .commandBufferCount = 1,
    };
    MUST(vkAllocateCommandBuffers(gpu->device, &commands, &gpu->commands));
}

static uint32_t find_shared_memory(VkPhysicalDevice physical, uint32_t types)
{
    VkPhysicalDeviceMemoryProperties memory;
    vkGetPhysicalDeviceMemoryProperties(physical, &memory);
    VkFlags wanted = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
    for (uint32_t type = 0;; type++) {
        CHECK(type < memory.memoryTypeCount);
        if ((types >> type & 1) && (memory.memoryTypes[type].propertyFlags & wanted) == wanted)
            return type;
    }
}

static void create_buffer(struct test_device *gpu, VkPhysicalDevice physical, size_t nbytes)
{
    VkBufferCreateInfo buffer = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
        .size = nbytes,
        .usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT,
    };
    MUST(vkCreateBuffer(gpu->device, &buffer, NULL, &gpu->buffer));
    VkMemoryRequirements needs;
    vkGetBufferMemoryRequirements(gpu->device, gpu->buffer, &needs);
    VkMemoryAllocateFlagsInfo flags = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
        .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT,
    };
    VkMemoryAllocateInfo memory = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
        .pNext = &flags,
        .allocationSize = needs.size,
        .memoryTypeIndex = find_shared_memory(physical, needs.memoryTypeBits),
    };
    MUST(vkAllocateMemory(gpu->device, &memory, NULL, &gpu->memory));
    MUST(vkBindBufferMemory(gpu->device, gpu->buffer, gpu->memory, 0));
    void *bytes;
    MUST(vkMapMemory(gpu->device, gpu->memory, 0, VK_WHOLE_SIZE, 0, &bytes));
    gpu->bytes = bytes;
    VkBufferDeviceAddressInfo address = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO,
        .buffer = gpu->buffer,
    };
    gpu->address = vkGetBufferDeviceAddress(gpu->device, &address);
}

void device_open(struct test_device *gpu, size_t nbytes)
{
    VkInstanceCreateInfo instance = {
        .sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
        .pApplicationInfo = &(VkApplicationInfo){.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                                 .apiVersion = VK_API_VERSION_1_3},
    };
    MUST(volkInitialize());
    MUST(vkCreateInstance(&instance, NULL, &gpu->instance));
    volkLoadInstanceOnly(gpu->instance);
    VkPhysicalDevice physical;
    uint32_t count = 1;
    CHECK(vkEnumeratePhysicalDevices(gpu->instance, &count, &physical) >= 0 && count == 1);
    struct vulkan_instance core = vulkan_instance_of(gpu->instance, VK_API_VERSION_1_3,
                                                     vkGetInstanceProcAddr, vulkan_host_of(NULL));
    struct error error;
    CHECK_THAT(vulkan_survey(&gpu->physical, &core, physical, &error), "%s", error.text);
    create_device(gpu, physical);
    vulkan_device_init(&gpu->core, &gpu->physical, gpu->device, vkGetDeviceProcAddr, core.host);
    create_buffer(gpu, physical, nbytes);
}

void device_close(struct test_device *gpu)
{
    vkDestroyBuffer(gpu->device, gpu->buffer, NULL);
    vkFreeMemory(gpu->device, gpu->memory, NULL);
    vkDestroyCommandPool(gpu->device, gpu->pool, NULL);
    vkDestroyDevice(gpu->device, NULL);
    vkDestroyInstance(gpu->instance, NULL);
}

static void create_set(const struct test_device *gpu, struct test_shader *shader)
{
    VkDescriptorSetLayoutBinding bindings[DEVICE_MAX_NBINDINGS];
    VkDescriptorBufferInfo ranges[DEVICE_MAX_NBINDINGS];
    uint32_t n = 0;
    for (; n < DEVICE_MAX_NBINDINGS && shader->bindings[n].nbytes; n++) {
        bindings[n] = (VkDescriptorSetLayoutBinding){n, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1,
                                                     VK_SHADER_STAGE_COMPUTE_BIT, NULL};
        ranges[n] = (VkDescriptorBufferInfo){gpu->buffer, shader->bindings[n].offset,
                                             shader->bindings[n].nbytes};
    }
    VkDescriptorSetLayoutCreateInfo layout = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
        .bindingCount = n,
        .pBindings = bindings,
    };
    MUST(vkCreateDescriptorSetLayout(gpu->device, &layout, NULL, &shader->set_layout));
    VkDescriptorPoolCreateInfo pool = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
        .maxSets = 1,
        .poolSizeCount = 1,
        .pPoolSizes =
            &(VkDescriptorPoolSize){VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, DEVICE_MAX_NBINDINGS},
    };
    MUST(vkCreateDescriptorPool(gpu->device, &pool, NULL, &shader->pool));
    VkDescriptorSetAllocateInfo set = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
        .descriptorPool = shader->pool,
        .descriptorSetCount = 1,
        .pSetLayouts = &shader->set_layout,
    };
    MUST(vkAllocateDescriptorSets(gpu->device, &set, &shader->set));
    VkWriteDescriptorSet write = {
        .sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
        .dstSet = shader->set,
        .descriptorCount = n,
        .descriptorType = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
        .pBufferInfo = ranges,
    };
    vkUpdateDescriptorSets(gpu->device, n > 0, &write, 0, NULL);
}

void test_shader_init(const struct test_device *gpu, struct test_shader *shader)
{
    create_set(gpu, shader);
    VkPipelineLayoutCreateInfo layout = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
        .setLayoutCount = 1,
        .pSetLayouts = &shader->set_layout,
        .pushConstantRangeCount = 1,
        .pPushConstantRanges =
            &(VkPushConstantRange){VK_SHADER_STAGE_COMPUTE_BIT, 0, DEVICE_ARGUMENTS_NBYTES},
    };
    MUST(vkCreatePipelineLayout(gpu->device, &layout, NULL, &shader->layout));
    struct vulkan_code code = {shader->spirv, shader->spirv_nbytes, shader->width,
                               !shader->needs_no_subgroups};
    struct error error;
    CHECK_THAT(vulkan_create_pipeline(&gpu->core, VK_NULL_HANDLE, shader->layout, code,
                                      &shader->pipeline, &error),
               "%s", error.text);
}

void test_shader_release(const struct test_device *gpu, struct test_shader *shader)
{
    vkDestroyPipeline(gpu->device, shader->pipeline, NULL);
    vkDestroyPipelineLayout(gpu->device, shader->layout, NULL);
    vkDestroyDescriptorPool(gpu->device, shader->pool, NULL);
    vkDestroyDescriptorSetLayout(gpu->device, shader->set_layout, NULL);
}

void device_dispatch(const struct test_device *gpu, const struct test_shader *shader,
                     const void *arguments, uint32_t ngroups)
{
    VkCommandBufferBeginInfo begin = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    MUST(vkResetCommandPool(gpu->device, gpu->pool, 0));
    MUST(vkBeginCommandBuffer(gpu->commands, &begin));
    vkCmdBindPipeline(gpu->commands, VK_PIPELINE_BIND_POINT_COMPUTE, shader->pipeline);
    vkCmdBindDescriptorSets(gpu->commands, VK_PIPELINE_BIND_POINT_COMPUTE, shader->layout, 0, 1,
                            &shader->set, 0, NULL);
    vkCmdPushConstants(gpu->commands, shader->layout, VK_SHADER_STAGE_COMPUTE_BIT, 0,
                       DEVICE_ARGUMENTS_NBYTES, arguments);
    vkCmdDispatch(gpu->commands, ngroups, 1, 1);
    VkMemoryBarrier to_host = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
        .srcAccessMask = VK_ACCESS_SHADER_WRITE_BIT,
        .dstAccessMask = VK_ACCESS_HOST_READ_BIT,
    };
    vkCmdPipelineBarrier(gpu->commands, VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT,
                         VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &to_host, 0, NULL, 0, NULL);
    MUST(vkEndCommandBuffer(gpu->commands));
    VkSubmitInfo submission = {
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
        .commandBufferCount = 1,
        .pCommandBuffers = &gpu->commands,
    };
    MUST(vkQueueSubmit(gpu->queue, 1, &submission, VK_NULL_HANDLE));
    MUST(vkQueueWaitIdle(gpu->queue));
}
