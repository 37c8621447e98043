/* Writes an item's output. A file gets its name only when it is complete. */
#ifndef GDTOOL_FILES_OUTPUT_FILE_H
#define GDTOOL_FILES_OUTPUT_FILE_H

#include "files/items.h"
#include "files/temporaries.h"

/* The caller fills in the first group and zeroes the rest. */
struct output_file {
    const struct options *options;
    const struct item *item;
    const struct file_status *model; /* whose mode and times to take; NULL to follow the umask */
    bool sync;                       /* be on the disk before output_file_keep returns */
    struct temporaries *temporaries; /* NULL if the run writes no files */
    size_t slot;

    bool is_open;
    int file;
    bool is_to_blame; /* for the error, and not the input */
};

/* A file is created only at the first write, so that a bad input leaves the disk alone. */
bool output_file_open(struct output_file *file, struct output *output, struct error *error);

/* One of these follows a successful open. A failure to keep discards. */
bool output_file_keep(struct output_file *file, struct error *error);
void output_file_discard(struct output_file *file);

/* For messages. */
const char *output_file_name(const struct output_file *file);

#endif
