#include "stream/pool.h"

#include <stdlib.h>

#include "base/bytes.h"
#include "os/thread.h"

#define CAUSE_STOPPED "stopped by an earlier error"

enum {
    /* A batch should stay in a core's cache, and be long enough to hide the hand-over. */
    ENCODE_BATCH_NTILES = 4,
    DECODE_BATCH_NTILES = 8,

    MAX_NSLOTS = RING_MAX_NWORKERS + 128,
    MAX_NCHUNKS = 1024,

    /* The reader, a segment or a spool that waits to be written, and room for them to grow. */
    SHARED_NBYTES = 32 << 20,
    DECODER_NBYTES = 1 << 20,
    SHARED_NFILES = 8,

    MAX_NLOADED_IN_BATCH = 16, /* whole files, that a worker reads */
};

struct slot {
    struct batch own;
    struct batch batch;           /* the same, but on a GPU its bytes move to staging memory */
    struct backend_worker on_gpu; /* has that memory, which must last until it is written */
    struct chunk *chunks;
    size_t nchunks;
};

struct pool {
    struct pool_options options;
    size_t nworkers; /* 0 for no threads */
    size_t nslots, max_nchunks;
    struct batch_limits limits;
    struct slot *slots;
    struct backend_worker *workers;
};

struct run {
    struct pool *pool;
    const struct job_queue *queue;
    atomic_bool is_stopped;

    /* The reading thread's. */
    size_t next_index;
    struct job *job; /* NULL between jobs */
};

static void set_nworkers(struct pool *pool, size_t nworkers)
{
    /* Spare slots let workers run past a slow batch. Large batches cost too much for that. */
    bool is_large = pool->options.backend.gpu || pool->options.batch_ntiles;
    pool->nworkers = nworkers;
    pool->nslots = !nworkers ? 1 : is_large ? nworkers + 2 : min_u64(4 * nworkers, MAX_NSLOTS);
}

static bool fits_memory(const struct pool *pool)
{
    const struct pool_options *options = &pool->options;
    uint64_t batch_nbytes = pool->limits.compressed_nbytes + pool->limits.ntiles * TILE_NBYTES;
    uint64_t worker_nbytes = THREAD_STACK_NBYTES + DECODER_NBYTES;
    if (options->encodes)
        worker_nbytes += options->backend.filter ? filter_encoder_max_nbytes(options->backend.level)
                                                 : encoder_max_nbytes(options->backend.level);
    if (options->backend.gpu)
        batch_nbytes *= 2; /* with what the device sees of the host's memory */
    uint64_t nbytes =
        SHARED_NBYTES + pool->nslots * batch_nbytes + pool_nworkers(pool) * worker_nbytes;
    return !options->max_nbytes || nbytes <= options->max_nbytes;
}

/* A batch keeps one input and one output open, and where it spans files, more inputs. */
static bool fits_files(const struct pool *pool)
{
    uint64_t nfiles =
        SHARED_NFILES + pool->nslots * (pool->max_nchunks > 1 ? 3 + MAX_NLOADED_IN_BATCH : 2);
    return !pool->options.max_nfiles || nfiles <= pool->options.max_nfiles;
}

static void choose_sizes(struct pool *pool)
{
    const struct pool_options *options = &pool->options;
    size_t ntiles = options->nthreads ? ENCODE_BATCH_NTILES : 1;
    struct batch_limits to_encode = {ntiles, ntiles * TILE_MAX_ENCODED_NBYTES};
    pool->limits = options->encodes        ? to_encode
                   : options->backend.gpu  ? gpu_get_info(options->backend.gpu)->limits
                   : options->batch_ntiles ? batch_limits_for(options->batch_ntiles)
                                           : batch_limits_for(DECODE_BATCH_NTILES);
    set_nworkers(pool, options->nthreads);

    /* On the CPU, small files are better spread over the workers. */
    pool->max_nchunks = 1;
    if (options->backend.gpu && options->max_njobs > 1)
        pool->max_nchunks = min_u64(min_u64(options->max_njobs, pool->limits.ntiles), MAX_NCHUNKS);

    /* Large batches are missed less than threads. */
    while (pool->limits.ntiles > DECODE_BATCH_NTILES && !fits_memory(pool)) {
        struct batch_limits half = batch_limits_for(pool->limits.ntiles / 2);
        half.compressed_nbytes = min_u64(half.compressed_nbytes, pool->limits.compressed_nbytes);
        pool->limits = half;
    }
    while (pool->nworkers && !(fits_memory(pool) && fits_files(pool)))
        set_nworkers(pool, pool->nworkers - 1);
}

static bool prepare_slot(void *context, size_t number)
{
    const struct pool *pool = ((struct run *)context)->pool;
    struct slot *slot = &pool->slots[number];
    if (!slot->chunks)
        slot->chunks = malloc(pool->max_nchunks * sizeof *slot->chunks);
    return slot->chunks && (slot->own.regions || batch_init(&slot->own, pool->limits));
}

static bool prepare_worker(void *context, size_t number)
{
    const struct pool *pool = ((struct run *)context)->pool;
    struct error ignored;
    return (pool->options.encodes ? backend_prepare_to_encode : backend_prepare_to_decode)(
        &pool->options.backend, &pool->workers[number], &ignored);
}

struct pool *pool_new(const struct pool_options *options, struct error *error)
{
    struct pool *pool = calloc(1, sizeof *pool);
    if (pool) {
        pool->options = *options;
        choose_sizes(pool);
        pool->slots = calloc(pool->nslots, sizeof *pool->slots);
        pool->workers = calloc(pool_nworkers(pool), sizeof *pool->workers);
        struct run run = {.pool = pool};
        if (pool->slots && pool->workers && prepare_slot(&run, 0) && prepare_worker(&run, 0))
            return pool;
    }
    pool_free(pool);
    (void)error_no_memory(error);
    return NULL;
}

void pool_free(struct pool *pool)
{
    if (!pool)
        return;
    for (size_t i = 0; pool->slots && i < pool->nslots; i++) {
        batch_release(&pool->slots[i].own);
        backend_worker_release(&pool->slots[i].on_gpu);
        free(pool->slots[i].chunks);
    }
    for (size_t i = 0; pool->workers && i < pool_nworkers(pool); i++)
        backend_worker_release(&pool->workers[i]);
    free(pool->slots);
    free(pool->workers);
    free(pool);
}

size_t pool_nworkers(const struct pool *pool)
{
    return max_u64(pool->nworkers, 1);
}

size_t pool_max_nopen(const struct pool *pool, size_t njobs)
{
    return max_u64(min_u64(pool->nslots * pool->max_nchunks, njobs), 1);
}

/* A file stays open until its worker has read it, so a batch can wait for only a few. */
bool pool_should_load(const struct pool *pool, uint64_t nbytes)
{
    return nbytes > TILE_NBYTES && (pool->max_nchunks == 1 ||
                                    nbytes > pool->limits.compressed_nbytes / MAX_NLOADED_IN_BATCH);
}

static bool close_input(const struct job_queue *queue, const struct job *job, struct error *error)
{
    return !queue->close_input || queue->close_input(queue->context, job->index, error);
}

static void read_chunk(struct run *run, struct chunk *chunk, struct batch *batch)
{
    bool is_first = !run->job;
    struct job *job = is_first ? run->queue->open(run->queue->context, run->next_index) : run->job;
    *chunk = (struct chunk){job, is_first, .first_tile = batch->ntiles};
    if (is_first) {
        job->index = run->next_index;
        job->is_abandoned = job->has_bad_input = false;
    }
    if (is_first && job->has_failed) {
        chunk->is_last = chunk->is_written = true;
        return;
    }
    chunk->has_failed = job->is_abandoned || run->is_stopped
                            ? !error_set(&chunk->error, CAUSE_STOPPED)
                            : !job->stages->read(chunk, batch);
    chunk->ntiles = batch->ntiles - chunk->first_tile;
    chunk->is_last |= chunk->has_failed;

    /* Now, unless workers still read it, so that a batch of many files keeps few open. */
    if (chunk->is_last && !job->is_loaded && !close_input(run->queue, job, &job->input_error))
        chunk->has_failed = job->has_bad_input = true;
}

static bool read_slot(void *context, size_t number)
{
    struct run *run = context;
    struct slot *slot = &run->pool->slots[number];
    slot->batch = slot->own;
    slot->nchunks = 0;
    do {
        struct chunk *chunk = &slot->chunks[slot->nchunks++];
        read_chunk(run, chunk, &slot->batch);
        run->job = chunk->is_last ? NULL : chunk->job;
        if (run->job)
            return true;
        if (++run->next_index == run->queue->njobs || run->is_stopped)
            return false;
    } while (slot->nchunks < run->pool->max_nchunks &&
             slot->batch.ntiles < slot->batch.limits.ntiles);
    return true;
}

static void close_job(const struct job_queue *queue, struct job *job)
{
    /* An input that changed explains any other fault, so its error takes their place. */
    if (job->has_bad_input)
        job->error = job->input_error;
    if (job->has_bad_input || (job->is_loaded && !close_input(queue, job, &job->error)))
        job->has_failed = true;
    if (queue->close_output &&
        !queue->close_output(queue->context, job->index, job->has_failed, &job->error))
        job->has_failed = true;
}

static void write_chunk(const struct run *run, struct chunk *chunk, const struct batch *batch)
{
    struct job *job = chunk->job;
    struct batch tiles = batch_slice(batch, chunk->first_tile, chunk->ntiles);
    if (!job->has_failed && run->is_stopped)
        job->has_failed = !error_set(&job->error, CAUSE_STOPPED);
    if (!job->has_failed)
        job->has_failed = !job->stages->write(chunk, &tiles);
    if (!job->has_failed && chunk->has_failed) {
        job->has_failed = true;
        job->error = chunk->error;
    }
    if (job->has_failed)
        job->is_abandoned = true;
    else
        job->totals = chunk->totals;
    if (chunk->is_last)
        close_job(run->queue, job);
    chunk->is_written = true;
}

static void load_chunk(struct chunk *chunk, struct batch *batch)
{
    const struct job *job = chunk->job;
    if (!chunk->ntiles)
        return;
    if (!job->is_abandoned) {
        if (!job->is_loaded || job->stages->load(chunk, batch))
            return;
        chunk->has_failed = true;
    }
    for (; chunk->ntiles; chunk->ntiles--)
        batch->faults[chunk->first_tile + chunk->ntiles - 1] = TILE_NOT_READ;
}

/* Workers read large files straight into staging memory. The rest has been read already. */
static bool stage(const struct pool *pool, struct slot *slot, struct error *error)
{
    struct batch *batch = &slot->batch;
    if (!backend_stage(&pool->options.backend, &slot->on_gpu, batch, error))
        return false;
    for (const struct chunk *chunk = slot->chunks; chunk < slot->chunks + slot->nchunks; chunk++) {
        if (!chunk->ntiles || chunk->job->is_loaded)
            continue;
        const struct region *first = &batch->regions[chunk->first_tile];
        const struct region *last = first + chunk->ntiles - 1;
        memcpy(batch->compressed + first->src_offset, slot->own.compressed + first->src_offset,
               last->src_offset + last->compressed_size - first->src_offset);
    }
    return true;
}

static void work_slot(void *context, size_t number, size_t worker)
{
    const struct run *run = context;
    const struct pool *pool = run->pool;
    struct slot *slot = &pool->slots[number];
    const struct backend *backend = &pool->options.backend;
    bool uses_gpu = backend->gpu && !pool->options.encodes, has_tiles = false;
    struct error error;
    bool ok = !uses_gpu || !slot->batch.ntiles || stage(pool, slot, &error);
    for (size_t i = 0; ok && i < slot->nchunks; i++) {
        load_chunk(&slot->chunks[i], &slot->batch);
        has_tiles |= slot->chunks[i].ntiles > 0;
    }
    if (has_tiles)
        ok = (pool->options.encodes ? backend_encode : backend_decode_each)(
            backend, uses_gpu ? &slot->on_gpu : &pool->workers[worker], &slot->batch, &error);

    for (size_t i = 0; i < slot->nchunks; i++) {
        struct chunk *chunk = &slot->chunks[i];
        if (chunk->is_written)
            continue;
        if (!ok && chunk->ntiles) {
            chunk->has_failed = true;
            chunk->error = error;
            chunk->ntiles = 0;
        }
        const struct job *job = chunk->job;
        struct batch tiles = batch_slice(&slot->batch, chunk->first_tile, chunk->ntiles);
        if (job->stages->store && !job->stages->store(chunk, &tiles))
            chunk->has_failed = true;
        /* A whole file need not wait its turn, and creating it costs as much as the work. */
        if (chunk->is_first && chunk->is_last && !job->shares_output)
            write_chunk(run, chunk, &slot->batch);
    }
}

static void write_slot(void *context, size_t number)
{
    struct run *run = context;
    const struct job_queue *queue = run->queue;
    struct slot *slot = &run->pool->slots[number];
    for (size_t i = 0; i < slot->nchunks; i++) {
        struct chunk *chunk = &slot->chunks[i];
        if (!chunk->is_written)
            write_chunk(run, chunk, &slot->batch);
        if (!chunk->is_last && queue->progress)
            queue->progress(queue->context, &chunk->job->totals);
        if (chunk->is_last && queue->report &&
            !queue->report(queue->context, chunk->job->index, chunk->job))
            run->is_stopped = true;
    }
}

static struct ring_times run_queue(struct pool *pool, const struct job_queue *queue,
                                   size_t nworkers)
{
    struct run run = {pool, .queue = queue};
    struct ring_stages stages = {
        .context = &run,
        .read = read_slot,
        .work = work_slot,
        .write = write_slot,
        .add_slot = prepare_slot,
        .add_worker = prepare_worker,
        .is_write_quick = pool->options.writes_nothing,
    };
    return ring_run(&stages, pool->nslots, nworkers);
}

struct ring_times pool_run_all(struct pool *pool, const struct job_queue *queue)
{
    return queue->njobs ? run_queue(pool, queue, pool->nworkers) : (struct ring_times){0};
}

static struct job *open_only_job(void *context, size_t index)
{
    (void)index;
    return context;
}

bool pool_run(struct pool *pool, struct job *job, bool is_small, struct error *error)
{
    run_queue(pool, &(struct job_queue){job, 1, .open = open_only_job},
              is_small ? 0 : pool->nworkers);
    if (job->has_failed)
        *error = job->error;
    return !job->has_failed;
}
