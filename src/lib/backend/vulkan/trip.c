#include "backend/vulkan/trip.h"

#include "backend/vulkan/native.h"
#include "base/clock.h"
#include "base/gdeflate.h"

enum timestamp {
    AT_START,
    AFTER_UPLOAD,
    AFTER_DECODE,
    AFTER_READBACK,
    NTIMESTAMPS,
};

/* How each method uses the two buffers. The NV commands count as work of a compute shader. */
static const struct {
    VkFlags64 usage; /* besides storage, which our shaders need after any method */
    VkPipelineStageFlags2 stage;
    VkAccessFlags2 read, write;
} needs[GPU_NMETHODS] = {
    [GPU_EXT] = {VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT |
                     VK_BUFFER_USAGE_2_MEMORY_DECOMPRESSION_BIT_EXT,
                 VK_PIPELINE_STAGE_2_MEMORY_DECOMPRESSION_BIT_EXT,
                 VK_ACCESS_2_MEMORY_DECOMPRESSION_READ_BIT_EXT,
                 VK_ACCESS_2_MEMORY_DECOMPRESSION_WRITE_BIT_EXT},
    [GPU_NV] = {VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT, VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT,
                VK_ACCESS_SHADER_READ_BIT, VK_ACCESS_SHADER_WRITE_BIT},
    [GPU_COMPUTE] = {0, VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT, VK_ACCESS_SHADER_READ_BIT,
                     VK_ACCESS_SHADER_WRITE_BIT},
};

static VkResult create_commands(struct trip *trip)
{
    const struct context *context = &trip->gpu->context;
    VkCommandPoolCreateInfo pool = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
        .flags = VK_COMMAND_POOL_CREATE_TRANSIENT_BIT,
        .queueFamilyIndex = context->adapter->queue_family,
    };
    VkResult result =
        api_create(context->vk.vkCreateCommandPool, context->device, &pool, &trip->pool);
    if (result != VK_SUCCESS)
        return result;
    VkCommandBufferAllocateInfo commands = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
        .commandPool = trip->pool,
        .commandBufferCount = 1,
    };
    result = context->vk.vkAllocateCommandBuffers(context->device, &commands, &trip->commands);
    if (result != VK_SUCCESS)
        return result;
    VkFenceCreateInfo fence = {.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    return api_create(context->vk.vkCreateFence, context->device, &fence, &trip->fence);
}

static VkResult create_timestamps(struct trip *trip)
{
    const struct context *context = &trip->gpu->context;
    if (!trip->gpu->options.timed || context->adapter->timestamp_nbits == 0)
        return VK_SUCCESS;
    VkQueryPoolCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO,
        .queryType = VK_QUERY_TYPE_TIMESTAMP,
        .queryCount = NTIMESTAMPS,
    };
    return api_create(context->vk.vkCreateQueryPool, context->device, &info, &trip->timestamps);
}

bool trip_init(struct trip *trip, struct gpu *gpu, struct error *error)
{
    *trip = (struct trip){.gpu = gpu};
    return api_check(create_commands(trip), "create a command buffer", error) &&
           api_check(create_timestamps(trip), "create timestamps", error);
}

void trip_release(struct trip *trip)
{
    const struct context *context = &trip->gpu->context;
    if (context->is_stuck)
        return;
    context->vk.vkDestroyCommandPool(context->device, trip->pool, NULL);
    context->vk.vkDestroyFence(context->device, trip->fence, NULL);
    context->vk.vkDestroyQueryPool(context->device, trip->timestamps, NULL);
    compute_bindings_release(&trip->bindings, context);
    allocation_release(&trip->input, context);
    allocation_release(&trip->output, context);
}

/* Takes more than is needed, so that batches of rising size do not each allocate. */
static bool grow(struct allocation *allocation, const struct context *context, uint64_t nbytes,
                 uint64_t max_nbytes, VkFlags64 usage, enum allocation_role role,
                 struct error *error)
{
    if (nbytes <= allocation->nbytes)
        return true;
    allocation_release(allocation, context);
    return allocation_init(allocation, context, min_u64(nbytes + nbytes / 2, max_nbytes), usage,
                           role, error);
}

/* In the bay, or in the host's views if it is NULL. */
static bool make_room(struct trip *trip, struct bay *bay, const struct submission_layout *layout,
                      struct error *error)
{
    const struct gpu *gpu = trip->gpu;
    struct batch_limits limits = gpu->sizing.submission;
    struct submission_layout full =
        submission_lay_out(limits.ntiles, limits.compressed_nbytes, limits.ntiles * TILE_NBYTES);
    VkFlags64 usage = needs[gpu->context.method].usage | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT;
    VkFlags64 indirect = gpu->options.indirect ? VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT : 0;
    return grow(bay ? &bay->input : &trip->input, &gpu->context, layout->input_nbytes,
                full.input_nbytes, usage | indirect, bay ? ROLE_DEVICE : ROLE_HOST_WRITES, error) &&
           grow(bay ? &bay->output : &trip->output, &gpu->context, layout->output_nbytes,
                full.output_nbytes, usage, bay ? ROLE_DEVICE : ROLE_HOST_READS, error);
}

static void record_timestamp(const struct trip *trip, enum timestamp timestamp)
{
    const struct VolkDeviceTable *vk = &trip->gpu->context.vk;
    if (!trip->timestamps)
        return;
    if (timestamp == AT_START)
        vk->vkCmdResetQueryPool(trip->commands, trip->timestamps, 0, NTIMESTAMPS);
    vk->vkCmdWriteTimestamp(trip->commands, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, trip->timestamps,
                            timestamp);
}

static void record_steps(const struct trip *trip, const struct bay *bay)
{
    const struct submission *submission = &trip->submission;
    const struct context *context = submission->context;
    enum gpu_method method = submission->method;
    struct context_scope transfers = {VK_PIPELINE_STAGE_TRANSFER_BIT, VK_ACCESS_TRANSFER_WRITE_BIT};
    struct context_scope decoder = {needs[method].stage, needs[method].read | needs[method].write};
    if (submission->is_indirect) {
        decoder.stages |= VK_PIPELINE_STAGE_DRAW_INDIRECT_BIT;
        decoder.accesses |= VK_ACCESS_INDIRECT_COMMAND_READ_BIT;
    }
    /* A status that the shader never wrote comes back from the reset's transfer. */
    struct context_scope writers = {needs[method].stage | transfers.stages,
                                    needs[method].write | transfers.accesses};

    record_timestamp(trip, AT_START);
    staged_buffer_record_upload(submission->input, context, submission->commands,
                                submission->layout.input_nbytes);
    if (method == GPU_COMPUTE)
        compute_record_reset(submission);
    context_record_barrier(context, submission->commands, transfers, decoder);
    record_timestamp(trip, AFTER_UPLOAD);

    if (method == GPU_COMPUTE)
        compute_record(submission, &trip->gpu->compute, &trip->bindings);
    else
        native_record(submission);
    writers = unfilter_record(&bay->unfilter, submission, writers);
    record_timestamp(trip, AFTER_DECODE);

    staged_buffer_record_readback(submission->output, context, submission->commands,
                                  submission->layout.output_nbytes, writers);
    record_timestamp(trip, AFTER_READBACK);
}

static VkResult record(const struct trip *trip, const struct bay *bay)
{
    const struct context *context = &trip->gpu->context;
    VkCommandBufferBeginInfo begin = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
        .flags = VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT,
    };
    VkResult result = context->vk.vkResetCommandPool(context->device, trip->pool, 0);
    if (result == VK_SUCCESS)
        result = context->vk.vkBeginCommandBuffer(trip->commands, &begin);
    if (result != VK_SUCCESS)
        return result;
    record_steps(trip, bay);
    return context->vk.vkEndCommandBuffer(trip->commands);
}

static bool add_device_times(const struct trip *trip, struct gpu_times *times, struct error *error)
{
    const struct context *context = &trip->gpu->context;
    if (!trip->timestamps)
        return true;
    uint64_t ticks[NTIMESTAMPS];
    if (!api_check(context->vk.vkGetQueryPoolResults(context->device, trip->timestamps, 0,
                                                     NTIMESTAMPS, sizeof ticks, ticks,
                                                     sizeof ticks[0], VK_QUERY_RESULT_64_BIT),
                   "read timestamps", error))
        return false;
    uint64_t mask = UINT64_MAX >> (64 - context->adapter->timestamp_nbits);
    double period = context->adapter->properties.limits.timestampPeriod * 1e-9;
    times->upload += period * (double)((ticks[AFTER_UPLOAD] - ticks[AT_START]) & mask);
    times->decode += period * (double)((ticks[AFTER_DECODE] - ticks[AFTER_UPLOAD]) & mask);
    times->readback += period * (double)((ticks[AFTER_READBACK] - ticks[AFTER_DECODE]) & mask);
    return true;
}

static bool run_in_bay(struct trip *trip, struct bay *bay, struct error *error)
{
    struct context *context = &trip->gpu->context;
    const struct submission *submission = &trip->submission;
    if (!allocation_is_shared(context->adapter) &&
        !make_room(trip, bay, &submission->layout, error))
        return false;
    trip->staged_input = staged_buffer_of(trip->input, bay->input);
    trip->staged_output = staged_buffer_of(trip->output, bay->output);
    return unfilter_prepare(&bay->unfilter, submission, error) &&
           api_check(record(trip, bay), "record a batch", error) &&
           staged_buffer_flush(submission->input, context, error) &&
           context_run(context, bay->index, trip->commands, trip->fence, submission->batch->ntiles,
                       error);
}

bool trip_run(struct trip *trip, enum gpu_method method, const struct batch *batch,
              struct gpu_times *times, struct error *error)
{
    struct gpu *gpu = trip->gpu;
    struct context *context = &gpu->context;
    if (!context_is_well(context, error))
        return false;
    trip->submission = (struct submission){
        .context = context,
        .method = method,
        .batch = batch,
        .layout = submission_lay_out(batch->ntiles, batch->compressed_nbytes, batch->plain_nbytes),
        .input = &trip->staged_input,
        .output = &trip->staged_output,
        .commands = trip->commands,
        .is_indirect = gpu->options.indirect,
    };
    if (method == GPU_COMPUTE && !trip->bindings.set) {
        compute_bindings_release(&trip->bindings, context);
        if (!compute_bindings_init(&trip->bindings, &gpu->compute, context, error))
            return false;
    }
    if (!make_room(trip, NULL, &trip->submission.layout, error))
        return false;

    double start = clock_seconds();
    memcpy(trip->input.bytes + trip->submission.layout.compressed_offset, batch->compressed,
           batch->compressed_nbytes);
    times->upload += clock_seconds() - start;

    struct bay *bay = bays_take(&gpu->bays);
    bool ok = context_is_well(context, error) && run_in_bay(trip, bay, error);
    bays_give_back(&gpu->bays, bay);

    start = clock_seconds();
    if (!ok || !staged_buffer_invalidate(&trip->staged_output, context, error))
        return false;
    memcpy(batch->plain, trip->output.bytes, batch->plain_nbytes);
    times->readback += clock_seconds() - start;
    return add_device_times(trip, times, error);
}
