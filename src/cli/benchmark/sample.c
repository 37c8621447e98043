#include "cli/benchmark/sample.h"

#include <libdeflate.h>
#include <stdlib.h>

#include "backend/checksum.h"
#include "base/bytes.h"
#include "base/clock.h"
#include "os/thread.h"

/* ---- Threads ---- */

struct share {
    void *context;
    size_t index, nthreads;
};

typedef bool thread_work(struct share share, struct error *error);

struct runner {
    pthread_t thread;
    thread_work *work;
    struct share share;
    bool ok;
    struct error error;
};

static void *run_share(void *argument)
{
    struct runner *runner = argument;
    runner->ok = runner->work(runner->share, &runner->error);
    return NULL;
}

/* Sets `seconds` to the time until the last thread has finished. The caller is the first. */
static bool run_on_threads(size_t nthreads, thread_work *work, void *context, double *seconds,
                           struct error *error)
{
    struct runner *runners = malloc(max_u64(nthreads, 1) * sizeof *runners);
    if (!runners)
        return error_no_memory(error);
    double started = clock_seconds();
    size_t nstarted = 1;
    for (; nstarted < nthreads; nstarted++) {
        struct runner *runner = &runners[nstarted];
        *runner = (struct runner){.work = work, .share = {context, nstarted, nthreads}};
        if (!thread_start(&runner->thread, run_share, runner))
            break;
    }
    bool ok = nstarted == nthreads ? work((struct share){context, 0, nthreads}, error)
                                   : error_set(error, "cannot start %zu threads", nthreads);
    for (size_t i = 1; i < nstarted; i++) {
        pthread_join(runners[i].thread, NULL);
        if (ok && !runners[i].ok) {
            *error = runners[i].error;
            ok = false;
        }
    }
    *seconds = clock_seconds() - started;
    free(runners);
    return ok;
}

/* ---- Compressing ---- */

struct packer {
    struct batch *packed;
    const struct workload *workload;
    const struct backend *encoding;
};

static bool pack_gdeflate(struct share share, struct error *error)
{
    const struct packer *packer = share.context;
    const struct workload *workload = packer->workload;
    struct backend_worker worker = {0};
    uint8_t *room = malloc(TILE_MAX_ENCODED_NBYTES);
    bool ok = room || error_no_memory(error);
    for (size_t i = share.index; ok && i < workload->ntiles; i += share.nthreads) {
        struct region region = workload_regions(workload)[i];
        struct batch tile = batch_slice(packer->packed, i, 1);
        tile.regions = &region;
        tile.compressed = region.compressed_size ? workload->given.bytes : room;
        tile.plain = workload->plain.bytes;
        if (!region.compressed_size) {
            region.src_offset = 0;
            ok = backend_encode(packer->encoding, &worker, &tile, error);
        }
        struct region *packed = &packer->packed->regions[i];
        packed->compressed_size = region.compressed_size;
        memcpy(packer->packed->compressed + packed->src_offset, tile.compressed + region.src_offset,
               region.compressed_size);
    }
    free(room);
    backend_worker_release(&worker);
    return ok;
}

static bool pack_deflate(struct share share, struct error *error)
{
    const struct packer *packer = share.context;
    struct libdeflate_compressor *compressor = libdeflate_alloc_compressor(packer->encoding->level);
    bool ok = compressor || error_no_memory(error);
    for (size_t i = share.index; ok && i < packer->workload->ntiles; i += share.nthreads) {
        struct region *region = &packer->packed->regions[i];
        region->compressed_size = libdeflate_deflate_compress(
            compressor, packer->workload->plain.bytes + region->dst_offset,
            region->decompressed_size, packer->packed->compressed + region->src_offset,
            region->compressed_size);
        ok = region->compressed_size || error_set(error, "libdeflate cannot compress tile %zu", i);
    }
    libdeflate_free_compressor(compressor);
    return ok;
}

/* Gives each tile room for its worst case, so that threads can write them in any order. */
static bool lay_out(struct batch *packed, const struct workload *workload, size_t nrepeats,
                    struct error *error)
{
    size_t ntiles = workload->ntiles;
    if (!packed->regions) {
        packed->regions = calloc(nrepeats * ntiles, sizeof *packed->regions);
        packed->origins = calloc(nrepeats * ntiles, sizeof *packed->origins);
        packed->faults = calloc(nrepeats * ntiles, sizeof *packed->faults);
    }
    if (!packed->regions || !packed->origins || !packed->faults)
        return error_no_memory(error);
    batch_clear(packed);
    for (size_t i = 0; i < ntiles; i++) {
        const struct region *region = &workload_regions(workload)[i];
        size_t worst_nbytes = region->decompressed_size + (TILE_MAX_ENCODED_NBYTES - TILE_NBYTES);
        batch_add(packed, max_u64(region->compressed_size, worst_nbytes), region->decompressed_size,
                  (struct tile_origin){.index = i, .filter = workload_traits(workload)[i].filter});
    }
    if (!packed->compressed)
        packed->compressed = malloc(nrepeats * packed->compressed_nbytes + 1);
    return packed->compressed || error_no_memory(error);
}

/* With their checksums, as a .gdt file has them. */
static void stamp_and_repeat(struct batch *packed, const struct workload *workload, size_t nrepeats)
{
    struct batch once = *packed;
    once.plain = workload->plain.bytes;
    for (size_t i = 0; i < once.ntiles; i++)
        checksum_stamp(&once, i);
    for (size_t repeat = 1; repeat < nrepeats; repeat++) {
        memcpy(packed->compressed + packed->compressed_nbytes, once.compressed,
               once.compressed_nbytes);
        for (size_t i = 0; i < once.ntiles; i++)
            batch_add(packed, once.regions[i].compressed_size, once.regions[i].decompressed_size,
                      once.origins[i]);
    }
}

bool packed_fill(struct batch *packed, const struct workload *workload, size_t nrepeats,
                 enum packing packing, const struct backend *encoding, size_t nthreads,
                 double *seconds, struct error *error)
{
    struct packer packer = {packed, workload, encoding};
    if (!lay_out(packed, workload, nrepeats, error) ||
        !run_on_threads(nthreads, packing == PACKING_GDEFLATE ? pack_gdeflate : pack_deflate,
                        &packer, seconds, error))
        return false;
    packed->compressed_nbytes = 0;
    for (size_t i = 0; i < workload->ntiles; i++) {
        struct region *region = &packed->regions[i];
        memmove(packed->compressed + packed->compressed_nbytes,
                packed->compressed + region->src_offset, region->compressed_size);
        region->src_offset = packed->compressed_nbytes;
        packed->compressed_nbytes += region->compressed_size;
    }
    stamp_and_repeat(packed, workload, nrepeats);
    return true;
}

/* ---- Decoding on the CPU ---- */

struct cpu_sample {
    const struct workload *workload;
    const struct row *row;
    struct batch tiles;
};

struct tools {
    struct backend_worker worker;
    struct libdeflate_decompressor *inflater;
};

/* A refusal needs no handling here: it leaves the output wrong. */
static void decode_tile(struct cpu_sample *sample, struct tools *tools, size_t i)
{
    const struct region *region = &sample->tiles.regions[i];
    uint8_t *out = sample->tiles.plain + region->dst_offset;
    if (sample->row->kind == ROW_CPU)
        backend_decode_tile(&tools->worker, &sample->tiles, i);
    else if (sample->row->kind == ROW_LIBDEFLATE)
        libdeflate_deflate_decompress(
            tools->inflater, sample->tiles.compressed + region->src_offset, region->compressed_size,
            out, region->decompressed_size, NULL);
    else
        memcpy(out, workload_plain_of(sample->workload, region), region->decompressed_size);
}

static bool decode_share_on_cpu(struct share share, struct error *error)
{
    struct cpu_sample *sample = share.context;
    const struct row *row = sample->row;
    struct tools tools = {0};
    bool ok = true;
    if (row->kind == ROW_CPU)
        ok = backend_prepare_to_decode(&(struct backend){.simd = row->simd}, &tools.worker, error);
    else if (row->kind == ROW_LIBDEFLATE)
        ok = (tools.inflater = libdeflate_alloc_decompressor()) || error_no_memory(error);
    for (size_t pass = 0; ok && pass < row->npasses; pass++)
        for (size_t i = share.index; i < sample->tiles.ntiles; i += share.nthreads)
            decode_tile(sample, &tools, i);
    backend_worker_release(&tools.worker);
    libdeflate_free_decompressor(tools.inflater);
    return ok;
}

bool sample_on_cpu(const struct arena *arena, const struct row *row, struct timing *timing,
                   struct error *error)
{
    struct cpu_sample sample = {arena->workload, row,
                                row->kind == ROW_LIBDEFLATE ? arena->deflate : arena->gdeflate};
    sample.tiles.plain = arena->output;
    workload_spoil(arena->workload, &sample.tiles);
    if (!run_on_threads(row->nthreads, decode_share_on_cpu, &sample, &timing->elapsed, error))
        return false;
    timing->phases[PHASE_END_TO_END] = timing->elapsed / (double)(row->npasses * arena->nrepeats);
    return workload_verify(arena->workload, &sample.tiles, error);
}

/* ---- Decoding on a GPU ---- */

/* Each has slots of its own, so only one row's buffers are on the device. */
struct gpu_sample {
    const struct arena *arena;
    const struct row *row;
    size_t npasses, nbatches; /* of the run that is under way */
    struct backend_worker workers[GPU_MAX_NSLOTS];
    struct gpu_times sums[GPU_MAX_NSLOTS];
};

static struct batch batch_at(const struct gpu_sample *sample, size_t index)
{
    const struct batch *all = &sample->arena->gdeflate;
    size_t ntiles = sample->row->batch_ntiles;
    size_t first = index * divide_up(all->ntiles, ntiles) / sample->row->nbatches * ntiles;
    struct batch batch = batch_slice(all, first, min_u64(ntiles, all->ntiles - first));
    batch.plain = sample->arena->output;
    return batch;
}

static void decline_heavy_tiles(const struct workload *workload, struct batch *batch)
{
    for (size_t i = 0; i < batch->ntiles; i++) {
        bool is_heavy = workload_traits(workload)[batch->origins[i].index].has_many_blocks;
        batch->faults[i] = is_heavy ? TILE_DECLINED : TILE_OK;
    }
}

static bool decode_batch(const struct workload *workload, struct backend_worker *worker,
                         struct batch batch, struct gpu_times *sum, struct error *error)
{
    struct gpu_times times;
    decline_heavy_tiles(workload, &batch);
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

static bool decode_share_on_gpu(struct share share, struct error *error)
{
    struct gpu_sample *sample = share.context;
    sample->sums[share.index] = (struct gpu_times){0};
    for (size_t pass = 0; pass < sample->npasses; pass++)
        for (size_t i = share.index; i < sample->nbatches; i += share.nthreads)
            if (!decode_batch(sample->arena->workload, &sample->workers[share.index],
                              batch_at(sample, i), &sample->sums[share.index], error))
                return false;
    return true;
}

/* A slot's first batch pays for its memory, which is nothing beside a software device's work. */
static bool warm_up(struct gpu_sample *sample, bool is_software, double seconds,
                    struct error *error)
{
    double deadline = clock_seconds() + seconds, ignored;
    sample->npasses = 1;
    sample->nbatches = sample->row->nthreads;
    do
        if (!is_software &&
            !run_on_threads(sample->row->nthreads, decode_share_on_gpu, sample, &ignored, error))
            return false;
    while (clock_seconds() < deadline);
    return true;
}

static bool decode_all(struct gpu_sample *sample, size_t nthreads, double *seconds,
                       struct error *error)
{
    const struct workload *workload = sample->arena->workload;
    sample->npasses = sample->row->npasses;
    sample->nbatches = sample->row->nbatches;
    for (size_t i = 0; i < sample->nbatches; i++) {
        struct batch batch = batch_at(sample, i);
        workload_spoil(workload, &batch);
    }
    bool ok = run_on_threads(nthreads, decode_share_on_gpu, sample, seconds, error);
    for (size_t i = 0; ok && i < sample->nbatches; i++) {
        struct batch batch = batch_at(sample, i);
        ok = workload_verify(workload, &batch, error);
    }
    return ok;
}

/* How many times over a run decodes the workload. */
static double count_passes(const struct gpu_sample *sample)
{
    uint64_t nbytes = 0;
    for (size_t i = 0; i < sample->row->nbatches; i++) {
        struct batch batch = batch_at(sample, i);
        for (size_t j = 0; j < batch.ntiles; j++)
            nbytes += batch.regions[j].decompressed_size;
    }
    return (double)(sample->row->npasses * nbytes) / (double)sample->arena->workload->plain_nbytes;
}

/* The phases are timed one batch at a time, since batches in flight would count each other's
 * time. End to end, they overlap as they do in -d. */
static bool measure(struct gpu_sample *sample, struct timing *timing, struct error *error)
{
    double npasses = count_passes(sample);
    size_t nthreads = sample->row->nthreads;
    if (!decode_all(sample, 1, &timing->elapsed, error))
        return false;
    timing->phases[PHASE_DEVICE] = sample->sums[0].decode / npasses;
    timing->phases[PHASE_UPLOAD] = sample->sums[0].upload / npasses;
    timing->phases[PHASE_READBACK] = sample->sums[0].readback / npasses;
    if (nthreads > 1 && !decode_all(sample, nthreads, &timing->elapsed, error))
        return false;
    timing->phases[PHASE_END_TO_END] = timing->elapsed / npasses;
    return true;
}

bool sample_on_gpu(const struct arena *arena, struct gpu *gpu, const struct row *row,
                   double warm_up_seconds, struct timing *timing, struct error *error)
{
    struct gpu_sample sample = {.arena = arena, .row = row};
    bool ok = gpu_reshape(gpu, row->is_indirect, row->batch_ntiles, error);
    for (size_t i = 0; ok && i < row->nthreads; i++)
        ok = backend_prepare_to_decode(&(struct backend){0}, &sample.workers[i], error) &&
             (sample.workers[i].slot = gpu_slot_new(gpu, error));
    ok = ok && warm_up(&sample, gpu_get_info(gpu)->device.is_software, warm_up_seconds, error) &&
         measure(&sample, timing, error);

    for (size_t i = 0; i < row->nthreads; i++)
        backend_worker_release(&sample.workers[i]);
    gpu_trim(gpu);
    return ok;
}

/* ---- Loading into a GPU's memory ---- */

struct load_sample {
    struct gpu_sample batches;
    struct backend backend; /* with no GPU for WAY_CPU */
    double host_seconds[GPU_MAX_NSLOTS];
};

/* One thread's. */
struct room {
    uint8_t tile[TILE_MAX_COMPRESSED_NBYTES];
    struct region regions[]; /* a batch's worth */
};

/* The copy stands for reading a file that the system has in its cache. */
static bool load_batch(const struct load_sample *sample, struct backend_worker *worker,
                       struct batch tiles, struct room *room, struct error *error)
{
    const uint8_t *file = tiles.compressed + tiles.regions->src_offset;
    struct batch batch = batch_rebase(&tiles, room->regions), staged = batch;
    if (sample->backend.gpu) {
        decline_heavy_tiles(sample->batches.arena->workload, &batch);
        if (!gpu_stage(worker->slot, &batch, error))
            return false;
        memcpy(batch.compressed, file, batch.compressed_nbytes);
        return backend_decode(&sample->backend, worker, &batch, error);
    }
    staged.compressed_nbytes = batch.plain_nbytes;
    staged.plain_nbytes = 0;
    if (!gpu_stage(worker->slot, &staged, error))
        return false;
    for (size_t i = 0; i < batch.ntiles; i++) {
        struct region region = batch.regions[i];
        struct batch tile = batch_slice(&batch, i, 1);
        tile.compressed = memcpy(room->tile, file + region.src_offset, region.compressed_size);
        tile.plain = staged.compressed;
        tile.regions = &region;
        tile.faults[0] = TILE_OK;
        region.src_offset = 0;
        if (!backend_decode(&sample->backend, worker, &tile, error))
            return false;
    }
    return gpu_upload(worker->slot, batch.plain_nbytes, error);
}

static bool load_share(struct share share, struct error *error)
{
    struct load_sample *sample = share.context;
    struct gpu_sample *batches = &sample->batches;
    struct room *room = malloc(sizeof *room + batches->row->batch_ntiles * sizeof *room->regions);
    double started = clock_thread_seconds();
    bool ok = room || error_no_memory(error);
    for (size_t i = share.index; ok && i < batches->nbatches; i += share.nthreads)
        ok = load_batch(sample, &batches->workers[share.index], batch_at(batches, i), room, error);
    sample->host_seconds[share.index] = clock_thread_seconds() - started;
    free(room);
    return ok;
}

/* The first run is not timed: it pays for the memory and the shader, and raises the clocks. */
bool sample_load(const struct arena *arena, struct gpu *gpu, const struct row *row, enum way way,
                 double *seconds, double *host_seconds, struct error *error)
{
    struct load_sample sample = {
        .batches = {arena, row, .nbatches = row->nthreads},
        .backend = {way == WAY_GPU ? gpu : NULL, .check = true},
    };
    struct backend_worker *workers = sample.batches.workers;
    gpu_reroute(gpu, way == WAY_GPU ? GPU_VERIFIES : GPU_RETURNS, false);
    bool ok = gpu_reshape(gpu, row->is_indirect, row->batch_ntiles, error);
    for (size_t i = 0; ok && i < row->nthreads; i++)
        ok = (workers[i].slot = gpu_slot_new(gpu, error));
    ok = ok && run_on_threads(row->nthreads, load_share, &sample, seconds, error);
    sample.batches.nbatches = row->nbatches;
    ok = ok && run_on_threads(row->nthreads, load_share, &sample, seconds, error);

    *host_seconds = 0;
    for (size_t i = 0; i < row->nthreads; i++) {
        *host_seconds += sample.host_seconds[i] / (double)arena->nrepeats;
        backend_worker_release(&workers[i]);
    }
    *seconds /= (double)arena->nrepeats;
    gpu_reroute(gpu, GPU_RETURNS, true);
    return ok;
}
