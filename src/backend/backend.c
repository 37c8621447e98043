#include "backend/backend.h"

#include <string.h>

#include "backend/checksum.h"

const char *backend_simd_name(enum simd simd)
{
    static const char *const names[] = {"auto", "none", "avx2", "neon"};
    return names[simd];
}

const char *backend_name(const struct backend *backend)
{
    return backend->gpu ? gpu_method_name(gpu_get_info(backend->gpu)->method) : "cpu";
}

void backend_worker_release(struct backend_worker *worker)
{
    decoder_free(worker->decoder);
    if (worker->slot)
        gpu_slot_free(worker->slot);
    *worker = (struct backend_worker){0};
}

static bool verify_compressed(const struct batch *batch, size_t i, struct error *error)
{
    const struct tile_origin *origin = &batch->origins[i];
    return !origin->has_crcs || origin->compressed_crc == checksum_compressed(batch, i) ||
           tile_origin_blame(origin, "damaged (checksum mismatch)", error);
}

static bool decode_tile(const struct backend *backend, struct backend_worker *worker,
                        struct batch *batch, size_t i, struct error *error)
{
    if (!worker->decoder)
        worker->decoder = decoder_new(backend->simd);
    if (!worker->decoder)
        return error_no_memory(error);

    const struct region *region = &batch->regions[i];
    struct decode_result result = decoder_decode(
        worker->decoder, batch->compressed + region->src_offset, region->compressed_size,
        batch->plain + region->dst_offset, region->decompressed_size);
    if (result.status == TILE_OK && result.out_nbytes < region->decompressed_size)
        result.status = TILE_TOO_SHORT;
    return result.status == TILE_OK ||
           tile_origin_blame(&batch->origins[i], tile_status_text(result.status), error);
}

/* Tile by tile, so that each checksum runs over bytes that are in the cache. */
static bool decode_on_cpu(const struct backend *backend, struct backend_worker *worker,
                          struct batch *batch, struct error *error)
{
    for (size_t i = 0; i < batch->ntiles; i++) {
        const struct tile_origin *origin = &batch->origins[i];
        if ((backend->check && !verify_compressed(batch, i, error)) ||
            !decode_tile(backend, worker, batch, i, error))
            return false;
        if (backend->check && origin->has_crcs && origin->plain_crc != checksum_plain(batch, i))
            return tile_origin_blame(origin, "checksum mismatch in the decoded data", error);
    }
    return true;
}

/* The native commands trust their input, so a tile with no checksum is tried on the CPU first.
 * That also yields checksums, by which the GPU's answer is judged. */
static bool guard_gpu(const struct backend *backend, struct backend_worker *worker,
                      struct batch *batch, struct error *error)
{
    bool is_native = gpu_get_info(backend->gpu)->method != GPU_COMPUTE;
    for (size_t i = 0; i < batch->ntiles; i++) {
        if (!verify_compressed(batch, i, error))
            return false;
        if (is_native && !batch->origins[i].has_crcs) {
            if (!decode_tile(backend, worker, batch, i, error))
                return false;
            checksum_stamp(batch, i);
            /* The CPU's bytes must never pass for the GPU's. */
            memset(batch->plain + batch->regions[i].dst_offset, 0,
                   batch->regions[i].decompressed_size);
        }
    }
    return true;
}

static bool decode_on_gpu(const struct backend *backend, struct backend_worker *worker,
                          struct batch *batch, struct error *error)
{
    if (!worker->slot)
        worker->slot = gpu_slot_new(backend->gpu, error);
    if (!worker->slot || (backend->check && !guard_gpu(backend, worker, batch, error)) ||
        !gpu_decode(worker->slot, batch, NULL, error))
        return false;
    for (size_t i = 0; backend->check && i < batch->ntiles; i++) {
        const struct tile_origin *origin = &batch->origins[i];
        if (origin->has_crcs && origin->plain_crc != checksum_plain(batch, i))
            return tile_origin_blame(
                origin, "checksum mismatch in what the GPU decoded; try --backend=cpu", error);
    }
    return true;
}

bool backend_decode(const struct backend *backend, struct backend_worker *worker,
                    struct batch *batch, struct error *error)
{
    if (!batch->ntiles)
        return true;
    return backend->gpu ? decode_on_gpu(backend, worker, batch, error)
                        : decode_on_cpu(backend, worker, batch, error);
}
