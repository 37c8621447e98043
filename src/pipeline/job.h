/* One batch of a task, and the three stages that it goes through in each mode. */
#ifndef GDTOOL_PIPELINE_JOB_H
#define GDTOOL_PIPELINE_JOB_H

#include "codec/encoder.h"
#include "pipeline/transfer.h"

struct job {
    struct batch batch;
    uint64_t plain_offset;       /* of its first tile */
    struct reader_totals totals; /* of its task, up to its end */
    bool is_first, is_last;

    /* After a failed read, the tiles before the fault are still worked on and written. */
    bool has_failed;
    struct error error;
};

/* What the reading thread keeps. A zeroed one is ready. */
struct job_source {
    struct reader *reader;
    struct reader_totals plain_totals;
};

/* What each working thread keeps. A zeroed one is ready. */
struct job_worker {
    struct backend_worker backend;
};

void job_source_release(struct job_source *source);
void job_worker_release(struct job_worker *worker);

/* The caller sets is_first; this sets the rest. */
void job_read(struct job *job, const struct transfer_options *options, struct job_source *source,
              const struct task *task);

void job_work(struct job *job, const struct transfer_options *options, struct job_worker *worker);

/* Sets the task's error if the job has failed, or fails now. */
bool job_write(struct job *job, const struct transfer_options *options, struct task *task);

#endif
