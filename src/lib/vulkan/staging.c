#include "vulkan/staging.h"

#include "base/bytes.h"

enum {
    /* Nothing bounds the blocks in a tile but its size, and a driver's command takes them all in
     * turn. The longest codewords for every byte take less than the first. */
    MAX_NATIVE_TILE_NBYTES = 128 * 1024,
    MAX_NATIVE_NBYTES = 1024 * TILE_MAX_ENCODED_NBYTES,

    /* Vulkan does not say how fast a device is, but a discrete GPU's memory grows with it. A tile
     * is one subgroup's serial work, so the largest need thousands to be busy. */
    HEAP_NBYTES_PER_TILE = 2 << 20,
    MIN_SUBMISSION_NTILES = 256,
    MAX_SUBMISSION_NTILES = 4096,

    PART_ALIGNMENT = 256, /* a cache line or more */
};

enum timestamp {
    AT_START,
    AFTER_UPLOAD,
    AFTER_DECODE,
    AFTER_READBACK,
    NTIMESTAMPS,
};

struct batch_limits vulkan_submission_limits(const struct vulkan_physical *physical,
                                             enum gpu_method method)
{
    uint64_t ntiles = vulkan_is_software(physical) ? BATCH_MAX_NTILES : MIN_SUBMISSION_NTILES;
    if (physical->properties.deviceType == VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU) {
        /* Rounded, since drivers keep a little of the memory back. */
        uint64_t nbytes = vulkan_heap_nbytes(physical, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT);
        ntiles = max_u64(ntiles, round_up(nbytes / HEAP_NBYTES_PER_TILE, MIN_SUBMISSION_NTILES));
        ntiles = min_u64(ntiles, MAX_SUBMISSION_NTILES);
    }
    struct batch_limits limits = batch_limits_for(ntiles);
    if (method != GPU_COMPUTE)
        limits.compressed_nbytes = min_u64(limits.compressed_nbytes, MAX_NATIVE_NBYTES);
    return limits;
}

/* ---- Memory ---- */

/* Input:  the tiles; the count of an indirect command, the regions, their filters and checksums.
 * Output: the plain bytes; a status for each tile, and then a CRC for each. */
struct layout {
    uint64_t count, regions, filters, checksums, input_nbytes;
    uint64_t statuses, crcs, output_nbytes;
    uint64_t nleft_out; /* of the output's first bytes, in the host's copy */
};

static struct layout lay_out(const struct vulkan_route *route, struct vulkan_extent extent)
{
    struct layout layout = {.count = round_up(extent.compressed_nbytes, PART_ALIGNMENT),
                            .statuses = round_up(extent.plain_nbytes, PART_ALIGNMENT)};
    layout.regions = layout.count + PART_ALIGNMENT;
    layout.filters = layout.regions + extent.ntiles * sizeof(VkDecompressMemoryRegionNV);
    layout.checksums = layout.filters + extent.ntiles * sizeof(uint32_t);
    layout.input_nbytes = layout.checksums + extent.ntiles * sizeof(struct vulkan_checksums);
    layout.crcs = layout.statuses + extent.ntiles * sizeof(uint32_t);
    layout.output_nbytes = layout.crcs + extent.ntiles * sizeof(uint32_t);
    layout.nleft_out = route->output == GPU_RETURNS ? 0 : layout.statuses;
    return layout;
}

/* To verify the tiles, or to convert them. */
static bool host_reads_input(const struct vulkan_route *route)
{
    return route->output == GPU_RETURNS || route->decoder->mode.method != GPU_COMPUTE;
}

static bool uploads(const struct vulkan_route *route)
{
    const struct vulkan_physical *physical = route->decoder->device->physical;
    return !vulkan_shares_memory(physical) &&
           !(route->may_map_device && !host_reads_input(route) && vulkan_maps_all_memory(physical));
}

static bool uses_transfer_queue(const struct vulkan_route *route)
{
    return uploads(route) && route->transfer_family != VK_QUEUE_FAMILY_IGNORED && !route->is_timed;
}

static bool reads_back(const struct vulkan_route *route)
{
    return route->output != GPU_RETURNS || !vulkan_shares_memory(route->decoder->device->physical);
}

/* Takes more than is needed, so that batches of rising size do not each allocate. */
static bool grow(const struct vulkan_route *route, struct vulkan_buffer *buffer, uint64_t nbytes,
                 uint64_t max_nbytes, enum vulkan_memory memory, const uint32_t *families,
                 struct error *error)
{
    const struct vulkan_device *device = route->decoder->device;
    if (nbytes <= buffer->nbytes)
        return true;
    VkFlags64 usage =
        memory == MEMORY_STAGING ? 0 : vulkan_needs(device->physical, route->decoder->mode).usage;
    vulkan_buffer_release(buffer, device);
    return vulkan_buffer_init_for(buffer, device,
                                  max_u64(nbytes, min_u64(nbytes + nbytes / 2, max_nbytes)),
                                  usage | VULKAN_COPYING, memory, families, error);
}

bool vulkan_workspace_reserve(struct vulkan_workspace *workspace, const struct vulkan_route *route,
                              struct vulkan_extent extent, struct error *error)
{
    struct layout layout = lay_out(route, extent), most = lay_out(route, route->most);
    const uint32_t families[] = {route->family, route->transfer_family};
    return (!uploads(route) ||
            grow(route, &workspace->input, layout.input_nbytes, most.input_nbytes, MEMORY_DEVICE,
                 uses_transfer_queue(route) ? families : NULL, error)) &&
           (!reads_back(route) || grow(route, &workspace->output, layout.output_nbytes,
                                       most.output_nbytes, MEMORY_DEVICE, NULL, error));
}

void vulkan_workspace_release(struct vulkan_workspace *workspace,
                              const struct vulkan_device *device)
{
    vulkan_buffer_release(&workspace->input, device);
    vulkan_buffer_release(&workspace->output, device);
    vulkan_buffer_release(&workspace->scratch, device);
}

static uint32_t timestamp_nbits(const struct vulkan_route *route)
{
    return route->decoder->device->physical->families[route->family].timestampValidBits;
}

bool vulkan_staging_init(struct vulkan_staging *staging, const struct vulkan_route *route,
                         struct error *error)
{
    const struct vulkan_device *device = route->decoder->device;
    VkQueryPoolCreateInfo queries = {
        .sType = VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO,
        .queryType = VK_QUERY_TYPE_TIMESTAMP,
        .queryCount = NTIMESTAMPS,
    };
    *staging = (struct vulkan_staging){.route = route};
    return vulkan_commands_init(&staging->commands, device, route->family, error) &&
           (!uses_transfer_queue(route) ||
            vulkan_commands_init(&staging->upload, device, route->transfer_family, error)) &&
           (!route->is_timed || !timestamp_nbits(route) ||
            vulkan_check(vulkan_create(device, CreateQueryPool, &queries, &staging->timestamps),
                         "create timestamps", error));
}

void vulkan_staging_release(struct vulkan_staging *staging)
{
    if (!staging->route)
        return;
    const struct vulkan_device *device = staging->route->decoder->device;
    vulkan_commands_release(&staging->commands, device);
    vulkan_commands_release(&staging->upload, device);
    vulkan_bindings_release(&staging->bindings, device);
    vulkan_destroy(device, DestroySemaphore, staging->uploaded);
    vulkan_destroy(device, DestroyQueryPool, staging->timestamps);
    vulkan_buffer_release(&staging->input, device);
    vulkan_buffer_release(&staging->output, device);
    *staging = (struct vulkan_staging){0};
}

bool vulkan_staging_reserve(struct vulkan_staging *staging, struct vulkan_extent extent,
                            struct batch *batch, struct error *error)
{
    const struct vulkan_route *route = staging->route;
    struct layout layout = lay_out(route, extent), most = lay_out(route, route->most);
    enum vulkan_memory input = uploads(route)            ? MEMORY_STAGING
                               : host_reads_input(route) ? MEMORY_SHARED_OUTPUT
                                                         : MEMORY_SHARED_INPUT;
    if (!grow(route, &staging->input, layout.input_nbytes, most.input_nbytes, input, NULL, error) ||
        !grow(route, &staging->output, layout.output_nbytes - layout.nleft_out,
              most.output_nbytes - most.nleft_out,
              reads_back(route) ? MEMORY_STAGING : MEMORY_SHARED_OUTPUT, NULL, error))
        return false;
    batch->compressed = staging->input.bytes;
    batch->plain = route->output == GPU_RETURNS ? staging->output.bytes : NULL;
    return true;
}

/* ---- A submission ---- */

/* Some of a batch's tiles, and the buffers that the device works in. */
struct submission {
    struct vulkan_staging *staging;
    struct vulkan_device *device;
    struct layout layout;
    const struct vulkan_buffer *input, *output;
    VkBufferCopy uploads[2], readbacks[2]; /* the tables, and then the tiles */
    uint32_t nuploads;
    bool has_filters;
};

static VkBufferCopy span(uint64_t start, uint64_t end)
{
    return (VkBufferCopy){start, start, end - start};
}

static struct submission submission_of(struct vulkan_staging *staging,
                                       const struct vulkan_workspace *workspace)
{
    const struct vulkan_route *route = staging->route;
    return (struct submission){
        staging,
        route->decoder->device,
        .input = uploads(route) ? &workspace->input : &staging->input,
        .output = reads_back(route) ? &workspace->output : &staging->output,
    };
}

static void write_tables(struct submission *submission, const struct batch *tiles)
{
    struct vulkan_staging *staging = submission->staging;
    const struct layout *layout = &submission->layout;
    enum gpu_method method = staging->route->decoder->mode.method;
    uint8_t *bytes = staging->input.bytes;
    size_t count = 0;
    staging->has_checksums = false;
    for (size_t i = 0; i < tiles->ntiles; i++) {
        const struct tile_origin *origin = &tiles->origins[i];
        if (tiles->faults[i])
            continue;
        struct vulkan_checksums crcs = {origin->has_crcs, origin->compressed_crc,
                                        origin->plain_crc};
        vulkan_write_regions(method, bytes + layout->regions + count * vulkan_region_nbytes(method),
                             &tiles->regions[i], 1, submission->input->address,
                             submission->output->address);
        store_le32(bytes + layout->filters + count * sizeof(uint32_t), origin->filter);
        memcpy(bytes + layout->checksums + count++ * sizeof crcs, &crcs, sizeof crcs);
        submission->has_filters |= origin->filter != 0;
        staging->has_checksums |= origin->has_crcs || origin->stream_part != STREAM_UNCHECKED;
    }
    staging->has_checksums &= staging->route->output == GPU_VERIFIES;
    vulkan_write_count(bytes + layout->count, count);

    const struct region *first = tiles->regions, *last = first + tiles->ntiles - 1;
    submission->nuploads = 2;
    submission->uploads[0] = span(layout->count, layout->input_nbytes);
    submission->uploads[1] = span(first->src_offset, last->src_offset + last->compressed_size);
    submission->readbacks[0] = span(layout->statuses, layout->output_nbytes);
    submission->readbacks[0].dstOffset -= layout->nleft_out;
    submission->readbacks[1] = span(first->dst_offset, last->dst_offset + last->decompressed_size);
}

static void record_timestamp(const struct submission *submission, enum timestamp timestamp)
{
    const struct vulkan_staging *staging = submission->staging;
    const struct vulkan_device *device = submission->device;
    if (!staging->timestamps)
        return;
    if (timestamp == AT_START)
        device->vk.CmdResetQueryPool(staging->commands.buffer, staging->timestamps, 0, NTIMESTAMPS);
    device->vk.CmdWriteTimestamp(staging->commands.buffer, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT,
                                 staging->timestamps, timestamp);
}

/* Begins the recording, with the upload on whichever queue takes it. */
static bool begin(const struct submission *submission, struct error *error)
{
    const struct vulkan_staging *staging = submission->staging;
    const struct vulkan_device *device = submission->device;
    const struct vulkan_commands *upload =
        staging->upload.pool ? &staging->upload : &staging->commands;
    /* The host may have written plain bytes too, which must not land later on the device's. */
    if (!vulkan_commands_begin(&staging->commands, device, error) ||
        (staging->upload.pool && !vulkan_commands_begin(upload, device, error)) ||
        !vulkan_buffer_flush(&staging->input, device, error) ||
        !vulkan_buffer_flush(&staging->output, device, error))
        return false;
    record_timestamp(submission, AT_START);
    if (uploads(staging->route))
        device->vk.CmdCopyBuffer(upload->buffer, staging->input.handle, submission->input->handle,
                                 submission->nuploads, submission->uploads);
    record_timestamp(submission, AFTER_UPLOAD);
    return true;
}

static bool record(const struct submission *submission, const struct vulkan_buffer *scratch,
                   uint32_t ntiles, struct error *error)
{
    struct vulkan_staging *staging = submission->staging;
    const struct vulkan_route *route = staging->route;
    const struct layout *layout = &submission->layout;
    const struct vulkan_buffer *input = submission->input, *output = submission->output;
    VkCommandBuffer commands = staging->commands.buffer;
    VkDescriptorBufferInfo ranges[NBINDINGS] = {
        [BINDING_INPUT] = {input->handle, 0, layout->input_nbytes},
        [BINDING_OUTPUT] = {output->handle, 0, layout->output_nbytes},
        [BINDING_SCRATCH] = {scratch->handle, 0, VK_WHOLE_SIZE},
    };
    if (!vulkan_bindings_set(&staging->bindings, route->decoder, ranges, error))
        return false;
    struct vulkan_job job = {
        .nregions = ntiles,
        .stride = vulkan_region_nbytes(route->decoder->mode.method),
        .regions = input->address + layout->regions,
        .host_regions = staging->input.bytes + layout->regions,
        .statuses = vulkan_place_in(output, layout->statuses),
        .filters = submission->has_filters ? input->address + layout->filters : 0,
        .scratch = scratch->address,
        .scratch_nbytes = scratch->nbytes,
        .checksums = staging->has_checksums ? input->address + layout->checksums : 0,
        .plain_crcs = output->address + layout->crcs,
        .set = staging->bindings.set,
    };
    if (route->is_indirect)
        vulkan_job_make_indirect(&job, route->decoder, vulkan_place_in(input, layout->count));
    vulkan_record(route->decoder, commands, &job);
    record_timestamp(submission, AFTER_DECODE);
    vulkan_record_readback(submission->device, commands, VULKAN_JOB_WRITES, output,
                           &staging->output, submission->readbacks,
                           route->output == GPU_RETURNS ? 2 : 1);
    record_timestamp(submission, AFTER_READBACK);
    return true;
}

/* A binary semaphore joins the two queues, since the command asks for no timeline. */
static bool submit(const struct submission *submission, struct vulkan_submitter submitter,
                   struct error *error)
{
    struct vulkan_staging *staging = submission->staging;
    struct vulkan_device *device = submission->device;
    VkSemaphoreCreateInfo binary = {.sType = VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO};
    if (!staging->upload.pool)
        return vulkan_commands_submit(&staging->commands, device, submitter, NULL, error);
    if ((!staging->uploaded &&
         !vulkan_check(vulkan_create(device, CreateSemaphore, &binary, &staging->uploaded),
                       "create a semaphore", error)) ||
        !vulkan_commands_submit(&staging->upload, device, submitter,
                                &(struct vulkan_order){.signals = staging->uploaded}, error))
        return false;
    if (vulkan_commands_submit(&staging->commands, device, submitter,
                               &(struct vulkan_order){.awaits = staging->uploaded}, error))
        return true;
    /* Nothing will wait for the signal, so the semaphore is of no more use. */
    struct error ignored;
    vulkan_commands_wait(&staging->upload, device, 0, &ignored);
    vulkan_destroy(device, DestroySemaphore, staging->uploaded);
    staging->uploaded = VK_NULL_HANDLE;
    return false;
}

bool vulkan_staging_submit(struct vulkan_staging *staging, struct vulkan_workspace *workspace,
                           struct vulkan_submitter submitter, struct batch *tiles,
                           struct error *error)
{
    const struct vulkan_route *route = staging->route;
    uint32_t ntiles = staging->nsubmitted = 0;
    for (size_t i = 0; i < tiles->ntiles; i++) {
        if (!tiles->faults[i] && route->decoder->mode.method != GPU_COMPUTE &&
            tiles->regions[i].compressed_size > MAX_NATIVE_TILE_NBYTES)
            tiles->faults[i] = TILE_DECLINED;
        ntiles += !tiles->faults[i];
    }
    if (!ntiles)
        return true;
    struct submission submission = submission_of(staging, workspace);
    submission.layout = lay_out(route, vulkan_extent_of(tiles));
    if (!vulkan_workspace_reserve(workspace, route, vulkan_extent_of(tiles), error))
        return false;
    write_tables(&submission, tiles);
    uint64_t scratch_nbytes = min_u64(vulkan_scratch_nbytes(ntiles), route->max_scratch_nbytes);
    if ((submission.has_filters && !grow(route, &workspace->scratch, scratch_nbytes,
                                         route->max_scratch_nbytes, MEMORY_DEVICE, NULL, error)) ||
        !begin(&submission, error) || !record(&submission, &workspace->scratch, ntiles, error) ||
        !submit(&submission, submitter, error))
        return false;
    staging->nsubmitted = ntiles;
    return true;
}

/* The upload has ended by now, but its fence must be seen to before it is used again. */
static bool end_upload(struct vulkan_staging *staging, struct error *error)
{
    return !staging->upload.pool ||
           vulkan_commands_wait(&staging->upload, staging->route->decoder->device, 0, error);
}

bool vulkan_staging_collect(struct vulkan_staging *staging, struct batch *tiles,
                            struct error *error)
{
    if (!staging->nsubmitted)
        return true;
    staging->nsubmitted = 0;
    if (!end_upload(staging, error) ||
        !vulkan_buffer_invalidate(&staging->output, staging->route->decoder->device, error))
        return false;
    struct layout layout = lay_out(staging->route, vulkan_extent_of(tiles));
    const uint8_t *statuses = staging->output.bytes + (layout.statuses - layout.nleft_out);
    const uint8_t *crcs = statuses + (layout.crcs - layout.statuses);
    for (size_t i = 0, at = 0; i < tiles->ntiles; i++) {
        struct tile_origin *origin = &tiles->origins[i];
        struct error cause;
        if (tiles->faults[i])
            continue;
        if (!vulkan_read_status(load_le32(statuses + at), &tiles->faults[i], &cause)) {
            tile_origin_blame(origin, cause.text, error);
            error->kind = ERROR_DEVICE;
            return false;
        }
        /* Compared again here, so that a device that skips the check passes nothing. */
        if (staging->has_checksums && !tiles->faults[i]) {
            if (!origin->has_crcs)
                origin->plain_crc = load_le32(crcs + at);
            if (origin->plain_crc != load_le32(crcs + at))
                tiles->faults[i] = TILE_GPU_MISMATCH;
        }
        at += sizeof(uint32_t);
    }
    return true;
}

bool vulkan_staging_add_times(const struct vulkan_staging *staging, struct gpu_times *times,
                              struct error *error)
{
    const struct vulkan_device *device = staging->route->decoder->device;
    if (!staging->timestamps)
        return true;
    uint64_t ticks[NTIMESTAMPS];
    VkResult result = device->vk.GetQueryPoolResults(device->handle, staging->timestamps, 0,
                                                     NTIMESTAMPS, sizeof ticks, ticks,
                                                     sizeof ticks[0], VK_QUERY_RESULT_64_BIT);
    if (!vulkan_check(result, "read timestamps", error))
        return false;
    uint64_t mask = UINT64_MAX >> (64 - timestamp_nbits(staging->route));
    double period = device->physical->properties.limits.timestampPeriod * 1e-9;
    times->upload += period * (double)((ticks[AFTER_UPLOAD] - ticks[AT_START]) & mask);
    times->decode += period * (double)((ticks[AFTER_DECODE] - ticks[AFTER_UPLOAD]) & mask);
    times->readback += period * (double)((ticks[AFTER_READBACK] - ticks[AFTER_DECODE]) & mask);
    return true;
}

bool vulkan_staging_upload(struct vulkan_staging *staging, struct vulkan_workspace *workspace,
                           struct vulkan_submitter submitter, uint64_t nbytes, struct error *error)
{
    struct submission submission = submission_of(staging, workspace);
    submission.uploads[submission.nuploads++] = span(0, nbytes);
    return vulkan_workspace_reserve(workspace, staging->route, (struct vulkan_extent){1, nbytes, 0},
                                    error) &&
           begin(&submission, error) && submit(&submission, submitter, error) &&
           vulkan_commands_wait(&staging->commands, submission.device, 0, error) &&
           end_upload(staging, error);
}
