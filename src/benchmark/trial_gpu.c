/* trial.h for a GPU. Each trial opens the device anew, which times start-up and keeps only one
 * row's buffers on it. */
#include <stdlib.h>

#include "backend/backend.h"
#include "base/bytes.h"
#include "base/clock.h"
#include "benchmark/team.h"
#include "benchmark/trial.h"

struct trial {
    size_t npasses;
    struct gpu *gpu;
    size_t nslots;
    struct gpu_slot *slots[BACKEND_GPU_NWORKERS];

    size_t nbatches;
    struct batch *batches; /* views of the arena and of the next two */
    struct region *regions;
    struct tile_origin *origins;
    const char **faults;

    struct gpu_times sums[BACKEND_GPU_NWORKERS];
};

static bool cut_batches(struct trial *trial, const struct arena *arena, struct error *error)
{
    size_t ntiles = arena->workload->ntiles;
    trial->batches = calloc(ntiles, sizeof *trial->batches);
    trial->regions = calloc(ntiles, sizeof *trial->regions);
    trial->origins = calloc(ntiles, sizeof *trial->origins);
    trial->faults = calloc(ntiles, sizeof *trial->faults);
    if (!trial->faults || !trial->batches || !trial->regions || !trial->origins)
        return error_no_memory(error);

    struct batch *batch = NULL;
    for (size_t i = 0; i < ntiles; i++) {
        const struct region *region = &arena->gdeflate.regions[i];
        if (!batch || !batch_has_room(batch, region->compressed_size)) {
            batch = &trial->batches[trial->nbatches++];
            *batch = (struct batch){
                .limits = gpu_get_info(trial->gpu)->limits,
                .regions = trial->regions + i,
                .origins = trial->origins + i,
                .faults = trial->faults + i,
                .compressed = arena->gdeflate.bytes + region->src_offset,
                .plain = arena->output + region->dst_offset,
            };
        }
        batch_add(batch, region->compressed_size, region->decompressed_size,
                  (struct tile_origin){.index = i, .file_offset = region->src_offset});
    }
    return true;
}

static bool make_slots(struct trial *trial, struct error *error)
{
    for (; trial->nslots < min_u64(trial->nbatches, BACKEND_GPU_NWORKERS); trial->nslots++) {
        trial->slots[trial->nslots] = gpu_slot_new(trial->gpu, error);
        if (!trial->slots[trial->nslots])
            return false;
    }
    return true;
}

/* A slot's first batch pays for its memory. */
static bool warm_slots(struct trial *trial, struct error *error)
{
    struct gpu_times times;
    for (size_t i = 0; i < trial->nslots; i++)
        if (!gpu_decode(trial->slots[i], &trial->batches[i], &times, error))
            return false;
    return true;
}

static bool decode_share(struct member member, struct error *error)
{
    struct trial *trial = member.context;
    struct gpu_times *sum = &trial->sums[member.index], times;
    *sum = (struct gpu_times){0};
    for (size_t pass = 0; pass < trial->npasses; pass++) {
        for (size_t i = member.index; i < trial->nbatches; i += member.nmembers) {
            if (!gpu_decode(trial->slots[member.index], &trial->batches[i], &times, error))
                return false;
            sum->upload += times.upload;
            sum->decode += times.decode;
            sum->readback += times.readback;
        }
    }
    return true;
}

static bool decode_all(struct trial *trial, const struct arena *arena, size_t nslots,
                       double *seconds, struct error *error)
{
    workload_spoil(arena->workload, arena->output);
    return team_run(nslots, decode_share, trial, seconds, error) &&
           workload_verify(arena->workload, arena->output, error);
}

/* The phases are timed one batch at a time, since batches in flight would count each other's
 * time. End to end, they overlap as they do in -d. */
static bool measure(struct trial *trial, const struct arena *arena, double seconds[NPHASES],
                    struct error *error)
{
    double npasses = (double)trial->npasses, elapsed;
    if (!warm_slots(trial, error) || !decode_all(trial, arena, 1, &elapsed, error))
        return false;
    seconds[PHASE_DEVICE] = trial->sums[0].decode / npasses;
    seconds[PHASE_UPLOAD] = trial->sums[0].upload / npasses;
    seconds[PHASE_READBACK] = trial->sums[0].readback / npasses;
    if (trial->nslots > 1 && !decode_all(trial, arena, trial->nslots, &elapsed, error))
        return false;
    seconds[PHASE_END_TO_END] = elapsed / npasses;
    return true;
}

bool trial_on_gpu(const struct arena *arena, struct row *row, struct results *results,
                  double seconds[NPHASES], struct error *error)
{
    double started = clock_seconds();
    struct trial trial = {.npasses = row->npasses, .gpu = gpu_open(&row->gpu, error)};
    if (!trial.gpu) {
        row->state = ROW_MISSING;
        return false;
    }
    results->has_device = true;
    results->device = gpu_get_info(trial.gpu)->device;
    row->gpu.batch_ntiles = gpu_get_info(trial.gpu)->limits.ntiles;

    bool ok = cut_batches(&trial, arena, error) && make_slots(&trial, error);
    seconds[PHASE_STARTUP] = clock_seconds() - started;
    row->nthreads = trial.nslots;
    ok = ok && measure(&trial, arena, seconds, error);

    for (size_t i = 0; i < trial.nslots; i++)
        gpu_slot_free(trial.slots[i]);
    gpu_close(trial.gpu);
    free(trial.batches);
    free(trial.regions);
    free(trial.origins);
    free(trial.faults);
    return ok;
}
