#include "io/io.h"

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

static bool read_memory_at(void *context, uint64_t offset, uint8_t *to, size_t nbytes,
                           struct error *error)
{
    const struct memory_cursor *cursor = context;
    if (offset > cursor->nbytes || nbytes > cursor->nbytes - offset)
        return error_set(error, "a read past the end of the input");
    if (nbytes)
        memcpy(to, cursor->bytes + offset, nbytes);
    return true;
}

struct input memory_input(struct memory_cursor *cursor)
{
    return (struct input){cursor,         read_memory,    seek_memory,
                          cursor->nbytes, read_memory_at, cursor->bytes};
}
