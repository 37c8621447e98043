/* The caller's memory or functions, as the inputs and outputs that the formats take. */
#ifndef GDTOOL_API_CALLER_IO_H
#define GDTOOL_API_CALLER_IO_H

#include "api/result.h"
#include "base/buffer.h"
#include "io/io.h"

/* A copy reads the same bytes from a position of its own. */
struct caller_input {
    gdtool_read_function *read; /* NULL for memory */
    void *context;
    uint64_t start; /* is added to the offsets that `read` gets */
    uint64_t nbytes, offset;
    struct memory_cursor memory;
};

struct caller_input caller_input_in_memory(const void *bytes, size_t nbytes);

/* For bytes that lie within the input. */
struct caller_input caller_input_part(const struct caller_input *input, uint64_t start,
                                      uint64_t nbytes);

/* Starts at the first byte. The caller_input must outlive what is returned. */
struct input caller_input_start(struct caller_input *input);

struct caller_output {
    gdtool_write_function *write; /* NULL for memory */
    void *context;
    uint8_t *bytes;
    size_t capacity;
    uint64_t nbytes; /* written so far */

    /* Set while a pool's threads write, since `write` is for the caller's thread alone. */
    bool is_holding;
    struct buffer held;
};

struct output caller_output_start(struct caller_output *output);

/* Stops holding, and writes what is held. */
bool caller_output_flush(struct caller_output *output, struct error *error);

#endif
