/* A place among an input's tiles, which can be moved to any plain offset. */
#ifndef GDTOOL_API_CURSOR_H
#define GDTOOL_API_CURSOR_H

#include "api/caller_io.h"
#include "api/settings.h"

#define CAUSE_OVER_LIMIT "the plain data is over the limit of %" PRIu64 " bytes"

struct cursor {
    const struct settings *settings;
    struct caller_input input;

    struct stream_reader stream;
    bool is_placed;       /* the reader has started, and nothing has failed since */
    struct error failure; /* why not, for a pipe, which cannot start again */
    bool has_started;
};

/* `sibling` is NULL, or a cursor on the same input that will last as long. */
bool cursor_init(struct cursor *cursor, struct cursor *sibling, struct error *error);

void cursor_release(struct cursor *cursor);

/* The plain offset of the next tile. */
uint64_t cursor_offset(const struct cursor *cursor);

/* Notes a failure, and returns false. */
bool cursor_lose_place(struct cursor *cursor, const struct error *error);

/* Sets the reader to yield the tiles that hold any of the range, and to parse nothing further. */
bool cursor_aim(struct cursor *cursor, struct range range, struct error *error);

/* Takes the outcome of using the reader, and returns it. To have aimed past the end is no failure,
 * but to have gone past max_plain_nbytes is. */
bool cursor_settle(struct cursor *cursor, bool ok, struct error *error);

/* Describes the first tile of a range, and stays before it. Past the end it has no plain bytes. */
bool cursor_find(struct cursor *cursor, struct range range, struct tile_entry *tile,
                 struct error *error);

/* At the end, entry->plain_nbytes is 0. */
bool cursor_next(struct cursor *cursor, struct tile_entry *entry, struct error *error);

#endif
