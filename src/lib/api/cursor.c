#include "api/cursor.h"

#include <inttypes.h>

bool cursor_init(struct cursor *cursor, struct cursor *sibling, struct error *error)
{
    cursor->reader = reader_new(&cursor->settings->transfer.reader, error);
    if (cursor->reader && sibling)
        reader_share_seeks(cursor->reader, sibling->reader);
    return cursor->reader;
}

void cursor_release(struct cursor *cursor)
{
    reader_free(cursor->reader);
}

uint64_t cursor_offset(const struct cursor *cursor)
{
    return reader_get_totals(cursor->reader).plain_nbytes;
}

static bool lose_place(struct cursor *cursor, const struct error *error)
{
    cursor->is_placed = false;
    cursor->failure = *error;
    return false;
}

static bool start(struct cursor *cursor, struct range range, struct error *error)
{
    const struct transfer_options *options = &cursor->settings->transfer;
    cursor->running_crc = 0;
    cursor->is_placed = cursor->has_started = true;
    reader_set_range(cursor->reader, range);
    return reader_start(cursor->reader, caller_input_start(&cursor->input),
                        format_info(options->writer.format)->is_bare ? READER_RAW : READER_DETECT,
                        error) ||
           lose_place(cursor, error);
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
        cursor->running_crc = 0;
    reader_set_range(cursor->reader, range);
    return true;
}

bool cursor_settle(struct cursor *cursor, bool ok, struct error *error)
{
    if (!ok)
        return lose_place(cursor, error);
    uint64_t limit = cursor->settings->max_plain_nbytes;
    if (cursor_offset(cursor) <= limit)
        return true;
    error_format_kind(error, ERROR_LIMIT, "the plain data is over the limit of %" PRIu64 " bytes",
                      limit);
    return lose_place(cursor, error);
}
