/* An input with look-ahead, skipping and going back, which hides whether it is a file or a pipe. */
#ifndef GDTOOL_IO_SOURCE_H
#define GDTOOL_IO_SOURCE_H

#include "base/gdeflate.h"
#include "io/io.h"
#include "io/spool.h"

enum {
    /* A whole tile, and the framing on either side of it. */
    SOURCE_MAX_PEEK_NBYTES = TILE_MAX_COMPRESSED_NBYTES + 64
};

struct source {
    struct input input;
    uint64_t offset;       /* of the next byte to be taken */
    uint64_t input_offset; /* of the next byte that the input would give */
    size_t start, end;     /* the bytes of `window` that have been read and not taken */
    bool reached_end;      /* at the window's end */
    bool has_failed;       /* through no fault of the bytes, so that nothing can be salvaged */

    /* For a pipe. */
    bool has_pipe_ended; /* remembered because a terminal reports its end only once */
    bool is_holding;
    uint64_t held_offset;
    struct spool held;

    const uint8_t *window; /* in the input's own memory if it has any, and otherwise `room` */
    uint8_t *room;         /* made at the first read */
};

struct view {
    const uint8_t *bytes; /* valid until the source is next read */
    size_t nbytes;
};

static inline bool view_starts_with(struct view view, const char *text)
{
    size_t i = 0;
    while (text[i] && i < view.nbytes && view.bytes[i] == (uint8_t)text[i])
        i++;
    return !text[i];
}

/* Between these two, a source serves any number of inputs. */
void source_init(struct source *source);
void source_release(struct source *source);

void source_start(struct source *source, struct input input);

static inline bool source_can_seek(const struct source *source)
{
    return source->input.nbytes != SIZE_UNKNOWN;
}

/* Lets a pipe come back to the present offset, by keeping all that it gives from here on. This
 * replaces any earlier hold. */
bool source_hold(struct source *source, struct error *error);
void source_end_hold(struct source *source);

/* The lowest offset that the source can go back to. */
uint64_t source_earliest(const struct source *source);

/* To an offset from source_earliest to the end; on a pipe, only to where it has already been. */
void source_seek(struct source *source, uint64_t offset);

/* These fail only for a read error or lack of memory. They come up short at the input's end. */
bool source_peek(struct source *source, size_t nbytes, struct view *view, struct error *error);
bool source_read(struct source *source, uint8_t *to, size_t nbytes, size_t *nread,
                 struct error *error);
bool source_skip(struct source *source, uint64_t nbytes, struct error *error);
bool source_go_to(struct source *source, uint64_t offset, struct error *error);

/* For a file. Reads these bytes and no others, and stays where it is. */
bool source_read_at(struct source *source, uint64_t offset, void *to, size_t nbytes, size_t *nread,
                    struct error *error);

/* Peeks at `min_nbytes` or more, reading in long pieces: for going through every byte. */
bool source_peek_all(struct source *source, size_t min_nbytes, struct view *view,
                     struct error *error);

/* Takes exactly `nbytes`, or fails with "PART at byte N: the file is cut short". */
bool source_take(struct source *source, const char *part, uint8_t *to, size_t nbytes,
                 struct error *error);

/* Skips zeros. If anything follows them, it stops short by *nleft, the most that it can up to 7,
 * since what follows may itself start with zeros. */
bool source_skip_zeros(struct source *source, size_t *nleft, struct error *error);

/* Sets the error to "PART at byte OFFSET: cause". */
PRINTF_LIKE(4, 5)
void source_format_error(struct error *error, const char *part, uint64_t offset, const char *format,
                         ...);
#define source_blame(error, ...) (source_format_error(error, __VA_ARGS__), false)

#define CAUSE_CUT_SHORT "the file is cut short"

/* These blame a part, or a tile, for the end of the input, and yield false. */
#define source_blame_end(error, part, offset)                                                      \
    (source_format_error(error, part, offset, CAUSE_CUT_SHORT), (error)->kind = ERROR_CUT_SHORT,   \
     false)
#define tile_origin_blame_end(origin, error)                                                       \
    (tile_origin_blame(origin, CAUSE_CUT_SHORT, error), (error)->kind = ERROR_CUT_SHORT, false)

#endif
