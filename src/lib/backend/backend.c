#include "backend/backend.h"

#include <stdlib.h>

#include "backend/checksum.h"
#include "base/gdeflate.h"

const struct backend_type backend_types[BACKEND_NTYPES] = {
    {"cpu", backend_decode_on_cpu, .uses_gpu = false, GPU_FIRST_THAT_WORKS},
    {"gpu", backend_decode_on_gpu, .uses_gpu = true, GPU_FIRST_THAT_WORKS},
    {"ext", backend_decode_on_gpu, .uses_gpu = true, GPU_EXT},
    {"nv", backend_decode_on_gpu, .uses_gpu = true, GPU_NV},
    {"compute", backend_decode_on_gpu, .uses_gpu = true, GPU_COMPUTE},
};

static const struct backend_type *type_for(enum gpu_method method)
{
    const struct backend_type *type = backend_types;
    while (!type->uses_gpu || type->method != method)
        type++;
    return type;
}

const char *gpu_method_name(enum gpu_method method)
{
    return type_for(method)->name;
}

const struct backend_type *backend_type_of(const struct backend *backend)
{
    return backend->gpu ? type_for(gpu_get_info(backend->gpu)->method) : backend_types;
}

const char *backend_simd_name(enum simd simd)
{
    static const char *const names[] = {"auto", "none", "avx2", "avx512", "neon"};
    return names[simd];
}

bool backend_prepare_to_encode(const struct backend *backend, struct backend_worker *worker,
                               struct error *error)
{
    if (backend->filter && !worker->filter_encoder)
        worker->filter_encoder = filter_encoder_new(backend->level, backend->simd);
    if (!backend->filter && !worker->encoder)
        worker->encoder = encoder_new(backend->level, backend->simd);
    return worker->encoder || worker->filter_encoder || error_no_memory(error);
}

bool backend_prepare_to_decode(const struct backend *backend, struct backend_worker *worker,
                               struct error *error)
{
    worker->simd = backend->simd;
    if (!worker->decoder)
        worker->decoder = decoder_new(backend->simd);
    if (!worker->filtered)
        worker->filtered = malloc(2 * (size_t)TILE_NBYTES);
    worker->spare = worker->filtered ? worker->filtered + TILE_NBYTES : NULL;
    return (worker->decoder && worker->filtered) || error_no_memory(error);
}

void backend_worker_release(struct backend_worker *worker)
{
    encoder_free(worker->encoder);
    filter_encoder_free(worker->filter_encoder);
    decoder_free(worker->decoder);
    free(worker->filtered);
    gpu_slot_free(worker->slot);
    *worker = (struct backend_worker){0};
}

static void stamp_batch(const struct backend *backend, struct batch *batch)
{
    for (size_t i = 0; backend->stamp && i < batch->ntiles; i++)
        if (!batch->origins[i].has_crcs && !batch->faults[i])
            checksum_stamp(batch, i);
}

static void encode_tiles(struct backend_worker *worker, struct batch *batch)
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

bool backend_encode(const struct backend *backend, struct backend_worker *worker,
                    struct batch *batch, struct error *error)
{
    if (!batch->ntiles)
        return true;
    if (!backend_prepare_to_encode(backend, worker, error))
        return false;
    encode_tiles(worker, batch);
    stamp_batch(backend, batch);
    return true;
}

bool backend_decode_each(const struct backend *backend, struct backend_worker *worker,
                         struct batch *batch, struct error *error)
{
    if (!batch->ntiles)
        return true;
    if (!backend_prepare_to_decode(backend, worker, error) ||
        !backend_type_of(backend)->decode(backend, worker, batch, error))
        return false;
    stamp_batch(backend, batch);
    return true;
}

bool backend_decode(const struct backend *backend, struct backend_worker *worker,
                    struct batch *batch, struct error *error)
{
    return backend_decode_each(backend, worker, batch, error) && batch_check_faults(batch, error);
}
