/* Compresses, decompresses, tests or converts a series of files. All of them flow through one
 * ring, so that many small files fill the cores, or a GPU's batch, as one large file does. */
#ifndef GDTOOL_STREAM_TRANSFER_H
#define GDTOOL_STREAM_TRANSFER_H

#include "stream/ring.h"
#include "stream/task.h"

struct transfer_statistics {
    size_t nthreads; /* that the limits allowed */
    struct ring_times times;
    double storing_seconds; /* of the workers' CPU time, in write_at */
};

/* `open`, and an input's `read` and `seek`, are called on the caller's thread, `progress` and
 * `report` on the writing one, and the two that close on any. */
struct transfer_client {
    void *context;
    size_t ntasks;
    /* Fills a zeroed task. If it returns false, the task goes straight to `report`. */
    bool (*open)(void *context, size_t index, struct task *task);
    /* All has been read. Returns false, setting the error, if the input cannot be trusted. */
    bool (*close_input)(void *context, size_t index, struct error *error);
    /* Keeps the output or, if the task has failed, discards it. */
    bool (*close_output)(void *context, size_t index, bool has_failed, struct error *error);
    /* Optional. The task's totals so far. */
    void (*progress)(void *context, const struct reader_totals *totals);
    /* In the tasks' order. Returning false ends the run, and fails the tasks that are under way. */
    bool (*report)(void *context, size_t index, const struct task *task);
    /* Optional. Set at the end of the run. */
    struct transfer_statistics *statistics;
};

/* The most tasks that are between `open` and the end of `report` at once. At least 1. */
size_t transfer_max_nopen(const struct transfer_options *options, size_t ntasks);

/* Fails only if it cannot begin. The fate of each task is reported to the client. */
bool transfer_run(const struct transfer_options *options, const struct transfer_client *client,
                  struct error *error);

#endif
