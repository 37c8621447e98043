#include "backend/vulkan/shader.h"

#include "base/bytes.h"

bool shader_can_run(const VkPhysicalDeviceSubgroupProperties *properties)
{
    VkSubgroupFeatureFlags needed = VK_SUBGROUP_FEATURE_BASIC_BIT | VK_SUBGROUP_FEATURE_BALLOT_BIT |
                                    VK_SUBGROUP_FEATURE_SHUFFLE_BIT |
                                    VK_SUBGROUP_FEATURE_ARITHMETIC_BIT;
    return (properties->supportedStages & VK_SHADER_STAGE_COMPUTE_BIT) &&
           (properties->supportedOperations & needed) == needed &&
           properties->subgroupSize >= SHADER_MIN_WIDTH;
}

uint32_t shader_max_width(const struct shader_subgroups *subgroups)
{
    return min_u64(SHADER_MAX_WIDTH, subgroups->can_pin ? subgroups->max_size : subgroups->size);
}

/* The size of the subgroup that runs a workgroup of `width`. */
static uint32_t subgroup_size_for(const struct shader_subgroups *subgroups, uint32_t width)
{
    return subgroups->can_pin ? max_u64(width, subgroups->min_size) : subgroups->size;
}

/* Given a choice, the least from 16 up: Intel's GPUs prefer 16, and at 64 half the invocations have
 * no lane. */
uint32_t shader_default_width(const struct shader_subgroups *subgroups)
{
    return min_u64(shader_max_width(subgroups), subgroup_size_for(subgroups, 16));
}

static VkResult create_pipeline(const struct shader_request *request, VkShaderModule module,
                                VkPipeline *pipeline)
{
    const struct shader_subgroups *subgroups = &request->subgroups;
    VkPipelineShaderStageRequiredSubgroupSizeCreateInfo pin = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_REQUIRED_SUBGROUP_SIZE_CREATE_INFO,
        .requiredSubgroupSize = subgroup_size_for(subgroups, request->width),
    };
    /* Only a workgroup that fills its subgroup may ask. The shader checks in any case. */
    bool is_full = subgroups->can_require_full && pin.requiredSubgroupSize == request->width;
    VkSpecializationInfo specialization = {
        .mapEntryCount = 1,
        .pMapEntries = &(VkSpecializationMapEntry){SHADER_WIDTH_ID, 0, sizeof request->width},
        .dataSize = sizeof request->width,
        .pData = &request->width,
    };
    VkComputePipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .pNext = request->next,
        .stage.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
        .stage.pNext = subgroups->can_pin ? &pin : NULL,
        .stage.flags = is_full ? VK_PIPELINE_SHADER_STAGE_CREATE_REQUIRE_FULL_SUBGROUPS_BIT : 0,
        .stage.stage = VK_SHADER_STAGE_COMPUTE_BIT,
        .stage.module = module,
        .stage.pName = "main",
        .stage.pSpecializationInfo = &specialization,
        .layout = request->layout,
    };
    return request->create_pipelines(request->device, VK_NULL_HANDLE, 1, &info, request->allocator,
                                     pipeline);
}

VkResult shader_create_pipeline(const struct shader_request *request, VkPipeline *pipeline)
{
    VkShaderModuleCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
        .codeSize = request->spirv_nbytes,
        .pCode = request->spirv,
    };
    VkShaderModule module;
    VkResult result = request->create_module(request->device, &info, request->allocator, &module);
    if (result == VK_SUCCESS) {
        result = create_pipeline(request, module, pipeline);
        request->destroy_module(request->device, module, request->allocator);
    }
    if (result != VK_SUCCESS)
        *pipeline = VK_NULL_HANDLE;
    return result;
}
