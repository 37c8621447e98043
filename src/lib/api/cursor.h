/* A place among the tiles of the caller's input, which can be moved to any plain offset. */
#ifndef GDTOOL_API_CURSOR_H
#define GDTOOL_API_CURSOR_H

#include "api/settings.h"
#include "api/streams.h"

/* Set the first two fields, and zero the rest. It must then stay where it is. */
struct cursor {
    const struct settings *settings;
    struct caller_input input;

    struct reader *reader;
    bool is_placed;       /* the reader has started, and nothing has failed since */
    struct error failure; /* why not, for a pipe, which cannot start again */
    bool has_started;
    uint32_t running_crc;
};

/* `sibling` is NULL, or a cursor on the same input that will last as long. */
bool cursor_init(struct cursor *cursor, struct cursor *sibling, struct error *error);
void cursor_release(struct cursor *cursor);

/* Sets the reader to yield the tiles that hold any of the range, and to parse nothing further. */
bool cursor_aim(struct cursor *cursor, struct range range, struct error *error);

/* Takes the outcome of using the reader, and returns it. To have aimed past the end is no failure,
 * but to have gone past max_plain_nbytes is. */
bool cursor_settle(struct cursor *cursor, bool ok, struct error *error);

/* The plain offset of the next tile. */
uint64_t cursor_offset(const struct cursor *cursor);

#endif
