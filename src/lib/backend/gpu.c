/* The backends that decode on a GPU: the checks that guard the device and judge its answer. */
#include <string.h>

#include "backend/backend.h"
#include "backend/checksum.h"

/* The native commands trust their input, so a tile with no checksum is tried on the CPU first.
 * That also yields checksums, by which the GPU's answer is judged. */
static enum tile_status guard_tile(enum gpu_method method, struct backend_worker *worker,
                                   struct batch *batch, size_t i)
{
    if (!checksum_compressed_holds(batch, i))
        return TILE_DAMAGED;
    if (batch->origins[i].has_crcs || method == GPU_COMPUTE)
        return TILE_OK;
    enum tile_status fault = backend_decode_tile(worker, batch, i);
    if (fault)
        return fault;
    if (decoder_nblocks(worker->decoder) > GPU_MAX_NBLOCKS)
        return TILE_DECLINED;
    checksum_stamp(batch, i);
    /* The CPU's bytes must never pass for the GPU's. */
    memset(batch->plain + batch->regions[i].dst_offset, 0, batch->regions[i].decompressed_size);
    return TILE_OK;
}

bool backend_decode_on_gpu(const struct backend *backend, struct backend_worker *worker,
                           struct batch *batch, struct error *error)
{
    if (!worker->slot)
        worker->slot = gpu_slot_new(backend->gpu, error);
    if (!worker->slot)
        return false;
    enum gpu_method method = gpu_get_info(backend->gpu)->method;
    for (size_t i = 0; i < batch->ntiles; i++) {
        if (!batch->faults[i] && !filter_is_valid(batch->origins[i].filter))
            batch->faults[i] = TILE_UNKNOWN_FILTER;
        if (backend->check && !batch->faults[i])
            batch->faults[i] = guard_tile(method, worker, batch, i);
    }
    if (!gpu_decode_each(worker->slot, batch, NULL, error))
        return false;
    for (size_t i = 0; i < batch->ntiles; i++) {
        enum tile_status mismatch = TILE_GPU_MISMATCH;
        if (batch->faults[i] == TILE_DECLINED) {
            batch->faults[i] = backend_decode_tile(worker, batch, i);
            mismatch = TILE_PLAIN_MISMATCH;
        }
        if (backend->check && !batch->faults[i] && !checksum_plain_holds(batch, i))
            batch->faults[i] = mismatch;
    }
    return true;
}
