#include "backend/on_cpu.h"

#include "backend/checksum.h"

void on_cpu_encode(struct backend_worker *worker, struct batch *batch)
{
    for (size_t i = 0; i < batch->ntiles; i++) {
        struct region *region = &batch->regions[i];
        region->compressed_size =
            encoder_encode(worker->encoder, batch->plain + region->dst_offset,
                           region->decompressed_size, batch->compressed + region->src_offset);
    }
}

const char *on_cpu_decode_tile(struct backend_worker *worker, struct batch *batch, size_t i)
{
    const struct region *region = &batch->regions[i];
    struct decode_result result = decoder_decode(
        worker->decoder, batch->compressed + region->src_offset, region->compressed_size,
        batch->plain + region->dst_offset, region->decompressed_size);
    if (result.status == TILE_OK && result.out_nbytes < region->decompressed_size)
        result.status = TILE_TOO_SHORT;
    return result.status == TILE_OK ? NULL : tile_status_text(result.status);
}

static const char *decode_and_check(const struct backend *backend, struct backend_worker *worker,
                                    struct batch *batch, size_t i)
{
    if (backend->check && !checksum_compressed_holds(batch, i))
        return CAUSE_DAMAGED;
    const char *fault = on_cpu_decode_tile(worker, batch, i);
    if (!fault && backend->check && !checksum_plain_holds(batch, i))
        return "checksum mismatch in the decoded data";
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
