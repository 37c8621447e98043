/* Turns the command line into a pool on its backend, and each file into a job for that pool. */
#ifndef GDTOOL_CLI_JOBS_H
#define GDTOOL_CLI_JOBS_H

#include "cli/console.h"
#include "cli/options.h"
#include "stream/reader.h"
#include "stream/writer.h"

struct jobs {
    const struct options *options;
    struct console *console;
    struct writer_options writer;
    struct backend backend;
    struct pool *pool;

    /* Inputs are read one after another, so all share these. */
    struct reader *container;
    struct salvage *salvage;
};

/* For up to `njobs` in a run. -v names the backend, unless `console` is NULL. Whether it succeeds
 * or not, jobs_close must follow. */
bool jobs_open(struct jobs *jobs, const struct options *options, size_t njobs,
               struct console *console, struct error *error);
void jobs_close(struct jobs *jobs);

/* The name of the backend that decodes, or NULL if nothing is decoded. */
const char *jobs_backend_name(const struct jobs *jobs);

/* What the options and its name say of an input, which is NULL for standard input. */
enum reader_hint jobs_hint(const struct options *options, const char *input);

/* Compressing uses the writer, converting both, and the rest the reader. */
struct file_job {
    struct stream_reader reader;
    struct stream_writer writer;
};

/* Takes a zeroed file_job, and file_job_release must follow. The job may have failed already. */
struct job *jobs_start(const struct jobs *jobs, struct file_job *file, struct input input,
                       enum reader_hint hint, struct output output);
void file_job_release(struct file_job *file);

static inline uint64_t file_job_out_nbytes(const struct file_job *file)
{
    return file->reader.out_nbytes + file->writer.container.out_nbytes;
}

#endif
