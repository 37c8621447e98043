/* An input and an output in memory. */
#ifndef GDTOOL_FORMAT_MEMORY_IO_H
#define GDTOOL_FORMAT_MEMORY_IO_H

#include "base/buffer.h"
#include "format/io.h"

struct memory_cursor {
    const uint8_t *bytes;
    size_t nbytes;
    size_t offset;
};

/* The cursor and the buffer must outlive what is returned. */
struct input memory_input(struct memory_cursor *cursor);
struct output memory_output(struct buffer *buffer);

#endif
