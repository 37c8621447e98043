#include "api/cursor.h"

#include <inttypes.h>

bool cursor_init(struct cursor *cursor, struct cursor *sibling, struct error *error)
{
    cursor->stream.container = reader_new(&cursor->settings->reader, error);
    if (cursor->stream.container && sibling)
        reader_share_seeks(cursor->stream.container, sibling->stream.container);
    return cursor->stream.container;
}

void cursor_release(struct cursor *cursor)
{
    reader_free(cursor->stream.container);
}

uint64_t cursor_offset(const struct cursor *cursor)
{
    return reader_plain_offset(cursor->stream.container);
}

bool cursor_lose_place(struct cursor *cursor, const struct error *error)
{
    cursor->is_placed = false;
    cursor->failure = *error;
    return false;
}

static bool start(struct cursor *cursor, struct range range, struct error *error)
{
    cursor->stream.running_crc = 0;
    cursor->is_placed = cursor->has_started = true;
    reader_set_range(cursor->stream.container, range);
    cursor->stream.input = caller_input_start(&cursor->input);
    return reader_start(cursor->stream.container, cursor->stream.input,
                        format_info(cursor->settings->writer.format)->is_bare ? READER_RAW
                                                                              : READER_DETECT,
                        error) ||
           cursor_lose_place(cursor, error);
}

bool cursor_aim(struct cursor *cursor, struct range range, struct error *error)
{
    bool can_seek = cursor->input.nbytes != SIZE_UNKNOWN;
    if (!cursor->is_placed) {
        if (can_seek || !cursor->has_started)
            return start(cursor, range, error);
        *error = cursor->failure;
        return false;
    }
    uint64_t offset = cursor_offset(cursor);
    if (range.start < offset && !can_seek)
        return error_set_kind(error, ERROR_ARGUMENT, "cannot go back in an input of unknown size");
    if (range.start != offset)
        cursor->stream.running_crc = 0;
    reader_set_range(cursor->stream.container, range);
    return true;
}

bool cursor_settle(struct cursor *cursor, bool ok, struct error *error)
{
    if (!ok)
        return cursor_lose_place(cursor, error);
    uint64_t limit = cursor->settings->max_plain_nbytes;
    if (cursor_offset(cursor) <= limit)
        return true;
    error_format_kind(error, ERROR_LIMIT, CAUSE_OVER_LIMIT, limit);
    return cursor_lose_place(cursor, error);
}

bool cursor_find(struct cursor *cursor, struct range range, struct tile_entry *tile,
                 struct error *error)
{
    return cursor_aim(cursor, range, error) &&
           cursor_settle(cursor, reader_peek(cursor->stream.container, tile, error), error);
}

bool cursor_next(struct cursor *cursor, struct tile_entry *entry, struct error *error)
{
    bool ok = reader_next(cursor->stream.container, entry, error);
    if (!ok)
        entry->plain_nbytes = 0;
    return cursor_settle(cursor, ok, error);
}
