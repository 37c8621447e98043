/* A batch's way through the device. It is cut into parts that no watchdog will mind, and each is
 * copied in, uploaded, decoded, read back and copied out. */
#include <stdlib.h>

#include "backend/vulkan/state.h"
#include "base/bytes.h"
#include "base/clock.h"

enum {
    /* Nothing bounds the blocks in a tile but its size, and a driver's command takes them all in
     * turn. The longest codewords for every byte take less than this. */
    MAX_NATIVE_TILE_NBYTES = 128 * 1024,

    PART_ALIGNMENT = 256, /* a cache line or more */
};

enum timestamp {
    AT_START,
    AFTER_UPLOAD,
    AFTER_DECODE,
    AFTER_READBACK,
    NTIMESTAMPS,
};

struct gpu_slot {
    struct gpu *gpu;
    struct vulkan_commands commands;
    struct vulkan_bindings bindings;
    VkQueryPool timestamps; /* if timed, and the device has them */

    /* The host's side, grown on demand. Where memory is shared, the device works in these. */
    struct vulkan_buffer input, output;
    struct region regions[]; /* of one part, from the start of its bytes */
};

/* Input:  the count of an indirect command, the regions, their filters, the compressed tiles.
 * Output: the plain bytes, a status for each tile. */
struct layout {
    uint64_t regions, filters, compressed, input_nbytes;
    uint64_t statuses, output_nbytes;
};

static struct layout lay_out(uint64_t ntiles, uint64_t compressed_nbytes, uint64_t plain_nbytes)
{
    struct layout layout = {.regions = PART_ALIGNMENT,
                            .statuses = round_up(plain_nbytes, PART_ALIGNMENT)};
    layout.filters = layout.regions + ntiles * sizeof(VkDecompressMemoryRegionNV);
    layout.compressed = round_up(layout.filters + ntiles * sizeof(uint32_t), PART_ALIGNMENT);
    layout.input_nbytes = layout.compressed + compressed_nbytes;
    layout.output_nbytes = layout.statuses + ntiles * sizeof(uint32_t);
    return layout;
}

/* Some of a batch's tiles, for one submission. */
struct part {
    struct batch tiles;
    struct layout layout;
    bool has_filters;
};

static uint32_t timestamp_nbits(const struct gpu *gpu)
{
    return gpu->physical->families[gpu->family].timestampValidBits;
}

static bool create_timestamps(struct gpu_slot *slot, struct error *error)
{
    VkQueryPoolCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO,
        .queryType = VK_QUERY_TYPE_TIMESTAMP,
        .queryCount = NTIMESTAMPS,
    };
    return !slot->gpu->options.timed || !timestamp_nbits(slot->gpu) ||
           vulkan_check(
               vulkan_create(&slot->gpu->device, CreateQueryPool, &info, &slot->timestamps),
               "create timestamps", error);
}

struct gpu_slot *gpu_slot_new(struct gpu *gpu, struct error *error)
{
    struct gpu_slot *slot =
        calloc(1, sizeof *slot + gpu->sizing.submission.ntiles * sizeof *slot->regions);
    if (!slot) {
        (void)error_no_memory(error);
        return NULL;
    }
    slot->gpu = gpu;
    if (vulkan_commands_init(&slot->commands, &gpu->device, gpu->family, error) &&
        create_timestamps(slot, error))
        return slot;
    gpu_slot_free(slot);
    return NULL;
}

void gpu_slot_free(struct gpu_slot *slot)
{
    if (!slot)
        return;
    const struct vulkan_device *device = &slot->gpu->device;
    vulkan_commands_release(&slot->commands, device);
    vulkan_bindings_release(&slot->bindings, device);
    vulkan_destroy(device, DestroyQueryPool, slot->timestamps);
    vulkan_buffer_release(&slot->input, device);
    vulkan_buffer_release(&slot->output, device);
    free(slot);
}

/* Takes more than is needed, so that batches of rising size do not each allocate. */
static bool grow(const struct gpu *gpu, struct vulkan_buffer *buffer, uint64_t nbytes,
                 uint64_t max_nbytes, enum vulkan_memory memory, struct error *error)
{
    if (nbytes <= buffer->nbytes)
        return true;
    VkFlags64 usage =
        memory == MEMORY_STAGING ? 0 : vulkan_needs(gpu->physical, gpu->decoder.mode).usage;
    vulkan_buffer_release(buffer, &gpu->device);
    return vulkan_buffer_init(buffer, &gpu->device, min_u64(nbytes + nbytes / 2, max_nbytes),
                              usage | VULKAN_COPYING, memory, error);
}

static struct layout largest_layout(const struct gpu *gpu)
{
    struct batch_limits limits = gpu->sizing.submission;
    return lay_out(limits.ntiles, limits.compressed_nbytes, limits.ntiles * TILE_NBYTES);
}

static bool make_room_on_host(struct gpu_slot *slot, const struct part *part, struct error *error)
{
    const struct gpu *gpu = slot->gpu;
    struct layout most = largest_layout(gpu);
    bool is_shared = vulkan_shares_memory(gpu->physical);
    return grow(gpu, &slot->input, part->layout.input_nbytes, most.input_nbytes,
                is_shared ? MEMORY_SHARED_INPUT : MEMORY_STAGING, error) &&
           grow(gpu, &slot->output, part->layout.output_nbytes, most.output_nbytes,
                is_shared ? MEMORY_SHARED_OUTPUT : MEMORY_STAGING, error);
}

static bool make_room_on_device(const struct gpu *gpu, struct submission *submission,
                                const struct part *part, struct error *error)
{
    struct layout most = largest_layout(gpu);
    if (part->has_filters &&
        !grow(gpu, &submission->scratch, vulkan_scratch_nbytes(part->tiles.ntiles),
              vulkan_scratch_nbytes(gpu->sizing.submission.ntiles), MEMORY_DEVICE, error))
        return false;
    return vulkan_shares_memory(gpu->physical) ||
           (grow(gpu, &submission->input, part->layout.input_nbytes, most.input_nbytes,
                 MEMORY_DEVICE, error) &&
            grow(gpu, &submission->output, part->layout.output_nbytes, most.output_nbytes,
                 MEMORY_DEVICE, error));
}

/* Most files have no filters, and need not wait for this shader to compile. */
static bool prepare_to_unfilter(struct gpu *gpu, struct error *error)
{
    pthread_mutex_lock(&gpu->lock);
    bool ok = gpu->decoder.pipelines[SHADER_UNFILTER] ||
              vulkan_decoder_compile(&gpu->decoder, SHADER_UNFILTER, false, error);
    pthread_mutex_unlock(&gpu->lock);
    return ok;
}

/* Waits for a free one, and prefers the first, so that one thread alone fills only one. */
static size_t take_submission(struct gpu *gpu)
{
    pthread_mutex_lock(&gpu->lock);
    size_t i = 0;
    while (gpu->submissions[i].is_in_flight) {
        i = (i + 1) % GPU_NSUBMISSIONS;
        if (i == 0)
            pthread_cond_wait(&gpu->one_is_free, &gpu->lock);
    }
    gpu->submissions[i].is_in_flight = true;
    pthread_mutex_unlock(&gpu->lock);
    return i;
}

static void give_back_submission(struct gpu *gpu, size_t i)
{
    pthread_mutex_lock(&gpu->lock);
    gpu->submissions[i].is_in_flight = false;
    pthread_cond_signal(&gpu->one_is_free);
    pthread_mutex_unlock(&gpu->lock);
}

/* Writes the tables into the slot's input, for a device that will work in these buffers. */
static struct vulkan_job write_job(const struct gpu_slot *slot, const struct part *part,
                                   const struct vulkan_buffer *input,
                                   const struct vulkan_buffer *output)
{
    const struct layout *layout = &part->layout;
    enum gpu_method method = slot->gpu->info.method;
    uint32_t ntiles = part->tiles.ntiles;
    uint8_t *bytes = slot->input.bytes;
    vulkan_write_count(bytes, ntiles);
    vulkan_write_regions(method, bytes + layout->regions, part->tiles.regions, ntiles,
                         input->address + layout->compressed, output->address);
    struct vulkan_job job = {
        .nregions = ntiles,
        .stride = vulkan_region_nbytes(method),
        .regions = input->address + layout->regions,
        .host_regions = bytes + layout->regions,
        .statuses = vulkan_place_in(output, layout->statuses),
        .set = slot->bindings.set,
    };
    if (slot->gpu->options.indirect)
        vulkan_job_make_indirect(&job, &slot->gpu->decoder, vulkan_place_in(input, 0));
    if (part->has_filters) {
        for (size_t i = 0; i < ntiles; i++)
            store_le32(bytes + layout->filters + i * sizeof(uint32_t),
                       part->tiles.origins[i].filter);
        job.filters = input->address + layout->filters;
    }
    return job;
}

static void record_timestamp(const struct gpu_slot *slot, enum timestamp timestamp)
{
    const struct vulkan_device *device = &slot->gpu->device;
    if (!slot->timestamps)
        return;
    if (timestamp == AT_START)
        device->vk.CmdResetQueryPool(slot->commands.buffer, slot->timestamps, 0, NTIMESTAMPS);
    device->vk.CmdWriteTimestamp(slot->commands.buffer, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT,
                                 slot->timestamps, timestamp);
}

static bool record(struct gpu_slot *slot, const struct submission *submission,
                   const struct part *part, struct error *error)
{
    const struct vulkan_device *device = &slot->gpu->device;
    VkCommandBuffer commands = slot->commands.buffer;
    bool is_staged = submission->input.handle;
    const struct vulkan_buffer *input = is_staged ? &submission->input : &slot->input;
    const struct vulkan_buffer *output = is_staged ? &submission->output : &slot->output;
    VkDescriptorBufferInfo ranges[NBINDINGS] = {
        [BINDING_INPUT] = {input->handle, 0, part->layout.input_nbytes},
        [BINDING_OUTPUT] = {output->handle, 0, part->layout.output_nbytes},
        [BINDING_SCRATCH] = {submission->scratch.handle, 0, VK_WHOLE_SIZE},
    };
    if (!vulkan_bindings_set(&slot->bindings, &slot->gpu->decoder, ranges, error))
        return false;
    struct vulkan_job job = write_job(slot, part, input, output);
    job.scratch = submission->scratch.address;

    record_timestamp(slot, AT_START);
    vulkan_record_upload(device, commands, &slot->input, input, part->layout.input_nbytes);
    record_timestamp(slot, AFTER_UPLOAD);
    vulkan_record(&slot->gpu->decoder, commands, &job);
    record_timestamp(slot, AFTER_DECODE);
    vulkan_record_readback(device, commands, VULKAN_JOB_WRITES, output, &slot->output,
                           part->layout.output_nbytes);
    record_timestamp(slot, AFTER_READBACK);
    return true;
}

static bool run_on_device(struct gpu_slot *slot, size_t index, const struct part *part,
                          struct error *error)
{
    struct gpu *gpu = slot->gpu;
    struct submission *submission = &gpu->submissions[index];
    struct queue *queue = &gpu->queues[index % gpu->nqueues];
    if (!vulkan_commands_begin(&slot->commands, &gpu->device, error) ||
        !make_room_on_device(gpu, submission, part, error) ||
        !record(slot, submission, part, error) ||
        !vulkan_buffer_flush(&slot->input, &gpu->device, error))
        return false;
    pthread_mutex_lock(&queue->lock);
    bool ok = vulkan_commands_submit(&slot->commands, &gpu->device, queue->handle, error);
    pthread_mutex_unlock(&queue->lock);
    return ok && vulkan_commands_wait(&slot->commands, &gpu->device, part->tiles.ntiles, error);
}

static bool add_device_times(const struct gpu_slot *slot, struct gpu_times *times,
                             struct error *error)
{
    const struct vulkan_device *device = &slot->gpu->device;
    if (!slot->timestamps)
        return true;
    uint64_t ticks[NTIMESTAMPS];
    VkResult result = device->vk.GetQueryPoolResults(device->handle, slot->timestamps, 0,
                                                     NTIMESTAMPS, sizeof ticks, ticks,
                                                     sizeof ticks[0], VK_QUERY_RESULT_64_BIT);
    if (!vulkan_check(result, "read timestamps", error))
        return false;
    uint64_t mask = UINT64_MAX >> (64 - timestamp_nbits(slot->gpu));
    double period = device->physical->properties.limits.timestampPeriod * 1e-9;
    times->upload += period * (double)((ticks[AFTER_UPLOAD] - ticks[AT_START]) & mask);
    times->decode += period * (double)((ticks[AFTER_DECODE] - ticks[AFTER_UPLOAD]) & mask);
    times->readback += period * (double)((ticks[AFTER_READBACK] - ticks[AFTER_DECODE]) & mask);
    return true;
}

static bool read_statuses(const struct gpu_slot *slot, const struct part *part, struct error *error)
{
    for (size_t i = 0; i < part->tiles.ntiles; i++) {
        uint32_t status = load_le32(slot->output.bytes + part->layout.statuses + i * sizeof status);
        struct error cause;
        if (!vulkan_read_status(status, &part->tiles.faults[i], &cause))
            return tile_origin_blame(&part->tiles.origins[i], cause.text, error);
    }
    return true;
}

static bool decode_part(struct gpu_slot *slot, const struct part *part, struct gpu_times *times,
                        struct error *error)
{
    struct gpu *gpu = slot->gpu;
    if ((part->has_filters && !prepare_to_unfilter(gpu, error)) ||
        !make_room_on_host(slot, part, error))
        return false;
    double start = clock_seconds();
    memcpy(slot->input.bytes + part->layout.compressed, part->tiles.compressed,
           part->tiles.compressed_nbytes);
    times->upload += clock_seconds() - start;

    size_t index = take_submission(gpu);
    bool ok = run_on_device(slot, index, part, error);
    give_back_submission(gpu, index);

    start = clock_seconds();
    if (!ok || !vulkan_buffer_invalidate(&slot->output, &gpu->device, error))
        return false;
    memcpy(part->tiles.plain, slot->output.bytes, part->tiles.plain_nbytes);
    times->readback += clock_seconds() - start;
    return add_device_times(slot, times, error) && read_statuses(slot, part, error);
}

/* The tiles from `first` that one submission can take, up to the next that has a fault. */
static struct part next_part(struct gpu_slot *slot, const struct batch *batch, size_t first)
{
    const struct gpu *gpu = slot->gpu;
    struct batch_limits limits = gpu->sizing.submission;
    if (gpu->options.indirect)
        limits.ntiles = min_u64(limits.ntiles, vulkan_max_count(&gpu->decoder));
    const struct region *start = &batch->regions[first];
    struct batch tiles = {
        .regions = slot->regions,
        .origins = batch->origins + first,
        .faults = batch->faults + first,
        .compressed = batch->compressed + start->src_offset,
        .plain = batch->plain + start->dst_offset,
    };
    bool has_filters = false;
    for (size_t i = first; i < batch->ntiles && !batch->faults[i] && tiles.ntiles < limits.ntiles;
         i++) {
        struct region region = batch->regions[i];
        region.src_offset -= start->src_offset;
        region.dst_offset -= start->dst_offset;
        uint64_t plain_end = round_up(region.dst_offset + region.decompressed_size, 4);
        if (region.src_offset + region.compressed_size > limits.compressed_nbytes ||
            plain_end > limits.ntiles * TILE_NBYTES)
            break;
        tiles.regions[tiles.ntiles++] = region;
        tiles.compressed_nbytes = region.src_offset + region.compressed_size;
        tiles.plain_nbytes = plain_end;
        has_filters |= batch->origins[i].filter != 0;
    }
    return (struct part){tiles, lay_out(tiles.ntiles, tiles.compressed_nbytes, tiles.plain_nbytes),
                         has_filters};
}

bool gpu_decode_each(struct gpu_slot *slot, struct batch *batch, struct gpu_times *times,
                     struct error *error)
{
    for (size_t i = 0; slot->gpu->info.method != GPU_COMPUTE && i < batch->ntiles; i++)
        if (!batch->faults[i] && batch->regions[i].compressed_size > MAX_NATIVE_TILE_NBYTES)
            batch->faults[i] = TILE_DECLINED;

    struct gpu_times sum = {.decode = slot->timestamps ? 0 : -1};
    for (size_t first = 0; first < batch->ntiles;) {
        struct part part = next_part(slot, batch, first);
        if (part.tiles.ntiles && !decode_part(slot, &part, &sum, error))
            return false;
        first += max_u64(part.tiles.ntiles, 1);
    }
    for (size_t i = 0; i < batch->ntiles; i++)
        if (batch->faults[i] == TILE_DECLINED)
            slot->gpu->ntiles_left_to_cpu++;
    if (times)
        *times = sum;
    return true;
}
