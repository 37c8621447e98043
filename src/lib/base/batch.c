#include "base/batch.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/bytes.h"
#include "base/gdeflate.h"

struct batch_limits batch_limits_for(size_t ntiles)
{
    return (struct batch_limits){
        .ntiles = ntiles,
        .compressed_nbytes = max_u64(ntiles * TILE_MAX_ENCODED_NBYTES, TILE_MAX_COMPRESSED_NBYTES),
    };
}

bool batch_init(struct batch *batch, struct batch_limits limits)
{
    *batch = (struct batch){
        .limits = limits,
        .regions = malloc(limits.ntiles * sizeof *batch->regions),
        .origins = malloc(limits.ntiles * sizeof *batch->origins),
        .faults = malloc(limits.ntiles * sizeof *batch->faults),
        .compressed = malloc(limits.compressed_nbytes),
        .plain = malloc(limits.ntiles * TILE_NBYTES),
    };
    if (batch->regions && batch->origins && batch->faults && batch->compressed && batch->plain)
        return true;
    batch_release(batch);
    return false;
}

void batch_release(struct batch *batch)
{
    free(batch->regions);
    free(batch->origins);
    free(batch->faults);
    free(batch->compressed);
    free(batch->plain);
    *batch = (struct batch){0};
}

void batch_clear(struct batch *batch)
{
    batch->ntiles = 0;
    batch->compressed_nbytes = 0;
    batch->plain_nbytes = 0;
}

bool batch_has_room(const struct batch *batch, size_t compressed_nbytes)
{
    return batch->ntiles < batch->limits.ntiles &&
           compressed_nbytes <= batch->limits.compressed_nbytes - batch->compressed_nbytes;
}

struct region *batch_add(struct batch *batch, size_t compressed_nbytes, size_t plain_nbytes,
                         struct tile_origin origin)
{
    batch->origins[batch->ntiles] = origin;
    batch->faults[batch->ntiles] = TILE_OK;
    struct region *region = &batch->regions[batch->ntiles++];
    *region = (struct region){
        .src_offset = batch->compressed_nbytes,
        .dst_offset = batch->plain_nbytes,
        .compressed_size = compressed_nbytes,
        .decompressed_size = plain_nbytes,
    };
    batch->compressed_nbytes += compressed_nbytes;
    batch->plain_nbytes += round_up(plain_nbytes, 4);
    return region;
}

struct batch batch_slice(const struct batch *batch, size_t first, size_t ntiles)
{
    struct batch slice = *batch;
    slice.ntiles = slice.limits.ntiles = ntiles;
    slice.regions += first;
    slice.origins += first;
    slice.faults += first;
    return slice;
}

struct batch batch_rebase(const struct batch *tiles, struct region *regions)
{
    struct batch batch = *tiles;
    batch.regions = regions;
    for (size_t i = 0; i < tiles->ntiles; i++) {
        regions[i] = tiles->regions[i];
        regions[i].src_offset -= tiles->regions[0].src_offset;
        regions[i].dst_offset -= tiles->regions[0].dst_offset;
        batch.compressed_nbytes = regions[i].src_offset + regions[i].compressed_size;
        batch.plain_nbytes = round_up(regions[i].dst_offset + regions[i].decompressed_size, 4);
    }
    return batch;
}

size_t batch_first_fault(const struct batch *batch)
{
    size_t i = 0;
    while (i < batch->ntiles && !batch->faults[i])
        i++;
    return i;
}

bool batch_check_faults(const struct batch *batch, struct error *error)
{
    size_t i = batch_first_fault(batch);
    return i == batch->ntiles || batch_blame(batch, i, error);
}

bool batch_blame(const struct batch *batch, size_t i, struct error *error)
{
    tile_origin_blame(&batch->origins[i], tile_status_text(batch->faults[i]), error);
    return error_advise(error, batch->faults[i] == TILE_GPU_MISMATCH ? ADVICE_CPU : ADVICE_NONE);
}

bool tile_origin_blame(const struct tile_origin *origin, const char *cause, struct error *error)
{
    return error_set(error, "tile %" PRIu64 " at byte %" PRIu64 ": %s", origin->index,
                     origin->file_offset, cause);
}
