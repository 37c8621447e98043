/* The commands that the layer takes over only so that LAYER_FAIL can name them. */
#include "vulkan/layer/objects.h"

#include <string.h>

#include "vulkan/layer/switches.h"

VkResult fail_to_create(void *handle, VkResult result)
{
    memset(handle, STALE_BYTE, sizeof(uint64_t));
    return result;
}

#define CREATOR(function, Object)                                                                  \
    static VkResult function(VkDevice device, const Vk##Object##CreateInfo *info,                  \
                             const VkAllocationCallbacks *allocator, Vk##Object *handle)           \
    {                                                                                              \
        LOCKED;                                                                                    \
        return MUST_FAIL(vkCreate##Object)                                                         \
                   ? fail_to_create(handle, VK_ERROR_OUT_OF_HOST_MEMORY)                           \
                   : NEXT(vkCreate##Object)(device, info, allocator, handle);                      \
    }

CREATOR(create_descriptor_pool, DescriptorPool)
CREATOR(create_set_layout, DescriptorSetLayout)
CREATOR(create_fence, Fence)
CREATOR(create_pipeline_layout, PipelineLayout)
CREATOR(create_query_pool, QueryPool)
CREATOR(create_semaphore, Semaphore)
CREATOR(create_shader_module, ShaderModule)

static VkResult create_pipelines(VkDevice device, VkPipelineCache cache, uint32_t count,
                                 const VkComputePipelineCreateInfo *infos,
                                 const VkAllocationCallbacks *allocator, VkPipeline *pipelines)
{
    LOCKED;
    if (!MUST_FAIL(vkCreateComputePipelines))
        return NEXT(vkCreateComputePipelines)(device, cache, count, infos, allocator, pipelines);
    for (uint32_t i = 0; i < count; i++)
        pipelines[i] = VK_NULL_HANDLE;
    return VK_ERROR_OUT_OF_HOST_MEMORY;
}

static VkResult allocate_sets(VkDevice device, const VkDescriptorSetAllocateInfo *info,
                              VkDescriptorSet *sets)
{
    LOCKED;
    return MUST_FAIL(vkAllocateDescriptorSets) ? VK_ERROR_OUT_OF_HOST_MEMORY
                                               : NEXT(vkAllocateDescriptorSets)(device, info, sets);
}

const struct hook object_hooks[] = {
    HOOK(vkCreateDescriptorPool, create_descriptor_pool),
    HOOK(vkCreateDescriptorSetLayout, create_set_layout),
    HOOK(vkCreateFence, create_fence),
    HOOK(vkCreatePipelineLayout, create_pipeline_layout),
    HOOK(vkCreateQueryPool, create_query_pool),
    HOOK(vkCreateSemaphore, create_semaphore),
    HOOK(vkCreateShaderModule, create_shader_module),
    HOOK(vkCreateComputePipelines, create_pipelines),
    HOOK(vkAllocateDescriptorSets, allocate_sets),
    {0},
};
