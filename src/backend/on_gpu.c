#include "backend/on_gpu.h"

#include <string.h>

#include "backend/checksum.h"
#include "backend/on_cpu.h"

/* The native commands trust their input, so a tile with no checksum is tried on the CPU first.
 * That also yields checksums, by which the GPU's answer is judged. */
static const char *guard_tile(const struct backend *backend, struct backend_worker *worker,
                              struct batch *batch, size_t i)
{
    if (!checksum_compressed_holds(batch, i))
        return CAUSE_DAMAGED;
    if (batch->origins[i].has_crcs || gpu_get_info(backend->gpu)->method == GPU_COMPUTE)
        return NULL;
    const char *fault = on_cpu_decode_tile(worker, batch, i);
    if (fault)
        return fault;
    checksum_stamp(batch, i);
    /* The CPU's bytes must never pass for the GPU's. */
    memset(batch->plain + batch->regions[i].dst_offset, 0, batch->regions[i].decompressed_size);
    return NULL;
}

bool on_gpu_decode(const struct backend *backend, struct backend_worker *worker,
                   struct batch *batch, struct error *error)
{
    if (!worker->slot)
        worker->slot = gpu_slot_new(backend->gpu, error);
    if (!worker->slot)
        return false;
    for (size_t i = 0; i < batch->ntiles; i++) {
        if (backend->check && !batch->faults[i])
            batch->faults[i] = guard_tile(backend, worker, batch, i);
        if (batch->faults[i])
            return tile_origin_blame(&batch->origins[i], batch->faults[i], error);
    }
    if (!gpu_decode(worker->slot, batch, NULL, error))
        return false;
    for (size_t i = 0; backend->check && i < batch->ntiles; i++)
        if (!batch->faults[i] && !checksum_plain_holds(batch, i))
            batch->faults[i] = "checksum mismatch in what the GPU decoded; try --backend=cpu";
    return true;
}
