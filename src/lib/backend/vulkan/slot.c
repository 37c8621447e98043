/* Cuts a batch into submissions that no watchdog will mind, and gives each tile its verdict. */
#include <stdlib.h>

#include "backend/vulkan/trip.h"
#include "base/gdeflate.h"
#include "shaders/interface.h"

struct gpu_slot {
    struct trip trip;
    struct region regions[]; /* of one submission, from the start of its buffers */
};

struct gpu_slot *gpu_slot_new(struct gpu *gpu, struct error *error)
{
    struct gpu_slot *slot =
        malloc(sizeof *slot + gpu->sizing.submission.ntiles * sizeof *slot->regions);
    if (slot ? trip_init(&slot->trip, gpu, error) : error_no_memory(error))
        return slot;
    gpu_slot_free(slot);
    return NULL;
}

void gpu_slot_free(struct gpu_slot *slot)
{
    if (slot)
        trip_release(&slot->trip);
    free(slot);
}

/* The tiles from `first` that one submission can take, up to the next that has a fault. */
static struct batch next_piece(struct gpu_slot *slot, const struct batch *batch, size_t first)
{
    const struct region *start = &batch->regions[first];
    struct batch piece = {
        .limits = slot->trip.gpu->sizing.submission,
        .regions = slot->regions,
        .origins = batch->origins + first,
        .faults = batch->faults + first,
        .compressed = batch->compressed + start->src_offset,
        .plain = batch->plain + start->dst_offset,
    };
    for (size_t i = first;
         i < batch->ntiles && !batch->faults[i] && piece.ntiles < piece.limits.ntiles; i++) {
        struct region region = batch->regions[i];
        region.src_offset -= start->src_offset;
        region.dst_offset -= start->dst_offset;
        uint64_t plain_end = round_up(region.dst_offset + region.decompressed_size, 4);
        if (region.src_offset + region.compressed_size > piece.limits.compressed_nbytes ||
            plain_end > piece.limits.ntiles * TILE_NBYTES)
            break;
        piece.regions[piece.ntiles++] = region;
        piece.compressed_nbytes = region.src_offset + region.compressed_size;
        piece.plain_nbytes = plain_end;
    }
    return piece;
}

static bool read_statuses(const struct trip *trip, struct batch *piece, struct error *error)
{
    for (size_t i = 0; i < piece->ntiles; i++) {
        uint32_t status = compute_status(&trip->submission, i);
        if (status == STATUS_TOO_MANY_BLOCKS || status == STATUS_CUT_SHORT)
            piece->faults[i] = TILE_DECLINED;
        else if (status > STATUS_TOO_SHORT)
            return tile_origin_blame(&piece->origins[i], compute_status_text(status), error);
        else if (status != STATUS_OK)
            piece->faults[i] = (enum tile_status)status;
    }
    return true;
}

bool slot_decode(struct gpu_slot *slot, enum gpu_method method, struct batch *batch,
                 struct gpu_times *times, struct error *error)
{
    for (size_t i = 0; method != GPU_COMPUTE && i < batch->ntiles; i++)
        if (!batch->faults[i] && batch->regions[i].compressed_size > SIZING_MAX_NATIVE_TILE_NBYTES)
            batch->faults[i] = TILE_DECLINED;

    struct gpu_times sum = {.decode = slot->trip.timestamps ? 0 : -1};
    for (size_t first = 0; first < batch->ntiles;) {
        struct batch piece = next_piece(slot, batch, first);
        if (piece.ntiles && (!trip_run(&slot->trip, method, &piece, &sum, error) ||
                             (method == GPU_COMPUTE && !read_statuses(&slot->trip, &piece, error))))
            return false;
        first += max_u64(piece.ntiles, 1);
    }
    for (size_t i = 0; i < batch->ntiles; i++)
        if (batch->faults[i] == TILE_DECLINED)
            slot->trip.gpu->ntiles_left_to_cpu++;
    if (times)
        *times = sum;
    return true;
}

bool gpu_decode_each(struct gpu_slot *slot, struct batch *batch, struct gpu_times *times,
                     struct error *error)
{
    return slot_decode(slot, slot->trip.gpu->info.method, batch, times, error);
}
