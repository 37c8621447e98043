#include "base/buffer.h"

#include <stdlib.h>

#include "base/bytes.h"

bool buffer_reserve(struct buffer *buffer, size_t nbytes, struct error *error)
{
    if (buffer->bytes && nbytes <= buffer->capacity - buffer->nbytes)
        return true;
    if (nbytes > SIZE_MAX / 4 || buffer->capacity > SIZE_MAX / 4)
        return error_no_memory(error);
    size_t capacity = max_u64(buffer->nbytes + nbytes, max_u64(2 * buffer->capacity, 64));
    uint8_t *bytes = realloc(buffer->bytes, capacity);
    if (!bytes)
        return error_no_memory(error);
    buffer->bytes = bytes;
    buffer->capacity = capacity;
    return true;
}

bool buffer_append(struct buffer *buffer, const void *from, size_t nbytes, struct error *error)
{
    if (nbytes == 0)
        return true;
    if (!buffer_reserve(buffer, nbytes, error))
        return false;
    memcpy(buffer->bytes + buffer->nbytes, from, nbytes);
    buffer->nbytes += nbytes;
    return true;
}

void buffer_release(struct buffer *buffer)
{
    free(buffer->bytes);
    *buffer = (struct buffer){0};
}
