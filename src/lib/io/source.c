#include "io/source.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/bytes.h"
#include "base/compiler.h"

enum {
    /* Small, so that a listing reads little besides the tables. Anything larger is read straight
     * into the caller's memory. */
    READ_AHEAD_NBYTES = 4096,

    /* Stays in a core's cache. */
    LONG_READ_NBYTES = 128 * 1024,

    /* Moving a hold copies the window, so a short way is not worth it. */
    MIN_HOLD_MOVE_NBYTES = 2 << 20,

    /* With twice the room, long looks ahead in short steps seldom move the bytes. */
    ROOM_NBYTES = 2 * SOURCE_MAX_PEEK_NBYTES,

    MAX_NZEROS_LEFT = 7,
};

void source_init(struct source *source)
{
    source->held = (struct spool){0};
    source->room = NULL;
}

void source_release(struct source *source)
{
    spool_release(&source->held);
    free(source->room);
}

/* Starts the window anew at an offset: empty, or with all the rest of an input in memory. */
static void move_window(struct source *source, uint64_t offset)
{
    const struct input *input = &source->input;
    source->start = source->end = 0;
    source->reached_end = input->bytes;
    if (input->bytes) {
        source->end = input->nbytes - min_u64(offset, input->nbytes);
        source->window = input->bytes + input->nbytes - source->end;
    }
}

void source_start(struct source *source, struct input input)
{
    source->input = input;
    source->offset = source->input_offset = source->held_offset = 0;
    source->window = (const uint8_t *)"";
    move_window(source, 0);
    source->has_failed = source->has_pipe_ended = source->is_holding = false;
    spool_clear(&source->held);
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

bool source_hold(struct source *source, struct error *error)
{
    if (source_can_seek(source))
        return true;
    source->is_holding = true;
    bool is_rereading = source->offset + buffered_nbytes(source) < source->input_offset;
    bool is_whole = source->held_offset + spool_nbytes(&source->held) == source->input_offset;
    if (is_rereading || (is_whole && source->offset - source->held_offset < MIN_HOLD_MOVE_NBYTES))
        return true;
    spool_clear(&source->held);
    source->held_offset = source->offset;
    source->has_failed = !spool_append(&source->held, source->window + source->start,
                                       buffered_nbytes(source), error);
    return !source->has_failed;
}

void source_end_hold(struct source *source)
{
    source->is_holding = false;
}

uint64_t source_earliest(const struct source *source)
{
    if (source_can_seek(source))
        return 0;
    return source->is_holding ? source->held_offset : source->offset - source->start;
}

void source_seek(struct source *source, uint64_t offset)
{
    uint64_t window_offset = source->offset - source->start;
    if (offset >= window_offset && offset - window_offset <= source->end)
        source->start = offset - window_offset;
    else
        move_window(source, offset);
    source->offset = offset;
}

static bool read_file(struct source *source, uint64_t offset, uint8_t *to, size_t nbytes,
                      size_t *nread, struct error *error)
{
    /* Seeking only now makes a run of skips cost one seek. */
    const struct input *input = &source->input;
    if ((offset != source->input_offset && !input->seek(input->context, offset, error)) ||
        !input->read(input->context, to, nbytes, nread, error))
        return false;
    source->input_offset = offset + *nread;
    return true;
}

bool source_read_at(struct source *source, uint64_t offset, void *to, size_t nbytes, size_t *nread,
                    struct error *error)
{
    uint64_t window_offset = source->offset - source->start;
    nbytes = min_u64(nbytes, source->input.nbytes - min_u64(offset, source->input.nbytes));
    if (offset >= window_offset && offset - window_offset + nbytes <= source->end) {
        memcpy(to, source->window + (offset - window_offset), nbytes);
        *nread = nbytes;
        return true;
    }
    size_t more = 1;
    for (*nread = 0; *nread < nbytes && more; *nread += more) {
        source->has_failed = !read_file(source, offset + *nread, (uint8_t *)to + *nread,
                                        nbytes - *nread, &more, error);
        if (source->has_failed)
            return false;
    }
    return true;
}

static bool read_pipe(struct source *source, uint64_t offset, uint8_t *to, size_t nbytes,
                      size_t *nread, struct error *error)
{
    *nread = min_u64(nbytes, source->input_offset - offset);
    if (*nread)
        return spool_read(&source->held, offset - source->held_offset, to, nread, error);
    if (source->has_pipe_ended)
        return true;
    if (!source->input.read(source->input.context, to, nbytes, nread, error))
        return false;
    source->input_offset += *nread;
    source->has_pipe_ended = *nread == 0;
    return !source->is_holding || spool_append(&source->held, to, *nread, error);
}

/* Reads on from the window's end. */
static bool read_input(struct source *source, uint8_t *to, size_t nbytes, size_t *nread,
                       struct error *error)
{
    uint64_t offset = source->offset + buffered_nbytes(source);
    source->has_failed = !(source_can_seek(source) ? read_file : read_pipe)(source, offset, to,
                                                                            nbytes, nread, error);
    source->reached_end = !source->has_failed && *nread == 0;
    return !source->has_failed;
}

static bool lacks(const struct source *source, size_t nbytes)
{
    return buffered_nbytes(source) < nbytes && !source->reached_end;
}

/* Has at least `nbytes` in the window, and takes the chance to get `wanted_nbytes`. */
NEVER_INLINE bool fill_window(struct source *source, size_t nbytes, size_t wanted_nbytes,
                              struct error *error)
{
    if (!source->room)
        source->room = malloc(ROOM_NBYTES);
    source->has_failed = !source->room;
    if (source->has_failed)
        return error_no_memory(error);
    source->window = source->room;
    if (buffered_nbytes(source) <= READ_AHEAD_NBYTES ||
        source->start + wanted_nbytes > ROOM_NBYTES) {
        memmove(source->room, source->window + source->start, buffered_nbytes(source));
        source->end -= source->start;
        source->start = 0;
    }
    while (lacks(source, nbytes)) {
        size_t nread;
        if (!read_input(source, source->room + source->end, wanted_nbytes - buffered_nbytes(source),
                        &nread, error))
            return false;
        source->end += nread;
    }
    return true;
}

bool source_peek(struct source *source, size_t nbytes, struct view *view, struct error *error)
{
    size_t wanted_nbytes = max_u64(nbytes, buffered_nbytes(source) + READ_AHEAD_NBYTES);
    if (lacks(source, nbytes) && !fill_window(source, nbytes, wanted_nbytes, error))
        return false;
    *view = (struct view){source->window + source->start, min_u64(nbytes, buffered_nbytes(source))};
    return true;
}

bool source_peek_all(struct source *source, size_t min_nbytes, struct view *view,
                     struct error *error)
{
    if (lacks(source, min_nbytes) &&
        !fill_window(source, min_nbytes, buffered_nbytes(source) + LONG_READ_NBYTES, error))
        return false;
    *view = (struct view){source->window + source->start, buffered_nbytes(source)};
    return true;
}

bool source_read(struct source *source, uint8_t *to, size_t nbytes, size_t *nread,
                 struct error *error)
{
    struct view view = {source->window + source->start, min_u64(nbytes, buffered_nbytes(source))};
    if (view.nbytes < nbytes && nbytes < READ_AHEAD_NBYTES &&
        !source_peek(source, nbytes, &view, error))
        return false;
    memcpy(to, view.bytes, view.nbytes);
    advance(source, view.nbytes);

    for (*nread = view.nbytes; *nread < nbytes && !source->reached_end;) {
        size_t more;
        source->start = source->end = 0;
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
    if (nbytes > buffered_nbytes(source)) {
        uint64_t npassed = min_u64(nbytes, source->input_offset - source->offset);
        source_seek(source, source->offset + npassed);
        nbytes -= npassed;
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

bool source_go_to(struct source *source, uint64_t offset, struct error *error)
{
    if (offset >= source->offset)
        return source_skip(source, offset - source->offset, error);
    source_seek(source, offset);
    return true;
}

bool source_take(struct source *source, const char *part, uint8_t *to, size_t nbytes,
                 struct error *error)
{
    uint64_t offset = source->offset;
    size_t nread;
    if (!source_read(source, to, nbytes, &nread, error))
        return false;
    return nread == nbytes || source_blame_end(error, part, offset);
}

bool source_skip_zeros(struct source *source, size_t *nleft, struct error *error)
{
    for (;;) {
        struct view view;
        if (!source_peek(source, MAX_NZEROS_LEFT + 1, &view, error))
            return false;
        size_t nzeros = 0;
        while (nzeros < buffered_nbytes(source) && !view.bytes[nzeros])
            nzeros++;
        bool is_followed = nzeros < buffered_nbytes(source);
        bool is_last = is_followed || source->reached_end;
        *nleft = is_last && !is_followed ? 0 : min_u64(nzeros, MAX_NZEROS_LEFT);
        advance(source, nzeros - *nleft);
        if (is_last)
            return true;
    }
}

void source_format_error(struct error *error, const char *part, uint64_t offset, const char *format,
                         ...)
{
    va_list arguments;
    va_start(arguments, format);
    *error = (struct error){.kind = ERROR_DATA};
    vsnprintf(error->text, sizeof error->text, format, arguments);
    va_end(arguments);
    error_prefix(error, "%s at byte %" PRIu64, part, offset);
}
