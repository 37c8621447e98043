/* Writes an item's output. A file gets its name only when it is complete. */
#ifndef GDTOOL_CLI_FILES_OUTPUT_FILE_H
#define GDTOOL_CLI_FILES_OUTPUT_FILE_H

#include <stdatomic.h>

#include "cli/files/input_file.h"
#include "cli/files/output_tree.h"
#include "cli/files/temporaries.h"
#include "io/io.h"

#define STDOUT_NAME "(stdout)"

/* The caller fills in the first group and zeroes the rest. */
struct output_file {
    const struct file_options *options;
    const struct item *item;
    const struct input_file *source; /* whose access and times it takes; NULL for none */
    bool sync;                       /* be on the disk before output_file_keep returns */
    struct output_tree *tree;        /* NULL if the output's folder exists */
    struct temporaries *temporaries; /* NULL if the run writes no files */
    size_t slot;

    struct access source_access;
    pthread_mutex_t mutex; /* for several threads may write at once; guards the next five */
    bool is_open, has_holes;
    int file;
    struct access top;       /* a limit from the tree */
    uint64_t nbytes;         /* up to the last byte written, holes included */
    atomic_bool is_to_blame; /* for the error, and not the input */
};

/* A file is created only at the first write, so that a bad input leaves the disk alone. */
bool output_file_open(struct output_file *file, struct output *output, struct error *error);

/* One of these follows a successful open. A failure to keep discards. */
bool output_file_keep(struct output_file *file, struct error *error);
void output_file_discard(struct output_file *file);

/* For messages. */
const char *output_file_name(const struct output_file *file);

#endif
