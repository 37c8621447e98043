/* Compresses, decompresses, tests or converts a series of files. All of them flow through one
 * ring, so that many small files fill the cores as one large file does. */
#ifndef GDTOOL_PIPELINE_TRANSFER_H
#define GDTOOL_PIPELINE_TRANSFER_H

#include <stdatomic.h>

#include "backend/backend.h"
#include "format/reader.h"
#include "format/writer.h"

enum transfer_mode {
    TRANSFER_COMPRESS,
    TRANSFER_DECOMPRESS,
    TRANSFER_TEST,
    TRANSFER_CONVERT,
};

struct transfer_options {
    enum transfer_mode mode;
    int level;
    size_t nthreads;
    size_t batch_ntiles; /* on the CPU; 0 for the default. A GPU has its own limits */
    bool is_batch_large; /* so keep few in memory */
    struct backend backend;
    struct reader_options reader;
    struct writer_options writer;
};

/* One file. The client fills in the first group, and reads the second when it is reported. */
struct task {
    struct input input;
    struct output output;
    bool is_raw;
    bool is_shared_output; /* with other tasks, so it must be written in their order */

    bool has_failed;
    struct error error;
    struct reader_totals totals;
    uint64_t out_nbytes;

    /* The transfer's own. */
    atomic_bool is_abandoned;
    uint32_t running_crc;
    struct writer writer;
};

/* `open` and `close_input` are called on the reading thread, `progress` and `report` on the
 * writing one, and `close_output` on any. */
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
};

/* The most tasks that are between `open` and the end of `report` at once. */
size_t transfer_max_nopen(const struct transfer_options *options);

/* Fails only if it cannot begin. The fate of each task is reported to the client. */
bool transfer_run(const struct transfer_options *options, const struct transfer_client *client,
                  struct error *error);

#endif
