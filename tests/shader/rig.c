#include "shader/rig.h"

#include "support/check.h"

#define MUST(call) CHECK((call) == VK_SUCCESS)

/* With no 64-bit integers and no 8-bit storage, so that validation objects to any use of them. */
static void create_device(struct rig *rig, VkPhysicalDevice physical)
{
    VkPhysicalDeviceVulkan13Features size_control = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES,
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
    };
    MUST(vkCreateDevice(physical, &device, NULL, &rig->device));
    volkLoadDevice(rig->device);
    vkGetDeviceQueue(rig->device, 0, 0, &rig->queue);

    VkCommandPoolCreateInfo pool = {.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO};
    MUST(vkCreateCommandPool(rig->device, &pool, NULL, &rig->pool));
    VkCommandBufferAllocateInfo commands = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
        .commandPool = rig->pool,
        .commandBufferCount = 1,
    };
    MUST(vkAllocateCommandBuffers(rig->device, &commands, &rig->commands));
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

static void create_buffer(struct rig *rig, VkPhysicalDevice physical, size_t nbytes)
{
    VkBufferCreateInfo buffer = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
        .size = nbytes,
        .usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT,
    };
    MUST(vkCreateBuffer(rig->device, &buffer, NULL, &rig->buffer));
    VkMemoryRequirements needs;
    vkGetBufferMemoryRequirements(rig->device, rig->buffer, &needs);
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
    MUST(vkAllocateMemory(rig->device, &memory, NULL, &rig->memory));
    MUST(vkBindBufferMemory(rig->device, rig->buffer, rig->memory, 0));
    void *bytes;
    MUST(vkMapMemory(rig->device, rig->memory, 0, VK_WHOLE_SIZE, 0, &bytes));
    rig->bytes = bytes;
    VkBufferDeviceAddressInfo address = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO,
        .buffer = rig->buffer,
    };
    rig->address = vkGetBufferDeviceAddress(rig->device, &address);
}

void rig_open(struct rig *rig, size_t nbytes)
{
    VkInstanceCreateInfo instance = {
        .sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
        .pApplicationInfo = &(VkApplicationInfo){.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                                 .apiVersion = VK_API_VERSION_1_3},
    };
    MUST(volkInitialize());
    MUST(vkCreateInstance(&instance, NULL, &rig->instance));
    volkLoadInstanceOnly(rig->instance);
    VkPhysicalDevice physical;
    uint32_t count = 1;
    CHECK(vkEnumeratePhysicalDevices(rig->instance, &count, &physical) >= 0 && count == 1);
    struct vulkan_instance core = vulkan_instance_of(rig->instance, VK_API_VERSION_1_3,
                                                     vkGetInstanceProcAddr, vulkan_host_of(NULL));
    struct error error;
    CHECK_THAT(vulkan_survey(&rig->physical, &core, physical, &error), "%s", error.text);
    create_device(rig, physical);
    vulkan_device_init(&rig->core, &rig->physical, rig->device, vkGetDeviceProcAddr, core.host);
    create_buffer(rig, physical, nbytes);
}

void rig_close(struct rig *rig)
{
    vkDestroyBuffer(rig->device, rig->buffer, NULL);
    vkFreeMemory(rig->device, rig->memory, NULL);
    vkDestroyCommandPool(rig->device, rig->pool, NULL);
    vkDestroyDevice(rig->device, NULL);
    vkDestroyInstance(rig->instance, NULL);
}

static void create_set(const struct rig *rig, struct rig_shader *shader)
{
    VkDescriptorSetLayoutBinding bindings[RIG_MAX_NBINDINGS];
    VkDescriptorBufferInfo ranges[RIG_MAX_NBINDINGS];
    uint32_t n = 0;
    for (; n < RIG_MAX_NBINDINGS && shader->bindings[n].nbytes; n++) {
        bindings[n] = (VkDescriptorSetLayoutBinding){n, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1,
                                                     VK_SHADER_STAGE_COMPUTE_BIT, NULL};
        ranges[n] = (VkDescriptorBufferInfo){rig->buffer, shader->bindings[n].offset,
                                             shader->bindings[n].nbytes};
    }
    VkDescriptorSetLayoutCreateInfo layout = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
        .bindingCount = n,
        .pBindings = bindings,
    };
    MUST(vkCreateDescriptorSetLayout(rig->device, &layout, NULL, &shader->set_layout));
    VkDescriptorPoolCreateInfo pool = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
        .maxSets = 1,
        .poolSizeCount = 1,
        .pPoolSizes = &(VkDescriptorPoolSize){VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, RIG_MAX_NBINDINGS},
    };
    MUST(vkCreateDescriptorPool(rig->device, &pool, NULL, &shader->pool));
    VkDescriptorSetAllocateInfo set = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
        .descriptorPool = shader->pool,
        .descriptorSetCount = 1,
        .pSetLayouts = &shader->set_layout,
    };
    MUST(vkAllocateDescriptorSets(rig->device, &set, &shader->set));
    VkWriteDescriptorSet write = {
        .sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
        .dstSet = shader->set,
        .descriptorCount = n,
        .descriptorType = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
        .pBufferInfo = ranges,
    };
    vkUpdateDescriptorSets(rig->device, n > 0, &write, 0, NULL);
}

void rig_shader_init(const struct rig *rig, struct rig_shader *shader)
{
    create_set(rig, shader);
    VkPipelineLayoutCreateInfo layout = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
        .setLayoutCount = 1,
        .pSetLayouts = &shader->set_layout,
        .pushConstantRangeCount = 1,
        .pPushConstantRanges =
            &(VkPushConstantRange){VK_SHADER_STAGE_COMPUTE_BIT, 0, RIG_ARGUMENTS_NBYTES},
    };
    MUST(vkCreatePipelineLayout(rig->device, &layout, NULL, &shader->layout));
    struct vulkan_code code = {shader->spirv, shader->spirv_nbytes, shader->width,
                               !shader->needs_no_subgroups};
    struct error error;
    CHECK_THAT(vulkan_create_pipeline(&rig->core, VK_NULL_HANDLE, shader->layout, code,
                                      &shader->pipeline, &error),
               "%s", error.text);
}

void rig_shader_release(const struct rig *rig, struct rig_shader *shader)
{
    vkDestroyPipeline(rig->device, shader->pipeline, NULL);
    vkDestroyPipelineLayout(rig->device, shader->layout, NULL);
    vkDestroyDescriptorPool(rig->device, shader->pool, NULL);
    vkDestroyDescriptorSetLayout(rig->device, shader->set_layout, NULL);
}

void rig_dispatch(const struct rig *rig, const struct rig_shader *shader, const void *arguments,
                  uint32_t ngroups)
{
    VkCommandBufferBeginInfo begin = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    MUST(vkResetCommandPool(rig->device, rig->pool, 0));
    MUST(vkBeginCommandBuffer(rig->commands, &begin));
    vkCmdBindPipeline(rig->commands, VK_PIPELINE_BIND_POINT_COMPUTE, shader->pipeline);
    vkCmdBindDescriptorSets(rig->commands, VK_PIPELINE_BIND_POINT_COMPUTE, shader->layout, 0, 1,
                            &shader->set, 0, NULL);
    vkCmdPushConstants(rig->commands, shader->layout, VK_SHADER_STAGE_COMPUTE_BIT, 0,
                       RIG_ARGUMENTS_NBYTES, arguments);
    vkCmdDispatch(rig->commands, ngroups, 1, 1);
    VkMemoryBarrier to_host = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
        .srcAccessMask = VK_ACCESS_SHADER_WRITE_BIT,
        .dstAccessMask = VK_ACCESS_HOST_READ_BIT,
    };
    vkCmdPipelineBarrier(rig->commands, VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT,
                         VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &to_host, 0, NULL, 0, NULL);
    MUST(vkEndCommandBuffer(rig->commands));
    VkSubmitInfo submission = {
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
        .commandBufferCount = 1,
        .pCommandBuffers = &rig->commands,
    };
    MUST(vkQueueSubmit(rig->queue, 1, &submission, VK_NULL_HANDLE));
    MUST(vkQueueWaitIdle(rig->queue));
}
