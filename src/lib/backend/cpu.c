/* The backend that decodes on the CPU. */
#include "backend/backend.h"
#include "backend/checksum.h"
#include "codec/filter.h"

enum tile_status backend_decode_tile(struct backend_worker *worker, struct batch *batch, size_t i)
{
    const struct region *region = &batch->regions[i];
    uint32_t filter = batch->origins[i].filter;
    if (!filter_is_valid(filter))
        return TILE_UNKNOWN_FILTER;
    uint8_t *plain = batch->plain + region->dst_offset;
    struct decode_result result = decoder_decode(
        worker->decoder, batch->compressed + region->src_offset, region->compressed_size,
        filter ? worker->filtered : plain, region->decompressed_size);
    if (result.status == TILE_OK && result.out_nbytes < region->decompressed_size)
        result.status = TILE_TOO_SHORT;
    if (result.status != TILE_OK)
        return result.status;
    batch->origins[i].spare_nbytes = (uint32_t)(region->compressed_size - result.in_nbytes);
    if (filter)
        filter_undo(worker->simd, filter, worker->filtered, result.out_nbytes, plain);
    return TILE_OK;
}

static enum tile_status decode_and_check(const struct backend *backend,
                                         struct backend_worker *worker, struct batch *batch,
                                         size_t i)
{
    if (backend->check && !checksum_compressed_holds(batch, i))
        return TILE_DAMAGED;
    enum tile_status fault = backend_decode_tile(worker, batch, i);
    if (!fault && backend->check && !checksum_plain_holds(batch, i))
        return TILE_PLAIN_MISMATCH;
    return fault;
}

/* Tile by tile, so that each checksum runs over bytes that are in the cache. */
bool backend_decode_on_cpu(const struct backend *backend, struct backend_worker *worker,
                           struct batch *batch, struct error *error)
{
    (void)error;
    for (size_t i = 0; i < batch->ntiles; i++)
        if (!batch->faults[i])
            batch->faults[i] = decode_and_check(backend, worker, batch, i);
    return true;
}
