#include "format/memory_io.h"

#include "base/bytes.h"

static bool read_memory(void *context, uint8_t *to, size_t nbytes, size_t *nread,
                        struct error *error)
{
    (void)error;
    struct memory_cursor *cursor = context;
    *nread = min_u64(nbytes, cursor->nbytes - cursor->offset);
    if (*nread)
        memcpy(to, cursor->bytes + cursor->offset, *nread);
    cursor->offset += *nread;
    return true;
}

static bool seek_memory(void *context, uint64_t offset, struct error *error)
{
    (void)error;
    struct memory_cursor *cursor = context;
    cursor->offset = min_u64(offset, cursor->nbytes);
    return true;
}

struct input memory_input(struct memory_cursor *cursor)
{
    return (struct input){cursor, read_memory, seek_memory, cursor->nbytes};
}

static bool write_memory(void *context, const uint8_t *from, size_t nbytes, struct error *error)
{
    return buffer_append(context, from, nbytes, error);
}

static bool rewrite_memory(void *context, uint64_t offset, const uint8_t *from, size_t nbytes,
                           struct error *error)
{
    (void)error;
    struct buffer *buffer = context;
    memcpy(buffer->bytes + offset, from, nbytes);
    return true;
}

struct output memory_output(struct buffer *buffer)
{
    return (struct output){buffer, write_memory, rewrite_memory};
}
