/* trial.h for a GPU. Each trial has slots of its own, so only one row's buffers are on the device.
 */
#include "backend/backend.h"
#include "base/bytes.h"
#include "base/clock.h"
#include "cli/benchmark/team.h"
#include "cli/benchmark/trial.h"

struct trial {
    const struct arena *arena;
    const struct row *row;
    size_t npasses, nbatches; /* of the run that is under way */
    struct backend_worker workers[GPU_MAX_NSLOTS];
    struct gpu_times sums[GPU_MAX_NSLOTS];
};

static struct batch batch_at(const struct trial *trial, size_t index)
{
    const struct batch *all = &trial->arena->gdeflate;
    size_t ntiles = trial->row->batch_ntiles;
    size_t first = index * divide_up(all->ntiles, ntiles) / trial->row->nbatches * ntiles;
    struct batch batch = batch_slice(all, first, min_u64(ntiles, all->ntiles - first));
    batch.plain = trial->arena->output;
    return batch;
}

static bool decode_batch(const struct workload *workload, struct backend_worker *worker,
                         struct batch batch, struct gpu_times *sum, struct error *error)
{
    struct gpu_times times;
    for (size_t i = 0; i < batch.ntiles; i++) {
        bool is_heavy = workload_traits(workload)[batch.origins[i].index].has_many_blocks;
        batch.faults[i] = is_heavy ? TILE_DECLINED : TILE_OK;
    }
    if (!gpu_decode_each(worker->slot, &batch, &times, error))
        return false;
    for (size_t i = 0; i < batch.ntiles; i++) {
        if (batch.faults[i] == TILE_DECLINED) {
            double started = clock_seconds();
            batch.faults[i] = backend_decode_tile(worker, &batch, i);
            times.decode += clock_seconds() - started;
        }
        if (batch.faults[i])
            return error_set(error, "tile %zu: %s", (size_t)batch.origins[i].index,
                             tile_status_text(batch.faults[i]));
    }
    sum->upload += times.upload;
    sum->decode += times.decode;
    sum->readback += times.readback;
    return true;
}

static bool decode_share(struct member member, struct error *error)
{
    struct trial *trial = member.context;
    trial->sums[member.index] = (struct gpu_times){0};
    for (size_t pass = 0; pass < trial->npasses; pass++)
        for (size_t i = member.index; i < trial->nbatches; i += member.nmembers)
            if (!decode_batch(trial->arena->workload, &trial->workers[member.index],
                              batch_at(trial, i), &trial->sums[member.index], error))
                return false;
    return true;
}

/* A slot's first batch pays for its memory, which is nothing beside a software device's work. */
static bool warm_up(struct trial *trial, bool is_software, double seconds, struct error *error)
{
    double deadline = clock_seconds() + seconds, ignored;
    trial->npasses = 1;
    trial->nbatches = trial->row->nthreads;
    do
        if (!is_software && !team_run(trial->row->nthreads, decode_share, trial, &ignored, error))
            return false;
    while (clock_seconds() < deadline);
    return true;
}

static bool decode_all(struct trial *trial, size_t nthreads, double *seconds, struct error *error)
{
    const struct workload *workload = trial->arena->workload;
    trial->npasses = trial->row->npasses;
    trial->nbatches = trial->row->nbatches;
    for (size_t i = 0; i < trial->nbatches; i++) {
        struct batch batch = batch_at(trial, i);
        workload_spoil(workload, &batch);
    }
    bool ok = team_run(nthreads, decode_share, trial, seconds, error);
    for (size_t i = 0; ok && i < trial->nbatches; i++) {
        struct batch batch = batch_at(trial, i);
        ok = workload_verify(workload, &batch, error);
    }
    return ok;
}

/* How many times over a run decodes the workload. */
static double count_passes(const struct trial *trial)
{
    uint64_t nbytes = 0;
    for (size_t i = 0; i < trial->row->nbatches; i++) {
        struct batch batch = batch_at(trial, i);
        for (size_t j = 0; j < batch.ntiles; j++)
            nbytes += batch.regions[j].decompressed_size;
    }
    return (double)(trial->row->npasses * nbytes) / (double)trial->arena->workload->plain_nbytes;
}

/* The phases are timed one batch at a time, since batches in flight would count each other's
 * time. End to end, they overlap as they do in -d. */
static bool measure(struct trial *trial, struct timing *timing, struct error *error)
{
    double npasses = count_passes(trial);
    size_t nthreads = trial->row->nthreads;
    if (!decode_all(trial, 1, &timing->elapsed, error))
        return false;
    timing->phases[PHASE_DEVICE] = trial->sums[0].decode / npasses;
    timing->phases[PHASE_UPLOAD] = trial->sums[0].upload / npasses;
    timing->phases[PHASE_READBACK] = trial->sums[0].readback / npasses;
    if (nthreads > 1 && !decode_all(trial, nthreads, &timing->elapsed, error))
        return false;
    timing->phases[PHASE_END_TO_END] = timing->elapsed / npasses;
    return true;
}

bool trial_on_gpu(const struct arena *arena, const struct rig *rig, const struct row *row,
                  double warm_up_seconds, struct timing *timing, struct error *error)
{
    struct gpu *gpu = rig->methods[row->method].gpu;
    struct trial trial = {.arena = arena, .row = row};
    bool ok = gpu_reshape(gpu, row->is_indirect, row->batch_ntiles, error);
    for (size_t i = 0; ok && i < row->nthreads; i++)
        ok = backend_prepare_to_decode(&(struct backend){0}, &trial.workers[i], error) &&
             (trial.workers[i].slot = gpu_slot_new(gpu, error));
    ok = ok && warm_up(&trial, gpu_get_info(gpu)->device.is_software, warm_up_seconds, error) &&
         measure(&trial, timing, error);

    for (size_t i = 0; i < row->nthreads; i++)
        backend_worker_release(&trial.workers[i]);
    gpu_trim(gpu);
    return ok;
}
