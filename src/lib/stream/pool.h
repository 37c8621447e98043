/* Batches, and the workers that encode or decode them. A pool keeps both from run to run, but its
 * threads last for one run. Any number of jobs flow through it in order, so that many small files
 * fill the cores, or a GPU's batch, as one large file does. */
#ifndef GDTOOL_STREAM_POOL_H
#define GDTOOL_STREAM_POOL_H

#include <stdatomic.h>

#include "backend/backend.h"
#include "container/reader.h"
#include "recover/salvage.h"
#include "stream/ring.h"

/* The part of one job that lies in one batch. */
struct chunk {
    struct job *job;
    bool is_first, is_last;      /* of its job */
    size_t first_tile, ntiles;   /* in the batch */
    struct reader_totals totals; /* of its job, up to its end */
    bool is_written;

    /* After a fault, the tiles before it are still worked on and written. */
    bool has_failed;
    struct error error;

    /* A stream reader's. */
    uint64_t plain_offset; /* of its first tile */
    size_t ncopied;        /* bytes in batch->plain that are passed through */
    bool has_loss;         /* after its tiles */
    struct salvage_loss loss;
};

/* Each that fails sets the chunk's error, but `write` sets the job's. */
struct job_stages {
    /* On the caller's thread: adds tiles to the batch, and sets is_last and the totals. */
    bool (*read)(struct chunk *chunk, struct batch *batch);
    /* Optional, on a worker, before and after the backend. */
    bool (*load)(struct chunk *chunk, struct batch *batch);
    bool (*store)(struct chunk *chunk, struct batch *tiles);
    /* In the job's order. */
    bool (*write)(struct chunk *chunk, const struct batch *tiles);
};

/* The first member of a stream reader and of a stream writer. */
struct job {
    const struct job_stages *stages;
    bool is_loaded;     /* by the workers, so its input stays open until it is written */
    bool shares_output; /* with other jobs, so it is written in their order */

    bool has_failed;
    struct error error;
    struct reader_totals totals;

    /* The pool's own. */
    size_t index;
    atomic_bool is_abandoned;
    bool has_bad_input; /* as it was closed */
    struct error input_error;
};

struct pool_options {
    struct backend backend;
    bool encodes;
    size_t nthreads;     /* that work; with 0, all is done on the caller's thread */
    size_t batch_ntiles; /* 0 for the default. A GPU's own limits are not exceeded */
    size_t max_njobs;    /* that may share a GPU's batch; 0 counts as 1 */
    bool writes_nothing;

    /* Threads and batches are cut down to fit these. 0 is no limit. */
    uint64_t max_nbytes, max_nfiles;
};

struct pool;

struct pool *pool_new(const struct pool_options *options, struct error *error);
void pool_free(struct pool *pool); /* or NULL */

/* That the limits allow; at least 1. */
size_t pool_nworkers(const struct pool *pool);

/* The most jobs that are between `open` and the end of `report` at once. At least 1. */
size_t pool_max_nopen(const struct pool *pool, size_t njobs);

/* Whether an input is large enough for the workers to read it themselves. */
bool pool_should_load(const struct pool *pool, uint64_t nbytes);

/* Runs one job. For a small one, threads take longer to start than they save. */
bool pool_run(struct pool *pool, struct job *job, bool is_small, struct error *error);

/* `open` is called on the caller's thread, `progress` and `report` on the writing one, and the two
 * that close on any. All but `open` are optional. */
struct job_queue {
    void *context;
    size_t njobs;
    /* The job before it has been read by now. One that has failed goes straight to `report`. */
    struct job *(*open)(void *context, size_t index);
    /* All has been read. Returns false, setting the error, if the input cannot be trusted. */
    bool (*close_input)(void *context, size_t index, struct error *error);
    /* Keeps the output or, if the job has failed, discards it. */
    bool (*close_output)(void *context, size_t index, bool has_failed, struct error *error);
    void (*progress)(void *context, const struct reader_totals *totals);
    /* In the jobs' order. Returning false ends the run, and fails the jobs that are under way. */
    bool (*report)(void *context, size_t index, const struct job *job);
};

struct ring_times pool_run_all(struct pool *pool, const struct job_queue *queue);

#endif
