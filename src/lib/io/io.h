/* Where a format's bytes come from and go to: a file, a pipe or memory. */
#ifndef GDTOOL_IO_IO_H
#define GDTOOL_IO_IO_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

#define SIZE_UNKNOWN UINT64_MAX

struct input {
    void *context;
    /* Reads at least one byte, or none at the end. */
    bool (*read)(void *context, uint8_t *to, size_t nbytes, size_t *nread, struct error *error);
    /* Called only if the size is known. */
    bool (*seek)(void *context, uint64_t offset, struct error *error);
    uint64_t nbytes; /* SIZE_UNKNOWN for a pipe */
    /* Optional, and only if the size is known. Reads exactly these bytes or fails, on any thread,
     * and leaves the place of `read` alone. */
    bool (*read_at)(void *context, uint64_t offset, uint8_t *to, size_t nbytes,
                    struct error *error);
    const uint8_t *bytes; /* all of them, if they are in memory, so that none need be copied */
};

/* An input that is already in memory. */
struct memory_cursor {
    const uint8_t *bytes;
    size_t nbytes;
    size_t offset;
};

/* The cursor must outlive what is returned. */
struct input memory_input(struct memory_cursor *cursor);

/* Reads exactly these bytes of an input whose size is known. Unless it has read_at, that moves the
 * place of `read`. */
bool input_read_at(const struct input *input, uint64_t offset, void *to, size_t nbytes,
                   struct error *error);

/* A part of an input whose size is known. Several may be in use at once. */
struct input_window {
    const struct input *whole;
    uint64_t start, nbytes;
    uint64_t offset;
};

/* The window must outlive what is returned. */
struct input window_input(struct input_window *window);

struct output {
    void *context;
    bool (*write)(void *context, const uint8_t *from, size_t nbytes, struct error *error);
    /* Replaces bytes that were written before. NULL if the output cannot go back. */
    bool (*rewrite)(void *context, uint64_t offset, const uint8_t *from, size_t nbytes,
                    struct error *error);
    /* Optional. Writes at any offset, on any thread, and leaves the place of `write` alone. */
    bool (*write_at)(void *context, uint64_t offset, const uint8_t *from, size_t nbytes,
                     struct error *error);
};

static inline bool output_write(const struct output *output, const void *from, size_t nbytes,
                                struct error *error)
{
    return nbytes == 0 || output->write(output->context, from, nbytes, error);
}

#endif
