/* The backends that decode on a GPU: the checks that guard the device and judge its answer.
 *
 * Bytes are verified where they end up: by the host if they come back, and otherwise by the device.
 * The drivers' commands see no tile that the host has not verified. */
#include "backend/backend.h"
#include "backend/checksum.h"

/* Tile `i` alone, with its plain bytes in the worker's spare memory. `region` is room for that. */
static struct batch set_aside(const struct backend_worker *worker, const struct batch *batch,
                              size_t i, struct region *region)
{
    struct batch tile = batch_slice(batch, i, 1);
    *region = batch->regions[i];
    region->dst_offset = 0;
    tile.regions = region;
    tile.plain = worker->spare;
    return tile;
}

/* The native commands trust their input, so a tile with no checksum is tried on the CPU first.
 * That also yields checksums, by which the GPU's answer is judged. */
enum tile_status backend_guard_tile(enum gpu_method method, struct backend_worker *worker,
                                    struct batch *batch, size_t i)
{
    if ((batch->plain || method != GPU_COMPUTE) && !checksum_compressed_holds(batch, i))
        return TILE_DAMAGED;
    if (batch->origins[i].has_crcs || method == GPU_COMPUTE)
        return TILE_OK;
    struct region region;
    struct batch tile = set_aside(worker, batch, i, &region);
    enum tile_status fault = backend_decode_tile(worker, &tile, 0);
    if (fault)
        return fault;
    if (decoder_nblocks(worker->decoder) > GPU_MAX_NBLOCKS)
        return TILE_DECLINED;
    checksum_stamp(&tile, 0);
    return TILE_OK;
}

enum tile_status backend_take_over_tile(bool check, struct backend_worker *worker,
                                        struct batch *batch, size_t i)
{
    struct region region;
    struct batch tile =
        batch->plain ? batch_slice(batch, i, 1) : set_aside(worker, batch, i, &region);
    enum tile_status fault = backend_decode_tile(worker, &tile, 0);
    if (fault || !check)
        return fault;
    if (!tile.origins->has_crcs)
        tile.origins->plain_crc = checksum_plain(&tile, 0);
    return checksum_plain_holds(&tile, 0) ? TILE_OK : TILE_PLAIN_MISMATCH;
}

static bool prepare_slot(const struct backend *backend, struct backend_worker *worker,
                         struct error *error)
{
    if (!worker->slot)
        worker->slot = gpu_slot_new(backend->gpu, error);
    return worker->slot;
}

bool backend_stage(const struct backend *backend, struct backend_worker *worker,
                   struct batch *batch, struct error *error)
{
    return prepare_slot(backend, worker, error) && gpu_stage(worker->slot, batch, error);
}

bool backend_decode_on_gpu(const struct backend *backend, struct backend_worker *worker,
                           struct batch *batch, struct error *error)
{
    if (!prepare_slot(backend, worker, error))
        return false;
    enum gpu_method method = gpu_get_info(backend->gpu)->method;
    for (size_t i = 0; i < batch->ntiles; i++) {
        if (!batch->faults[i] && !filter_is_valid(batch->origins[i].filter))
            batch->faults[i] = TILE_UNKNOWN_FILTER;
        if (backend->check && !batch->faults[i])
            batch->faults[i] = backend_guard_tile(method, worker, batch, i);
    }
    if (!gpu_decode_each(worker->slot, batch, NULL, error))
        return false;
    for (size_t i = 0; i < batch->ntiles; i++) {
        if (batch->faults[i] == TILE_DECLINED)
            batch->faults[i] = backend_take_over_tile(backend->check, worker, batch, i);
        else if (backend->check && batch->plain && !batch->faults[i] &&
                 !checksum_plain_holds(batch, i))
            batch->faults[i] = TILE_GPU_MISMATCH;
    }
    return true;
}
