/* Reads a file or standard input, and notices if it changes meanwhile. */
#ifndef GDTOOL_CLI_FILES_INPUT_FILE_H
#define GDTOOL_CLI_FILES_INPUT_FILE_H

#include "base/buffer.h"
#include "io/io.h"
#include "os/file.h"

struct input_file {
    int file;
    struct file_status status; /* when it was opened */
    uint64_t start;            /* standard input may begin part of the way into a file */
    uint64_t offset;           /* from the start */
    bool may_grow;
    struct input input; /* points to this structure */
};

/* A NULL path is standard input. */
bool input_file_open(struct input_file *file, const char *path, enum os_links links,
                     struct error *error);

/* Lets a file that is being appended to, such as a log, be read to wherever its end then is. Call
 * before `input` is copied. */
void input_file_allow_growth(struct input_file *file);

/* Fails if the file has changed. */
bool input_file_close(struct input_file *file, struct error *error);

/* Removes a file that has been read, unless it has changed or been replaced since. */
bool input_file_remove(const struct input_file *file, const char *path, struct error *error);

/* Appends a whole file, or fails with no more than `max_nbytes` of it read. */
bool input_file_load(const char *path, size_t max_nbytes, struct buffer *buffer,
                     struct error *error);

/* Whether a regular file starts as a pack does, or is named as one and starts as no stream does.
 * Standard input stays where it is. */
bool input_file_is_pack(const char *path);

/* Refuses to wait for compressed data to be typed. */
bool input_file_may_hold_tiles(const struct input_file *file, struct error *error);

#endif
