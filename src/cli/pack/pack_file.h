/* A pack on the disk, and the jobs that decode its streams. */
#ifndef GDTOOL_CLI_PACK_PACK_FILE_H
#define GDTOOL_CLI_PACK_PACK_FILE_H

#include "cli/files/input_file.h"
#include "cli/jobs.h"
#include "pack/pack.h"

struct pack_file {
    struct input_file input;
    struct pack pack;
};

/* A NULL path is standard input. Closing follows a success, and fails if the file has changed. */
bool pack_file_open(struct pack_file *file, const char *path, bool check, struct error *error);
bool pack_file_close(struct pack_file *file, struct error *error);

/* The indexes of the entries that --entry names, or of all. The caller frees them. Fails if a name
 * is missing. */
bool pack_file_select(const struct pack_file *file, const struct options *options,
                      uint32_t **indexes, size_t *count, struct error *error);

struct pack_job {
    struct file_job file;
    const struct pack_stream *stream;
    struct input_window window;
    bool is_whole;   /* the stream is read to its end */
    bool is_foreign; /* by its footer, and `fault` says so */
    struct error fault;
};

/* As jobs_start, for a range of one stream's plain bytes. file_job_release must follow. */
struct job *pack_job_start(struct pack_job *job, const struct jobs *jobs,
                           const struct pack_file *file, size_t stream, struct range range,
                           struct output output);

/* Once it has been written: whether the stream was sound, and the one that the directory meant. */
bool pack_job_check(const struct pack_job *job, struct error *error);

/* Starts the bar for so many bytes of input, as run_start_progress does. */
void pack_start_progress(uint64_t nbytes, const struct options *options, struct console *console,
                         bool uses_stdout);

#endif
