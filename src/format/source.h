/* An input with look-ahead and skipping, which hides whether it is a file or a pipe. */
#ifndef GDTOOL_FORMAT_SOURCE_H
#define GDTOOL_FORMAT_SOURCE_H

#include "base/gdeflate.h"
#include "format/io.h"

enum {
    /* A whole tile, and the framing on either side of it. */
    SOURCE_MAX_PEEK_NBYTES = TILE_MAX_COMPRESSED_NBYTES + 64
};

struct source {
    struct input input;
    uint64_t offset;   /* of the next byte to be taken */
    size_t start, end; /* the bytes of `window` that have been read and not taken */
    bool must_seek;    /* before the next read, so that a run of skips costs one seek */
    bool reached_end;  /* remembered because a terminal reports its end only once */
    uint8_t window[SOURCE_MAX_PEEK_NBYTES];
};

struct view {
    const uint8_t *bytes; /* valid until the source is next read */
    size_t nbytes;
};

void source_start(struct source *source, struct input input);

static inline bool source_can_seek(const struct source *source)
{
    return source->input.nbytes != SIZE_UNKNOWN;
}

/* Only if source_can_seek, and to no further than the end. */
void source_seek(struct source *source, uint64_t offset);

/* These three fail only for a read error. They come up short at the end of the input. */
bool source_peek(struct source *source, size_t nbytes, struct view *view, struct error *error);
bool source_read(struct source *source, uint8_t *to, size_t nbytes, size_t *nread,
                 struct error *error);
bool source_skip(struct source *source, uint64_t nbytes, struct error *error);

/* Takes exactly `nbytes`, or fails with "PART at byte N: the file is cut short". */
bool source_take(struct source *source, const char *part, uint8_t *to, size_t nbytes,
                 struct error *error);

bool source_skip_zeros(struct source *source, struct error *error);

/* Sets the error to "PART at byte OFFSET: cause". */
PRINTF_LIKE(4, 5)
void source_format_error(struct error *error, const char *part, uint64_t offset, const char *format,
                         ...);
#define source_blame(error, ...) (source_format_error(error, __VA_ARGS__), false)

#define CAUSE_CUT_SHORT "the file is cut short"

#endif
