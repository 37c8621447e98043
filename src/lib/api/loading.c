#include "api/loading.h"

#include "api/reader.h"
#include "base/bytes.h"

enum {
    /* The budget, in shares. Each slot has one for its tiles on the host and one on the device, two
     * for their plain bytes, and half each for scratch memory and tables. The joint has two. */
    NSHARES = 5 * LOADING_NSLOTS + 2,
    TABLES_NBYTES_PER_TILE = 320, /* on both sides, with its piece */

    PIECE_ALIGNMENT = 16, /* lets most images do without the joint */

    SIGNAL_PATIENCE_NANOSECONDS = 2000000000,
};

/* ---- Memory ---- */

static void choose_sizes(struct vulkan_route *route, uint64_t budget_nbytes)
{
    const struct vulkan_physical *physical = route->decoder->device->physical;
    struct batch_limits limits = vulkan_submission_limits(physical, route->decoder->mode.method);
    uint64_t share = min_u64(budget_nbytes / NSHARES, physical->max_buffer_nbytes / 4);
    uint64_t nfull = min_u64(2 * share / TILE_NBYTES, limits.ntiles);
    route->most = (struct vulkan_extent){
        .ntiles = min_u64(share / 2 / TABLES_NBYTES_PER_TILE, limits.ntiles),
        .compressed_nbytes = min_u64(share, limits.compressed_nbytes),
        .plain_nbytes = nfull * TILE_NBYTES,
    };
    route->max_scratch_nbytes = vulkan_scratch_nbytes(max_u64(nfull / 4, 1));
}

static bool start_slot(struct loading *loading, struct loading_slot *slot, struct error *error)
{
    const struct vulkan_route *route = &loading->route;
    const struct vulkan_host *host = &loading->device->host;
    struct batch *batch = &slot->batch;
    size_t ntiles = route->most.ntiles;
    batch->regions = vulkan_allocate(host, ntiles * sizeof *batch->regions);
    batch->origins = vulkan_allocate(host, ntiles * sizeof *batch->origins);
    batch->faults = vulkan_allocate(host, ntiles * sizeof *batch->faults);
    slot->pieces = vulkan_allocate(host, ntiles * sizeof *slot->pieces);
    if (!batch->regions || !batch->origins || !batch->faults || !slot->pieces)
        return error_no_memory(error);
    batch->limits = (struct batch_limits){ntiles, route->most.compressed_nbytes};

    /* The output must never grow, since a batch is decoded while the last is still being copied. */
    return vulkan_staging_init(&slot->staging, route, error) &&
           vulkan_staging_reserve(&slot->staging, route->most, batch, error) &&
           vulkan_workspace_reserve(&slot->workspace, route, route->most, error) &&
           vulkan_commands_init(&slot->copies, loading->device, route->family, error);
}

bool loading_start(struct loading *loading, uint64_t budget_nbytes, struct error *error)
{
    VkSemaphoreTypeCreateInfo type = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO,
                                      .semaphoreType = VK_SEMAPHORE_TYPE_TIMELINE};
    VkSemaphoreCreateInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, .pNext = &type};
    loading->device = loading->route.decoder->device;
    choose_sizes(&loading->route, budget_nbytes);
    for (size_t i = 0; i < LOADING_NSLOTS; i++)
        if (!start_slot(loading, &loading->slots[i], error))
            return false;
    return backend_prepare_to_decode(&(struct backend){0}, &loading->worker, error) &&
           vulkan_check(vulkan_create(loading->device, CreateSemaphore, &info, &loading->timeline),
                        "create a semaphore", error);
}

bool loading_prepare_for_images(struct loading *loading, struct error *error)
{
    return loading->joint.handle ||
           vulkan_buffer_init(&loading->joint, loading->device,
                              loading->route.most.plain_nbytes + TEXEL_BLOCK_MAX_NBYTES,
                              VULKAN_COPYING, MEMORY_DEVICE, error);
}

void loading_release(struct loading *loading)
{
    struct vulkan_device *device = loading->device;
    struct loading_slot *slots = loading->slots, *end = slots + LOADING_NSLOTS;
    struct error ignored;
    bool has_finished = true;
    for (struct loading_slot *slot = slots; slot < end; slot++) {
        if (slot->staging.nsubmitted && !device->is_stuck &&
            vulkan_commands_wait(&slot->staging.commands, device, slot->batch.ntiles, &ignored))
            vulkan_staging_collect(&slot->staging, &slot->batch, &ignored);
        if (slot->value && !device->is_stuck)
            has_finished &= vulkan_commands_wait(&slot->copies, device, 0, &ignored);
    }
    /* The fences should be enough, but lavapipe 22.3 may still be busy with the semaphore. */
    VkSemaphoreWaitInfo last = {
        VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, NULL, 0, 1, &loading->timeline, &loading->ncopied};
    if (loading->ncopied && has_finished && !device->is_stuck)
        device->vk.WaitSemaphores(device->handle, &last, SIGNAL_PATIENCE_NANOSECONDS);
    for (struct loading_slot *slot = slots; slot < end; slot++) {
        vulkan_commands_release(&slot->copies, device);
        vulkan_staging_release(&slot->staging);
        vulkan_workspace_release(&slot->workspace, device);
        vulkan_free(&device->host, slot->batch.regions);
        vulkan_free(&device->host, slot->batch.origins);
        vulkan_free(&device->host, slot->batch.faults);
        vulkan_free(&device->host, slot->pieces);
    }
    vulkan_buffer_release(&loading->joint, device);
    vulkan_destroy(device, DestroySemaphore, loading->timeline);
    backend_worker_release(&loading->worker);
}

void loading_fail_request(const struct loading *loading, struct request *request,
                          enum gdtool_result result, const char *cause)
{
    if (request->result != GDTOOL_OK)
        return;
    request->result = result;
    request->cause = vulkan_allocate(&loading->device->host, strlen(cause) + 1);
    if (request->cause)
        memcpy(request->cause, cause, strlen(cause) + 1);
}

static void blame(const struct loading *loading, struct request *request, const struct error *error)
{
    loading_fail_request(loading, request, result_of(false, error, NULL), error->text);
}

/* ---- From the readers to the device ---- */

/* A batch that is being filled. */
struct filling {
    struct loading *loading;
    struct loading_slot *slot;
    bool is_full;

    /* Its last tile, which the next request may share. */
    const struct gdtool_reader *reader;
    struct range held;
};

/* Any tile fits an empty batch, whose input grows if it must. */
static bool make_room(struct filling *filling, const struct tile_entry *tile, struct error *error)
{
    struct batch *batch = &filling->slot->batch;
    struct vulkan_extent extent = filling->loading->route.most;
    filling->is_full =
        batch->ntiles && (!batch_has_room(batch, tile->compressed_nbytes) ||
                          batch->plain_nbytes + tile->plain_nbytes > extent.plain_nbytes);
    if (batch->ntiles)
        return true;
    extent.compressed_nbytes = max_u64(extent.compressed_nbytes, tile->compressed_nbytes);
    batch->limits.compressed_nbytes = extent.compressed_nbytes;
    return vulkan_staging_reserve(&filling->slot->staging, extent, batch, error);
}

/* Reads the tile that holds the range's first byte, unless the batch turns out to be full. */
static bool stage_tile(struct filling *filling, struct gdtool_reader *reader, struct range range,
                       struct error *error)
{
    struct loading *loading = filling->loading;
    struct batch *batch = &filling->slot->batch;
    struct tile_entry tile;
    if (!api_reader_find_tile(reader, range, &tile, error))
        return false;
    if (!tile.plain_nbytes)
        return refuse(error, CAUSE_PAST_END);
    if (!make_room(filling, &tile, error))
        return false;
    if (filling->is_full)
        return true;
    if (!api_reader_take_tile(reader, batch->compressed + batch->compressed_nbytes, error))
        return false;

    size_t i = batch->ntiles;
    batch_add(batch, tile.compressed_nbytes & ~3U, tile.plain_nbytes, tile.origin);
    if (api_reader_checks(reader))
        batch->faults[i] =
            backend_guard_tile(loading->route.decoder->mode.method, &loading->worker, batch, i);
    filling->reader = reader;
    filling->held = (struct range){tile.plain_offset, tile.plain_offset + tile.plain_nbytes};
    return true;
}

/* Adds a piece with as much of the request as fits. */
static bool stage_piece(struct filling *filling, struct request *request, struct error *error)
{
    struct loading_slot *slot = filling->slot;
    struct batch *batch = &slot->batch;
    const struct range *held = &filling->held;
    struct piece piece = {request, .position = request->nstaged};
    struct range left = {request->plain_offset + request->nstaged,
                         request->plain_offset + request->nbytes};
    batch->plain_nbytes = min_u64(round_up(batch->plain_nbytes, PIECE_ALIGNMENT),
                                  filling->loading->route.most.plain_nbytes);
    while (left.start < left.end) {
        bool is_held = filling->reader == request->reader && left.start >= held->start &&
                       left.start < held->end;
        if (!is_held && !stage_tile(filling, request->reader, left, error))
            return false;
        if (filling->is_full)
            break;
        if (!piece.nbytes) {
            piece.first_tile = batch->ntiles - 1;
            piece.nskipped = left.start - held->start;
        }
        piece.nbytes += min_u64(left.end, held->end) - left.start;
        left.start = held->end;
    }
    if (piece.nbytes) {
        slot->pieces[slot->npieces++] = piece;
        request->nstaged += piece.nbytes;
        request->npieces++;
    }
    filling->is_full |= slot->npieces == batch->limits.ntiles;
    return true;
}

static void fill_slot(struct loading *loading, struct loading_slot *slot)
{
    struct filling filling = {loading, .slot = slot};
    batch_clear(&slot->batch);
    slot->npieces = 0;
    while (loading->unread && !filling.is_full) {
        struct request *request = loading->unread;
        struct error error;
        if (request->result == GDTOOL_OK && !stage_piece(&filling, request, &error))
            blame(loading, request, &error);
        if (request_is_read(request))
            loading->unread = request->next;
    }
}

bool loading_fill(struct loading *loading, struct error *error)
{
    while (loading->unread && loading->nsubmitted - loading->ncopied < LOADING_NSLOTS) {
        struct loading_slot *slot = &loading->slots[loading->nsubmitted % LOADING_NSLOTS];
        fill_slot(loading, slot);
        if (!slot->npieces)
            continue;
        if (!vulkan_staging_submit(&slot->staging, &slot->workspace, loading->submitter,
                                   &slot->batch, error))
            return false;
        loading->nsubmitted++;
    }
    return true;
}

/* ---- From the device's statuses to the targets ---- */

/* The command buffer carries the CPU's bytes, so they need no staging memory. */
static void take_over_declined(struct loading *loading, struct loading_slot *slot)
{
    struct batch *batch = &slot->batch;
    bool has_any = false;
    for (size_t i = 0; i < batch->ntiles; i++) {
        if (batch->faults[i] != TILE_DECLINED)
            continue;
        batch->faults[i] = backend_take_over_tile(true, &loading->worker, batch, i);
        if (batch->faults[i])
            continue;
        size_t nbytes = batch->regions[i].decompressed_size;
        memset(loading->worker.spare + nbytes, 0, -nbytes % 4);
        loading->device->vk.CmdUpdateBuffer(slot->copies.buffer, slot->workspace.output.handle,
                                            batch->regions[i].dst_offset, round_up(nbytes, 4),
                                            loading->worker.spare);
        has_any = true;
    }
    if (has_any)
        vulkan_barrier(loading->device, slot->copies.buffer, VULKAN_COPIES, VULKAN_COPIES);
}

static bool verify_piece(const struct batch *batch, const struct piece *piece, struct error *error)
{
    const struct request *request = piece->request;
    uint64_t start = request->plain_offset + piece->position, offset = start - piece->nskipped;
    for (size_t i = piece->first_tile; offset < start + piece->nbytes; i++) {
        struct tile_entry tile = {batch->origins[i], offset,
                                  .plain_nbytes = batch->regions[i].decompressed_size};
        if (batch->faults[i])
            return batch_blame(batch, i, error);
        if (!api_reader_add_to_stream(request->reader, tile, error))
            return false;
        offset += tile.plain_nbytes;
    }
    return true;
}

/* In as few runs as the gaps after short tiles allow. */
static void record_piece(const struct loading *loading, const struct loading_slot *slot,
                         const struct piece *piece)
{
    const struct region *region = &slot->batch.regions[piece->first_tile];
    struct vulkan_run run = {slot->workspace.output.handle, .position = piece->position};
    for (uint64_t nleft = piece->nbytes, nskipped = piece->nskipped; nleft; nskipped = 0) {
        run.offset = region->dst_offset + nskipped;
        run.nbytes = region->decompressed_size - nskipped;
        for (region++; run.nbytes < nleft && region->dst_offset == run.offset + run.nbytes;
             region++)
            run.nbytes += region->decompressed_size;
        run.nbytes = min_u64(run.nbytes, nleft);
        vulkan_record_run(loading->device, slot->copies.buffer, &piece->request->target, run,
                          loading->joint.handle);
        run.position += run.nbytes;
        nleft -= run.nbytes;
    }
}

static bool copy_slot(struct loading *loading, struct loading_slot *slot, struct error *error)
{
    const struct vulkan_device *device = loading->device;
    const struct vulkan_scope anything = {
        VK_PIPELINE_STAGE_ALL_COMMANDS_BIT | VK_PIPELINE_STAGE_HOST_BIT,
        VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT | VK_ACCESS_HOST_READ_BIT,
    };
    struct vulkan_order order = {.signals = loading->timeline, .value = loading->ncopied + 1};
    if (!vulkan_staging_collect(&slot->staging, &slot->batch, error) ||
        !vulkan_commands_begin(&slot->copies, device, error))
        return false;
    vulkan_barrier(device, slot->copies.buffer, VULKAN_JOB_WRITES, VULKAN_COPIES);
    take_over_declined(loading, slot);
    for (const struct piece *piece = slot->pieces; piece < slot->pieces + slot->npieces; piece++) {
        struct error fault;
        if (piece->request->result != GDTOOL_OK)
            continue;
        if (verify_piece(&slot->batch, piece, &fault))
            record_piece(loading, slot, piece);
        else
            blame(loading, piece->request, &fault);
    }
    /* For the application's later commands, and for the slot's next batch. */
    vulkan_barrier(device, slot->copies.buffer, VULKAN_COPIES, anything);
    if (!vulkan_commands_submit(&slot->copies, device, loading->submitter, &order, error))
        return false;
    slot->value = ++loading->ncopied;
    for (size_t i = 0; i < slot->npieces; i++) {
        slot->pieces[i].request->npieces--;
        slot->pieces[i].request->value = slot->value;
    }
    return true;
}

/* Any submission may wait behind those of the other slots. */
static size_t count_tiles(const struct loading *loading)
{
    size_t ntiles = 0;
    for (size_t i = 0; i < LOADING_NSLOTS; i++)
        ntiles += loading->slots[i].batch.ntiles;
    return ntiles;
}

static bool see_to(const struct loading *loading, const struct vulkan_commands *commands,
                   bool waits, bool *is_done, struct error *error)
{
    size_t ntiles = count_tiles(loading);
    *is_done = true;
    return waits ? vulkan_commands_wait(commands, loading->device, ntiles, error)
                 : vulkan_commands_poll(commands, loading->device, ntiles, is_done, error);
}

bool loading_drain(struct loading *loading, bool waits, struct error *error)
{
    for (; loading->ncopied < loading->nsubmitted; waits = false) {
        struct loading_slot *slot = &loading->slots[loading->ncopied % LOADING_NSLOTS];
        bool is_done = true;
        if (slot->value && !see_to(loading, &slot->copies, waits, &is_done, error))
            return false;
        if (!is_done)
            return true;
        slot->value = 0;
        if (slot->staging.nsubmitted &&
            !see_to(loading, &slot->staging.commands, waits, &is_done, error))
            return false;
        if (!is_done)
            return true;
        if (!copy_slot(loading, slot, error))
            return false;
    }
    return true;
}

bool loading_await(struct loading *loading, uint64_t value, struct error *error)
{
    for (struct loading_slot *slot = loading->slots; slot < loading->slots + LOADING_NSLOTS;
         slot++) {
        if (!slot->value || slot->value > value)
            continue;
        if (!vulkan_commands_wait(&slot->copies, loading->device, count_tiles(loading), error))
            return false;
        slot->value = 0;
    }
    return true;
}
