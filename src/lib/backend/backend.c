#include "backend/backend.h"

#include <stdlib.h>

#include "backend/checksum.h"
#include "backend/on_cpu.h"
#include "backend/on_gpu.h"
#include "base/gdeflate.h"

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
        worker->filtered = malloc(TILE_NBYTES);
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

bool backend_encode(const struct backend *backend, struct backend_worker *worker,
                    struct batch *batch, struct error *error)
{
    if (!batch->ntiles)
        return true;
    if (!backend_prepare_to_encode(backend, worker, error))
        return false;
    on_cpu_encode(worker, batch);
    stamp_batch(backend, batch);
    return true;
}

bool backend_decode_each(const struct backend *backend, struct backend_worker *worker,
                         struct batch *batch, struct error *error)
{
    if (!batch->ntiles)
        return true;
    if (!backend_prepare_to_decode(backend, worker, error))
        return false;
    if (!backend->gpu)
        on_cpu_decode(backend, worker, batch);
    else if (!on_gpu_decode(backend, worker, batch, error))
        return false;
    stamp_batch(backend, batch);
    return true;
}

bool backend_decode(const struct backend *backend, struct backend_worker *worker,
                    struct batch *batch, struct error *error)
{
    return backend_decode_each(backend, worker, batch, error) && batch_check_faults(batch, error);
}
