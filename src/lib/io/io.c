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

bool input_read_at(const struct input *input, uint64_t offset, void *to, size_t nbytes,
                   struct error *error)
{
    if (input->read_at)
        return input->read_at(input->context, offset, to, nbytes, error);
    if (!input->seek(input->context, offset, error))
        return false;
    for (size_t ndone = 0, nread; ndone < nbytes; ndone += nread) {
        if (!input->read(input->context, (uint8_t *)to + ndone, nbytes - ndone, &nread, error))
            return false;
        if (!nread)
            return error_set_kind(error, ERROR_CUT_SHORT, "the input is shorter than its size");
    }
    return true;
}

static bool read_window_at(void *context, uint64_t offset, uint8_t *to, size_t nbytes,
                           struct error *error)
{
    const struct input_window *window = context;
    return input_read_at(window->whole, window->start + offset, to, nbytes, error);
}

static bool read_window(void *context, uint8_t *to, size_t nbytes, size_t *nread,
                        struct error *error)
{
    struct input_window *window = context;
    *nread = min_u64(nbytes, window->nbytes - window->offset);
    window->offset += *nread;
    return !*nread || read_window_at(window, window->offset - *nread, to, *nread, error);
}

static bool seek_window(void *context, uint64_t offset, struct error *error)
{
    (void)error;
    struct input_window *window = context;
    window->offset = min_u64(offset, window->nbytes);
    return true;
}

struct input window_input(struct input_window *window)
{
    return (struct input){window, read_window, seek_window, window->nbytes,
                          .read_at = window->whole->read_at ? read_window_at : NULL};
}
