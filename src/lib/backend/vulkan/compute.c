#include "backend/vulkan/compute.h"

#include "base/gdeflate.h"
#include "codec/decoder.h"

#define SAME_STATUS(name) _Static_assert(STATUS_##name == TILE_##name, "the shader's " #name)
SAME_STATUS(OK);
SAME_STATUS(TRUNCATED);
SAME_STATUS(RESERVED_BLOCK_TYPE);
SAME_STATUS(OVERSUBSCRIBED_CODE);
SAME_STATUS(INCOMPLETE_CODE);
SAME_STATUS(NO_END_OF_BLOCK_CODE);
SAME_STATUS(REPEAT_COMES_FIRST);
SAME_STATUS(RUN_PAST_LAST_LENGTH);
SAME_STATUS(UNASSIGNED_CODEWORD);
SAME_STATUS(RESERVED_LENGTH_SYMBOL);
SAME_STATUS(DISTANCE_BEFORE_START);
SAME_STATUS(TOO_LONG);
SAME_STATUS(TOO_SHORT);
_Static_assert(UNFILTER_NBINDINGS <= NBINDINGS, "the decoder has the most bindings");
_Static_assert(SHADER_TILE_NBYTES == TILE_NBYTES, "the shader's tile");
_Static_assert(SHADER_MAX_COMPRESSED_NBYTES == TILE_MAX_COMPRESSED_NBYTES, "the shader's limit");

static const uint32_t spirv[] = {
#include "shaders/decode.inc"
};

static struct shader_subgroups subgroups_of(const struct adapter *adapter)
{
    return (struct shader_subgroups){
        .size = adapter->description.subgroup_size,
        .min_size = adapter->description.min_subgroup_size,
        .max_size = adapter->description.max_subgroup_size,
        .can_pin = adapter->can_pin_subgroup_size,
        .can_require_full = adapter->can_require_full_subgroups,
    };
}

uint32_t compute_max_width(const struct adapter *adapter)
{
    struct shader_subgroups subgroups = subgroups_of(adapter);
    return shader_max_width(&subgroups);
}

uint32_t compute_default_width(const struct adapter *adapter)
{
    struct shader_subgroups subgroups = subgroups_of(adapter);
    return shader_default_width(&subgroups);
}

static bool create_layouts(struct compute *compute, const struct context *context,
                           struct error *error)
{
    const struct VolkDeviceTable *vk = &context->vk;
    VkDescriptorSetLayoutBinding bindings[NBINDINGS];
    for (uint32_t i = 0; i < compute->nbindings; i++) {
        bindings[i] = (VkDescriptorSetLayoutBinding){
            .binding = i,
            .descriptorType = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
            .descriptorCount = 1,
            .stageFlags = VK_SHADER_STAGE_COMPUTE_BIT,
        };
    }
    VkDescriptorSetLayoutCreateInfo set = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
        .bindingCount = compute->nbindings,
        .pBindings = bindings,
    };
    VkPipelineLayoutCreateInfo layout = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
        .setLayoutCount = 1,
        .pSetLayouts = &compute->set_layout,
    };
    VkResult result =
        api_create(vk->vkCreateDescriptorSetLayout, context->device, &set, &compute->set_layout);
    if (result == VK_SUCCESS)
        result = api_create(vk->vkCreatePipelineLayout, context->device, &layout, &compute->layout);
    return api_check(result, "lay out the shader's buffers", error);
}

bool compute_init_shader(struct compute *compute, const struct context *context,
                         struct shader_request request, uint32_t nbindings, struct error *error)
{
    *compute = (struct compute){.nbindings = nbindings};
    if (!create_layouts(compute, context, error))
        return false;
    request.device = context->device;
    request.create_module = context->vk.vkCreateShaderModule;
    request.destroy_module = context->vk.vkDestroyShaderModule;
    request.create_pipelines = context->vk.vkCreateComputePipelines;
    request.layout = compute->layout;
    return api_check(shader_create_pipeline(&request, &compute->pipeline), "compile the shader",
                     error);
}

bool compute_init(struct compute *compute, const struct context *context, uint32_t width,
                  struct error *error)
{
    struct shader_request request = {
        .spirv = spirv,
        .spirv_nbytes = sizeof spirv,
        .subgroups = subgroups_of(context->adapter),
        .width = width,
    };
    return compute_init_shader(compute, context, request, NBINDINGS, error);
}

void compute_release(struct compute *compute, const struct context *context)
{
    if (compute->set_layout && !context->is_stuck) {
        context->vk.vkDestroyPipeline(context->device, compute->pipeline, NULL);
        context->vk.vkDestroyPipelineLayout(context->device, compute->layout, NULL);
        context->vk.vkDestroyDescriptorSetLayout(context->device, compute->set_layout, NULL);
    }
    *compute = (struct compute){0};
}

bool compute_bindings_init(struct compute_bindings *bindings, const struct compute *compute,
                           const struct context *context, struct error *error)
{
    *bindings = (struct compute_bindings){0};
    VkDescriptorPoolCreateInfo pool = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
        .maxSets = 1,
        .poolSizeCount = 1,
        .pPoolSizes = &(VkDescriptorPoolSize){VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, NBINDINGS},
    };
    VkResult result =
        api_create(context->vk.vkCreateDescriptorPool, context->device, &pool, &bindings->pool);
    VkDescriptorSetAllocateInfo set = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
        .descriptorPool = bindings->pool,
        .descriptorSetCount = 1,
        .pSetLayouts = &compute->set_layout,
    };
    if (result == VK_SUCCESS)
        result = context->vk.vkAllocateDescriptorSets(context->device, &set, &bindings->set);
    return api_check(result, "allocate descriptors", error);
}

void compute_bindings_release(struct compute_bindings *bindings, const struct context *context)
{
    context->vk.vkDestroyDescriptorPool(context->device, bindings->pool, NULL);
    *bindings = (struct compute_bindings){0};
}

static uint64_t statuses_nbytes(const struct submission *submission)
{
    return submission->layout.output_nbytes - submission->layout.statuses_offset;
}

void compute_record_reset(const struct submission *submission)
{
    submission->context->vk.vkCmdFillBuffer(submission->commands, submission->output->device.buffer,
                                            submission->layout.statuses_offset,
                                            statuses_nbytes(submission), STATUS_NOT_RUN);
}

void compute_record_bind(const struct submission *submission, const struct compute *compute,
                         const struct compute_bindings *bindings,
                         const VkDescriptorBufferInfo ranges[])
{
    const struct VolkDeviceTable *vk = &submission->context->vk;
    VkWriteDescriptorSet writes[NBINDINGS];
    for (uint32_t i = 0; i < compute->nbindings; i++) {
        writes[i] = (VkWriteDescriptorSet){
            .sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
            .dstSet = bindings->set,
            .dstBinding = i,
            .descriptorCount = 1,
            .descriptorType = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
            .pBufferInfo = &ranges[i],
        };
    }
    vk->vkUpdateDescriptorSets(submission->context->device, compute->nbindings, writes, 0, NULL);
    vk->vkCmdBindPipeline(submission->commands, VK_PIPELINE_BIND_POINT_COMPUTE, compute->pipeline);
    vk->vkCmdBindDescriptorSets(submission->commands, VK_PIPELINE_BIND_POINT_COMPUTE,
                                compute->layout, 0, 1, &bindings->set, 0, NULL);
}

void compute_record(const struct submission *submission, const struct compute *compute,
                    const struct compute_bindings *bindings)
{
    const struct VolkDeviceTable *vk = &submission->context->vk;
    const struct batch *batch = submission->batch;
    memcpy(submission->input->bytes + submission->layout.table_offset, batch->regions,
           batch->ntiles * sizeof *batch->regions);

    VkBuffer input = submission->input->device.buffer, output = submission->output->device.buffer;
    VkDescriptorBufferInfo ranges[NBINDINGS] = {
        [BINDING_REGIONS] = {input, submission->layout.table_offset,
                             batch->ntiles * sizeof *batch->regions},
        [BINDING_COMPRESSED] = {input, submission->layout.compressed_offset,
                                batch->compressed_nbytes},
        [BINDING_PLAIN] = {output, 0, batch->plain_nbytes},
        [BINDING_STATUSES] = {output, submission->layout.statuses_offset,
                              statuses_nbytes(submission)},
    };
    compute_record_bind(submission, compute, bindings, ranges);
    if (submission->is_indirect) {
        VkDispatchIndirectCommand counts = {batch->ntiles, 1, 1};
        memcpy(submission->input->bytes, &counts, sizeof counts);
        vk->vkCmdDispatchIndirect(submission->commands, submission->input->device.buffer, 0);
    } else {
        vk->vkCmdDispatch(submission->commands, batch->ntiles, 1, 1);
    }
}

uint32_t compute_status(const struct submission *submission, size_t tile)
{
    const uint8_t *statuses = submission->output->bytes + submission->layout.statuses_offset;
    return load_le32(statuses + tile * sizeof(uint32_t));
}

const char *compute_status_text(uint32_t status)
{
    switch (status) {
    case STATUS_TOO_MANY_BLOCKS:
        return "the tile has more blocks than the shader takes";
    case STATUS_NOT_RUN:
        return "the device did not finish the tile";
    case STATUS_CUT_SHORT:
        return "the driver's loop limit stopped the shader; the CPU can decode any legal tile";
    case STATUS_SPLIT_WORKGROUP:
        return "the driver's subgroups are not of the size that it reports";
    default:
        return status <= STATUS_TOO_SHORT ? tile_status_text((enum tile_status)status)
                                          : "the device returned a corrupt status";
    }
}
