#include "api/cursor.h"

#include <inttypes.h>

enum {
    /* Past this, a .gdt file's index is a quicker way forward than its segments' tables. */
    FAR_NBYTES = 16 << 20
};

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
    if (!cursor->reader && !(cursor->reader = reader_new(&options->reader, error)))
        return false;
    cursor->skipped_to = range.start;
    cursor->running_crc = 0;
    cursor->is_placed = true;
    reader_set_range(cursor->reader, range);
    return reader_start(cursor->reader, caller_input_start(&cursor->input),
                        options->writer.format == FORMAT_RAW, error) ||
           lose_place(cursor, error);
}

static bool should_start_again(const struct cursor *cursor, uint64_t offset)
{
    if (!cursor->is_placed || offset < cursor_offset(cursor))
        return true;
    bool has_index = reader_get_totals(cursor->reader).format == FORMAT_GDT &&
                     !cursor->settings->transfer.reader.is_embedded &&
                     cursor->input.nbytes != SIZE_UNKNOWN;
    return has_index && offset - cursor_offset(cursor) > FAR_NBYTES;
}

bool cursor_aim(struct cursor *cursor, struct range range, struct error *error)
{
    if (!should_start_again(cursor, range.start)) {
        /* While the start stays 0, the reader verifies checksums that span a stream. */
        if (range.start > cursor_offset(cursor))
            cursor->skipped_to = range.start;
        reader_set_range(cursor->reader, (struct range){cursor->skipped_to, range.end});
        return true;
    }
    if (cursor->input.nbytes != SIZE_UNKNOWN || !cursor->reader)
        return start(cursor, range, error);
    if (cursor->is_placed)
        return error_set_kind(error, ERROR_ARGUMENT, "cannot go back in an input of unknown size");
    *error = cursor->failure;
    return false;
}

bool cursor_settle(struct cursor *cursor, bool ok, struct error *error)
{
    bool is_past_end = reader_is_done(cursor->reader) && cursor->skipped_to > cursor_offset(cursor);
    if (!ok && !is_past_end)
        return lose_place(cursor, error);
    uint64_t limit = cursor->settings->max_plain_nbytes;
    if (cursor_offset(cursor) <= limit)
        return true;
    error_format_kind(error, ERROR_LIMIT, "the plain data is over the limit of %" PRIu64 " bytes",
                      limit);
    return lose_place(cursor, error);
}
