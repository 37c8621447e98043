#include "backend/vulkan/unfilter.h"

#include "base/gdeflate.h"
#include "codec/filter.h"

enum {
    /* Each workgroup has a tile's worth of scratch memory. These are enough for a large GPU. */
    MAX_NGROUPS = 512,
    MAX_GROUP_NINVOCATIONS = 256,
};

static const uint32_t spirv[] = {
#include "shaders/unfilter.inc"
};

void unfilter_release(struct unfilter *unfilter, const struct context *context)
{
    if (context->is_stuck)
        return;
    compute_bindings_release(&unfilter->bindings, context);
    compute_release(&unfilter->compute, context);
    allocation_release(&unfilter->scratch, context);
}

static bool list_tiles(struct unfilter *unfilter, const struct submission *submission,
                       struct error *error)
{
    const struct batch *batch = submission->batch;
    uint8_t *list = submission->input->bytes + submission->layout.filters_offset;
    unfilter->ntiles = 0;
    for (size_t i = 0; i < batch->ntiles; i++) {
        uint32_t filter = batch->origins[i].filter;
        if (filter == FILTER_NONE)
            continue;
        if (!filter_is_valid(filter))
            return tile_origin_blame(&batch->origins[i], "unknown filter", error);
        uint32_t entry[UNFILTER_ENTRY_NBYTES / sizeof(uint32_t)] = {
            batch->regions[i].dst_offset, batch->regions[i].decompressed_size, filter};
        memcpy(list + unfilter->ntiles++ * sizeof entry, entry, sizeof entry);
    }
    return true;
}

static bool start(struct unfilter *unfilter, const struct context *context, struct error *error)
{
    const VkPhysicalDeviceLimits *limits = &context->adapter->properties.limits;
    struct shader_request request = {
        .spirv = spirv,
        .spirv_nbytes = sizeof spirv,
        .width = min_u64(MAX_GROUP_NINVOCATIONS, min_u64(limits->maxComputeWorkGroupSize[0],
                                                         limits->maxComputeWorkGroupInvocations)),
    };
    if (compute_init_shader(&unfilter->compute, context, request, UNFILTER_NBINDINGS, error) &&
        compute_bindings_init(&unfilter->bindings, &unfilter->compute, context, error))
        return true;
    unfilter_release(unfilter, context);
    return false;
}

static uint64_t count_groups(const struct unfilter *unfilter)
{
    return min_u64(unfilter->ntiles, MAX_NGROUPS);
}

/* Doubles, so that batches of rising size do not each allocate. */
static bool grow_scratch(struct unfilter *unfilter, const struct context *context,
                         struct error *error)
{
    uint64_t nbytes = max_u64(unfilter->scratch.nbytes, TILE_NBYTES);
    while (nbytes < count_groups(unfilter) * TILE_NBYTES)
        nbytes *= 2;
    if (nbytes == unfilter->scratch.nbytes)
        return true;
    allocation_release(&unfilter->scratch, context);
    return allocation_init(&unfilter->scratch, context, nbytes, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT,
                           ROLE_DEVICE, error);
}

bool unfilter_prepare(struct unfilter *unfilter, const struct submission *submission,
                      struct error *error)
{
    if (!list_tiles(unfilter, submission, error))
        return false;
    if (unfilter->ntiles == 0)
        return true;
    return (unfilter->bindings.set || start(unfilter, submission->context, error)) &&
           grow_scratch(unfilter, submission->context, error);
}

struct context_scope unfilter_record(const struct unfilter *unfilter,
                                     const struct submission *submission,
                                     struct context_scope writers)
{
    if (unfilter->ntiles == 0)
        return writers;
    const struct context *context = submission->context;
    struct context_scope shader = {VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT,
                                   VK_ACCESS_SHADER_READ_BIT | VK_ACCESS_SHADER_WRITE_BIT};
    context_record_barrier(context, submission->commands, writers, shader);

    VkDescriptorBufferInfo ranges[UNFILTER_NBINDINGS] = {
        [UNFILTER_BINDING_TILES] = {submission->input->device.buffer,
                                    submission->layout.filters_offset,
                                    (uint64_t)unfilter->ntiles * UNFILTER_ENTRY_NBYTES},
        [UNFILTER_BINDING_PLAIN] = {submission->output->device.buffer, 0,
                                    submission->batch->plain_nbytes},
        [UNFILTER_BINDING_SCRATCH] = {unfilter->scratch.buffer, 0, VK_WHOLE_SIZE},
    };
    compute_record_bind(submission, &unfilter->compute, &unfilter->bindings, ranges);
    context->vk.vkCmdDispatch(submission->commands, count_groups(unfilter), 1, 1);
    return (struct context_scope){writers.stages | shader.stages,
                                  writers.accesses | VK_ACCESS_SHADER_WRITE_BIT};
}
