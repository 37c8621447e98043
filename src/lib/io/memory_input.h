/* An input that is already in memory. */
#ifndef GDTOOL_IO_MEMORY_INPUT_H
#define GDTOOL_IO_MEMORY_INPUT_H

#include "io/io.h"

struct memory_cursor {
    const uint8_t *bytes;
    size_t nbytes;
    size_t offset;
};

/* The cursor must outlive what is returned. */
struct input memory_input(struct memory_cursor *cursor);

#endif
