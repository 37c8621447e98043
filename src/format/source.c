#include "format/source.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "base/bytes.h"

enum {
    /* Small, so that a listing reads little besides the tables. Anything larger is read straight
     * into the caller's memory. */
    READ_AHEAD_NBYTES = 4096
};

void source_start(struct source *source, struct input input)
{
    source->input = input;
    source->offset = 0;
    source->start = source->end = 0;
    source->must_seek = source->reached_end = false;
}

void source_seek(struct source *source, uint64_t offset)
{
    source->offset = offset;
    source->start = source->end = 0;
    source->must_seek = true;
    source->reached_end = false;
}

static size_t buffered_nbytes(const struct source *source)
{
    return source->end - source->start;
}

static void advance(struct source *source, size_t nbytes)
{
    source->start += nbytes;
    source->offset += nbytes;
}

static bool read_input(struct source *source, uint8_t *to, size_t nbytes, size_t *nread,
                       struct error *error)
{
    const struct input *input = &source->input;
    if (source->must_seek && !input->seek(input->context, source->offset, error))
        return false;
    source->must_seek = false;
    if (!input->read(input->context, to, nbytes, nread, error))
        return false;
    source->reached_end = *nread == 0;
    return true;
}

bool source_peek(struct source *source, size_t nbytes, struct view *view, struct error *error)
{
    if (buffered_nbytes(source) < nbytes && !source->reached_end) {
        memmove(source->window, source->window + source->start, buffered_nbytes(source));
        source->end -= source->start;
        source->start = 0;
        size_t wanted = max_u64(nbytes, READ_AHEAD_NBYTES);
        while (source->end < nbytes && !source->reached_end) {
            size_t nread;
            if (!read_input(source, source->window + source->end, wanted - source->end, &nread,
                            error))
                return false;
            source->end += nread;
        }
    }
    *view = (struct view){source->window + source->start, min_u64(nbytes, buffered_nbytes(source))};
    return true;
}

bool source_read(struct source *source, uint8_t *to, size_t nbytes, size_t *nread,
                 struct error *error)
{
    size_t from_window = nbytes < READ_AHEAD_NBYTES ? nbytes : buffered_nbytes(source);
    struct view view;
    if (!source_peek(source, min_u64(from_window, nbytes), &view, error))
        return false;
    memcpy(to, view.bytes, view.nbytes);
    advance(source, view.nbytes);

    for (*nread = view.nbytes; *nread < nbytes && !source->reached_end;) {
        size_t more;
        if (!read_input(source, to + *nread, nbytes - *nread, &more, error))
            return false;
        *nread += more;
        source->offset += more;
    }
    return true;
}

bool source_skip(struct source *source, uint64_t nbytes, struct error *error)
{
    if (nbytes > buffered_nbytes(source) && source_can_seek(source)) {
        uint64_t left = source->input.nbytes - min_u64(source->offset, source->input.nbytes);
        source_seek(source, source->offset + min_u64(nbytes, left));
        return true;
    }
    while (nbytes) {
        struct view view;
        if (!source_peek(source, min_u64(nbytes, SOURCE_MAX_PEEK_NBYTES), &view, error))
            return false;
        if (!view.nbytes)
            break;
        advance(source, view.nbytes);
        nbytes -= view.nbytes;
    }
    return true;
}

bool source_take(struct source *source, const char *part, uint8_t *to, size_t nbytes,
                 struct error *error)
{
    uint64_t offset = source->offset;
    size_t nread;
    if (!source_read(source, to, nbytes, &nread, error))
        return false;
    return nread == nbytes || source_blame(error, part, offset, CAUSE_CUT_SHORT);
}

bool source_skip_zeros(struct source *source, struct error *error)
{
    for (;;) {
        struct view view;
        if (!source_peek(source, 1, &view, error))
            return false;
        if (!view.nbytes || view.bytes[0])
            return true;
        while (buffered_nbytes(source) && !source->window[source->start])
            advance(source, 1);
    }
}

void source_format_error(struct error *error, const char *part, uint64_t offset, const char *format,
                         ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->text, sizeof error->text, format, arguments);
    va_end(arguments);
    error_prefix(error, "%s at byte %" PRIu64, part, offset);
}
