/* A growing array of bytes. A zeroed one is empty. */
#ifndef GDTOOL_BASE_BUFFER_H
#define GDTOOL_BASE_BUFFER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

struct buffer {
    uint8_t *bytes;
    size_t nbytes;
    size_t capacity;
};

/* Makes room for `nbytes` after the present end. */
bool buffer_reserve(struct buffer *buffer, size_t nbytes, struct error *error);
bool buffer_append(struct buffer *buffer, const void *from, size_t nbytes, struct error *error);
void buffer_release(struct buffer *buffer);

#endif
