#include "backend/on_cpu.h"

#include "backend/checksum.h"
#include "codec/filter.h"

void on_cpu_encode(struct backend_worker *worker, struct batch *batch)
{
    for (size_t i = 0; i < batch->ntiles; i++) {
        struct region *region = &batch->regions[i];
        const uint8_t *plain = batch->plain + region->dst_offset;
        uint8_t *tile = batch->compressed + region->src_offset;
        region->compressed_size =
            worker->filter_encoder
                ? filter_encoder_encode(worker->filter_encoder, plain, region->decompressed_size,
                                        tile, &batch->origins[i].filter)
                : encoder_encode(worker->encoder, plain, region->decompressed_size, tile);
    }
}

enum tile_status on_cpu_decode_tile(struct backend_worker *worker, struct batch *batch, size_t i)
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
    enum tile_status fault = on_cpu_decode_tile(worker, batch, i);
    if (!fault && backend->check && !checksum_plain_holds(batch, i))
        return TILE_PLAIN_MISMATCH;
    return fault;
}

/* Tile by tile, so that each checksum runs over bytes that are in the cache. */
void on_cpu_decode(const struct backend *backend, struct backend_worker *worker,
                   struct batch *batch)
{
    for (size_t i = 0; i < batch->ntiles; i++)
        if (!batch->faults[i])
            batch->faults[i] = decode_and_check(backend, worker, batch, i);
}
