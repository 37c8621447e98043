/* A slot takes a batch through the device: upload, decode, read back. */
#include <stdlib.h>

#include "backend/vulkan/native.h"
#include "backend/vulkan/state.h"
#include "base/clock.h"
#include "base/gdeflate.h"

enum timestamp {
    AT_START,
    AFTER_UPLOAD,
    AFTER_DECODE,
    AFTER_READBACK,
    NTIMESTAMPS,
};

struct gpu_slot {
    struct gpu *gpu;
    struct context_queue *queue;
    VkCommandPool pool;
    VkCommandBuffer commands;
    VkFence fence;
    VkQueryPool timestamps; /* if timed, and the device has them */
    struct compute_bindings bindings;
    struct staged_buffer input, output; /* empty until the first batch, and grown on demand */
};

/* How each method uses the two buffers. The NV commands count as work of a compute shader. */
static const struct {
    VkFlags64 usage;
    VkPipelineStageFlags2 stage;
    VkAccessFlags2 read, write;
} needs[GPU_NMETHODS] = {
    [GPU_EXT] = {VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT |
                     VK_BUFFER_USAGE_2_MEMORY_DECOMPRESSION_BIT_EXT,
                 VK_PIPELINE_STAGE_2_MEMORY_DECOMPRESSION_BIT_EXT,
                 VK_ACCESS_2_MEMORY_DECOMPRESSION_READ_BIT_EXT,
                 VK_ACCESS_2_MEMORY_DECOMPRESSION_WRITE_BIT_EXT},
    [GPU_NV] = {VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT,
                VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT, VK_ACCESS_SHADER_READ_BIT,
                VK_ACCESS_SHADER_WRITE_BIT},
    [GPU_COMPUTE] = {VK_BUFFER_USAGE_STORAGE_BUFFER_BIT, VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT,
                     VK_ACCESS_SHADER_READ_BIT, VK_ACCESS_SHADER_WRITE_BIT},
};

static VkResult create_commands(struct gpu_slot *slot)
{
    const struct context *context = &slot->gpu->context;
    VkCommandPoolCreateInfo pool = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
        .flags = VK_COMMAND_POOL_CREATE_TRANSIENT_BIT,
        .queueFamilyIndex = context->adapter->queue_family,
    };
    VkResult result =
        api_create(context->vk.vkCreateCommandPool, context->device, &pool, &slot->pool);
    if (result != VK_SUCCESS)
        return result;
    VkCommandBufferAllocateInfo commands = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
        .commandPool = slot->pool,
        .commandBufferCount = 1,
    };
    result = context->vk.vkAllocateCommandBuffers(context->device, &commands, &slot->commands);
    if (result != VK_SUCCESS)
        return result;
    VkFenceCreateInfo fence = {.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    return api_create(context->vk.vkCreateFence, context->device, &fence, &slot->fence);
}

static VkResult create_timestamps(struct gpu_slot *slot)
{
    const struct context *context = &slot->gpu->context;
    if (!slot->gpu->is_timed || context->adapter->timestamp_nbits == 0)
        return VK_SUCCESS;
    VkQueryPoolCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO,
        .queryType = VK_QUERY_TYPE_TIMESTAMP,
        .queryCount = NTIMESTAMPS,
    };
    return api_create(context->vk.vkCreateQueryPool, context->device, &info, &slot->timestamps);
}

struct gpu_slot *gpu_slot_new(struct gpu *gpu, struct error *error)
{
    struct gpu_slot *slot = calloc(1, sizeof *slot);
    if (!slot) {
        (void)error_no_memory(error);
        return NULL;
    }
    slot->gpu = gpu;
    slot->queue = context_take_queue(&gpu->context);
    if (api_check(create_commands(slot), "create a command buffer", error) &&
        api_check(create_timestamps(slot), "create timestamps", error) &&
        (gpu->info.method != GPU_COMPUTE ||
         compute_bindings_init(&slot->bindings, &gpu->compute, &gpu->context, error)))
        return slot;
    gpu_slot_free(slot);
    return NULL;
}

void gpu_slot_free(struct gpu_slot *slot)
{
    if (!slot)
        return;
    const struct context *context = &slot->gpu->context;
    if (!context->is_stuck) {
        context->vk.vkDestroyCommandPool(context->device, slot->pool, NULL);
        context->vk.vkDestroyFence(context->device, slot->fence, NULL);
        context->vk.vkDestroyQueryPool(context->device, slot->timestamps, NULL);
        compute_bindings_release(&slot->bindings, context);
        staged_buffer_release(&slot->input, context);
        staged_buffer_release(&slot->output, context);
    }
    free(slot);
}

/* Takes more than is needed, so that batches of rising size do not each allocate. */
static bool grow(struct staged_buffer *staged, const struct context *context, uint64_t nbytes,
                 uint64_t max_nbytes, VkFlags64 usage, struct error *error)
{
    if (nbytes <= staged->nbytes)
        return true;
    staged_buffer_release(staged, context);
    return staged_buffer_init(staged, context, min_u64(nbytes + nbytes / 2, max_nbytes), usage,
                              error);
}

static bool make_room(struct gpu_slot *slot, const struct submission_layout *layout,
                      struct error *error)
{
    const struct gpu *gpu = slot->gpu;
    struct batch_limits limits = gpu->info.limits;
    struct submission_layout full =
        submission_lay_out(limits.ntiles, limits.compressed_nbytes, limits.ntiles * TILE_NBYTES);
    VkFlags64 usage = needs[gpu->info.method].usage;
    VkFlags64 input_usage = usage | (gpu->is_indirect ? VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT : 0);
    return grow(&slot->input, &gpu->context, layout->input_nbytes, full.input_nbytes, input_usage,
                error) &&
           grow(&slot->output, &gpu->context, layout->output_nbytes, full.output_nbytes, usage,
                error);
}

static void record_timestamp(const struct gpu_slot *slot, enum timestamp timestamp)
{
    const struct VolkDeviceTable *vk = &slot->gpu->context.vk;
    if (!slot->timestamps)
        return;
    if (timestamp == AT_START)
        vk->vkCmdResetQueryPool(slot->commands, slot->timestamps, 0, NTIMESTAMPS);
    vk->vkCmdWriteTimestamp(slot->commands, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, slot->timestamps,
                            timestamp);
}

static void record_steps(const struct gpu_slot *slot, const struct submission *submission)
{
    const struct context *context = submission->context;
    enum gpu_method method = context->method;
    struct context_scope transfers = {VK_PIPELINE_STAGE_TRANSFER_BIT, VK_ACCESS_TRANSFER_WRITE_BIT};
    struct context_scope decoder = {needs[method].stage, needs[method].read | needs[method].write};
    if (submission->is_indirect) {
        decoder.stages |= VK_PIPELINE_STAGE_DRAW_INDIRECT_BIT;
        decoder.accesses |= VK_ACCESS_INDIRECT_COMMAND_READ_BIT;
    }
    /* A status that the shader never wrote comes back from the reset's transfer. */
    struct context_scope writers = {needs[method].stage | transfers.stages,
                                    needs[method].write | transfers.accesses};

    record_timestamp(slot, AT_START);
    staged_buffer_record_upload(submission->input, context, submission->commands,
                                submission->layout.input_nbytes);
    if (method == GPU_COMPUTE)
        compute_record_reset(submission);
    context_record_barrier(context, submission->commands, transfers, decoder);
    record_timestamp(slot, AFTER_UPLOAD);

    if (method == GPU_COMPUTE)
        compute_record(submission, &slot->gpu->compute, &slot->bindings);
    else
        native_record(submission);
    record_timestamp(slot, AFTER_DECODE);

    staged_buffer_record_readback(submission->output, context, submission->commands,
                                  submission->layout.output_nbytes, writers);
    record_timestamp(slot, AFTER_READBACK);
}

static VkResult record(const struct gpu_slot *slot, const struct submission *submission)
{
    const struct context *context = submission->context;
    VkCommandBufferBeginInfo begin = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
        .flags = VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT,
    };
    VkResult result = context->vk.vkResetCommandPool(context->device, slot->pool, 0);
    if (result == VK_SUCCESS)
        result = context->vk.vkBeginCommandBuffer(slot->commands, &begin);
    if (result != VK_SUCCESS)
        return result;
    record_steps(slot, submission);
    return context->vk.vkEndCommandBuffer(slot->commands);
}

static bool add_device_times(const struct gpu_slot *slot, struct gpu_times *times,
                             struct error *error)
{
    const struct context *context = &slot->gpu->context;
    if (!slot->timestamps)
        return true;
    uint64_t ticks[NTIMESTAMPS];
    if (!api_check(context->vk.vkGetQueryPoolResults(context->device, slot->timestamps, 0,
                                                     NTIMESTAMPS, sizeof ticks, ticks,
                                                     sizeof ticks[0], VK_QUERY_RESULT_64_BIT),
                   "read timestamps", error))
        return false;
    uint64_t mask = UINT64_MAX >> (64 - context->adapter->timestamp_nbits);
    double period = context->adapter->properties.limits.timestampPeriod * 1e-9;
    times->upload += period * (double)((ticks[AFTER_UPLOAD] - ticks[AT_START]) & mask);
    times->decode = period * (double)((ticks[AFTER_DECODE] - ticks[AFTER_UPLOAD]) & mask);
    times->readback += period * (double)((ticks[AFTER_READBACK] - ticks[AFTER_DECODE]) & mask);
    return true;
}

bool gpu_decode(struct gpu_slot *slot, struct batch *batch, struct gpu_times *times,
                struct error *error)
{
    struct context *context = &slot->gpu->context;
    if (context->is_stuck)
        return error_set(error, "the device timed out, or failed, on another batch");
    struct submission submission = {
        .context = context,
        .batch = batch,
        .layout = submission_lay_out(batch->ntiles, batch->compressed_nbytes, batch->plain_nbytes),
        .input = &slot->input,
        .output = &slot->output,
        .commands = slot->commands,
        .is_indirect = slot->gpu->is_indirect,
    };
    if (!make_room(slot, &submission.layout, error) ||
        !api_check(record(slot, &submission), "record a batch", error))
        return false;

    double start = clock_seconds();
    memcpy(slot->input.bytes + submission.layout.compressed_offset, batch->compressed,
           batch->compressed_nbytes);
    if (!staged_buffer_flush(&slot->input, context, error))
        return false;
    double upload_seconds = clock_seconds() - start;

    if (!context_run(context, slot->queue, slot->commands, slot->fence, batch->ntiles, error))
        return false;

    start = clock_seconds();
    if (!staged_buffer_invalidate(&slot->output, context, error) ||
        (context->method == GPU_COMPUTE && !compute_check_statuses(&submission, error)))
        return false;
    memcpy(batch->plain, slot->output.bytes, batch->plain_nbytes);
    if (!times)
        return true;
    *times = (struct gpu_times){upload_seconds, -1, clock_seconds() - start};
    return add_device_times(slot, times, error);
}
