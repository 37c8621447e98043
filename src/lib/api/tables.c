/* What gdtool.h tells from a container's tables, with no decoding: sizes and regions. */
#include <libdeflate.h>

#include "api/reading.h"
#include "api/result.h"
#include "base/bytes.h"

/* At the end, entry->plain_nbytes is 0. */
static bool next_tile(struct cursor *cursor, struct tile_entry *entry, struct error *error)
{
    bool ok = reader_next(cursor->reader, entry, error);
    if (!ok)
        entry->plain_nbytes = 0;
    return cursor_settle(cursor, ok, error);
}

/* A .gdt footer has the sizes too, but callers allocate by these, so they must match the tiles. */
static bool measure(struct gdtool_reader *reader, struct error *error)
{
    struct cursor *cursor = &reader->tables;
    if (reader->has_sizes)
        return true;
    if (cursor->input.nbytes == SIZE_UNKNOWN)
        return error_set_kind(error, ERROR_ARGUMENT,
                              "an input of unknown size has no sizes and no regions");
    if ((!cursor->reader && !cursor_init(cursor, &reader->data, error)) ||
        !cursor_aim(cursor, RANGE_ALL, error))
        return false;
    struct tile_entry entry;
    do {
        if (!next_tile(cursor, &entry, error))
            return false;
    } while (entry.plain_nbytes);

    struct reader_totals totals = reader_get_totals(cursor->reader);
    reader->sizes =
        (struct gdtool_sizes){totals.compressed_nbytes, totals.plain_nbytes, totals.ntiles};
    reader->has_sizes = true;
    return true;
}

enum gdtool_result gdtool_reader_sizes(struct gdtool_reader *reader, struct gdtool_sizes *sizes,
                                       struct gdtool_error *error)
{
    struct error cause;
    bool ok = measure(reader, &cause);
    *sizes = reader->sizes;
    return result_of(ok, &cause, error);
}

enum gdtool_result gdtool_plain_size(const void *in, size_t in_nbytes, uint64_t *plain_nbytes,
                                     const struct gdtool_options *options,
                                     struct gdtool_error *error)
{
    struct gdtool_reader *reader;
    struct gdtool_sizes sizes = {0};
    enum gdtool_result result = gdtool_reader_new_memory(&reader, in, in_nbytes, options, error);
    if (result == GDTOOL_OK)
        result = gdtool_reader_sizes(reader, &sizes, error);
    gdtool_reader_free(reader);
    *plain_nbytes = sizes.plain_nbytes;
    return result;
}

static bool verify_checksum(struct gdtool_reader *reader, const struct tile_entry *tile,
                            struct error *error)
{
    if (!tile->origin.has_crcs || !reader->settings.transfer.reader.check)
        return true;
    struct caller_input copy = reader->tables.input;
    struct input input = caller_input_start(&copy);
    if (!reading_make_batch(reader, error) ||
        !input.seek(input.context, tile->origin.file_offset, error))
        return false;
    uint32_t crc = 0;
    for (size_t nleft = tile->compressed_nbytes, nread = 1; nleft && nread; nleft -= nread) {
        if (!input.read(input.context, reader->batch.compressed, nleft, &nread, error))
            return false;
        crc = libdeflate_crc32(crc, reader->batch.compressed, nread);
    }
    return crc == tile->origin.compressed_crc ||
           tile_origin_blame(&tile->origin, CAUSE_DAMAGED, error);
}

/* The way to a tile may have led through an index, which measuring did not follow. */
static bool verify_bounds(const struct gdtool_sizes *sizes, const struct tile_entry *tile,
                          struct error *error)
{
    return (tile->plain_offset + tile->plain_nbytes <= sizes->plain_nbytes &&
            tile->origin.file_offset + tile->compressed_nbytes <= sizes->compressed_nbytes) ||
           tile_origin_blame(&tile->origin, "it lies outside the data", error);
}

enum gdtool_result gdtool_reader_regions(struct gdtool_reader *reader, uint64_t plain_offset,
                                         struct gdtool_region *regions, uint32_t *filters,
                                         size_t capacity, size_t *nregions,
                                         struct gdtool_error *error)
{
    struct cursor *cursor = &reader->tables;
    struct error cause;
    *nregions = 0;
    if (!measure(reader, &cause))
        return result_of(false, &cause, error);
    if (plain_offset >= reader->sizes.plain_nbytes)
        return GDTOOL_OK;
    if (!cursor_aim(cursor, (struct range){plain_offset, UINT64_MAX}, &cause))
        return result_of(false, &cause, error);

    size_t count = 0;
    for (struct tile_entry tile; count < capacity; count++) {
        if (!next_tile(cursor, &tile, &cause))
            return result_of(false, &cause, error);
        if (!tile.plain_nbytes)
            break;
        if (!verify_bounds(&reader->sizes, &tile, &cause) ||
            !verify_checksum(reader, &tile, &cause))
            return result_of(false, &cause, error);
        if (tile.origin.filter && !filters)
            return result_plain(GDTOOL_FILTERED, error);
        if (tile.origin.file_offset % 4 || tile.plain_offset % 4)
            return result_plain(GDTOOL_UNALIGNED, error);

        regions[count] = (struct gdtool_region){tile.origin.file_offset, tile.plain_offset,
                                                tile.compressed_nbytes & ~3U, tile.plain_nbytes};
        if (filters)
            filters[count] = tile.origin.filter;
    }
    *nregions = count;
    return GDTOOL_OK;
}
