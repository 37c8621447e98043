/* The reader of gdtool.h, and decompressing a whole buffer. */
#include "api/reader.h"

#include <inttypes.h>
#include <libdeflate.h>
#include <stdlib.h>

#include "backend/checksum.h"
#include "base/bytes.h"

enum {
    /* Fewer are decoded in the time that threads take to start. */
    MIN_THREADED_NTILES = 12
};

struct gdtool_reader {
    struct settings settings;
    struct pack_stream entry; /* that the input is; its offset is 0 if there is no pack */
    struct range part;        /* of the input's plain bytes, that the caller sees */

    struct cursor data;
    struct backend_worker worker;
    struct buffer compressed; /* one tile, of an input that is not in memory */
    struct buffer plain;      /* the latest tile that was wanted only in part */
    struct range cached;      /* which bytes that has */
    struct pool *pool;        /* made for the first large read */

    struct cursor tables; /* apart, so that asking for sizes does not disturb a read in order */
    bool has_sizes;
    struct gdtool_sizes sizes;

    /* Of tiles that were decoded elsewhere: their stream's checksum, up to a plain offset. */
    uint32_t stream_crc;
    uint64_t stream_offset;
};

static bool make_reader(struct gdtool_reader **reader, struct caller_input input,
                        const struct settings *settings, struct error *error)
{
    struct gdtool_reader *made = calloc(1, sizeof *made);
    if (!made)
        return error_no_memory(error);
    made->settings = *settings;
    made->part = RANGE_ALL;
    made->data.settings = made->tables.settings = &made->settings;
    made->data.input = made->tables.input = input;

    bool ok = cursor_init(&made->data, NULL, error) && cursor_aim(&made->data, RANGE_ALL, error);
    if (ok)
        *reader = made;
    else
        gdtool_reader_free(made);
    return ok;
}

static enum gdtool_result open_reader(struct gdtool_reader **reader, struct caller_input input,
                                      const struct gdtool_options *options,
                                      struct gdtool_error *error)
{
    struct settings settings;
    struct error cause;
    *reader = NULL;
    return result_of(settings_for_reading(&settings, options, &cause) &&
                         make_reader(reader, input, &settings, &cause),
                     &cause, error);
}

bool api_reader_new_entry(struct gdtool_reader **reader, const struct caller_input *pack,
                          const struct pack_stream *stream, struct range part,
                          struct settings *settings, struct error *error)
{
    settings->max_plain_nbytes = UINT64_MAX;
    settings->writer.format = FORMAT_GDT;
    if (!make_reader(reader, caller_input_part(pack, stream->offset, stream->footer.stream_nbytes),
                     settings, error))
        return false;
    (*reader)->entry = *stream;
    (*reader)->part = part;
    return true;
}

/* How many of the bytes from `offset` on lie within the part that the caller sees. */
static uint64_t clip(const struct gdtool_reader *reader, uint64_t offset, uint64_t nbytes)
{
    uint64_t part_nbytes = reader->part.end - reader->part.start;
    return min_u64(nbytes, part_nbytes - min_u64(offset, part_nbytes));
}

enum gdtool_result gdtool_reader_new(struct gdtool_reader **reader, gdtool_read_function *read,
                                     void *context, uint64_t in_nbytes,
                                     const struct gdtool_options *options,
                                     struct gdtool_error *error)
{
    struct caller_input input = {.read = read, .context = context, .nbytes = in_nbytes};
    return open_reader(reader, input, options, error);
}

enum gdtool_result gdtool_reader_new_memory(struct gdtool_reader **reader, const void *in,
                                            size_t in_nbytes, const struct gdtool_options *options,
                                            struct gdtool_error *error)
{
    return open_reader(reader, caller_input_in_memory(in, in_nbytes), options, error);
}

void gdtool_reader_free(struct gdtool_reader *reader)
{
    if (!reader)
        return;
    cursor_release(&reader->data);
    cursor_release(&reader->tables);
    backend_worker_release(&reader->worker);
    buffer_release(&reader->compressed);
    buffer_release(&reader->plain);
    pool_free(reader->pool);
    free(reader);
}

/* Decodes the tile that has just been found. */
static bool decode_tile(struct gdtool_reader *reader, const struct tile_entry *tile, uint8_t *to,
                        struct error *error)
{
    struct stream_reader *stream = &reader->data.stream;
    if (!stream->input.bytes &&
        !buffer_reserve(&reader->compressed, tile->compressed_nbytes, error))
        return false;
    struct region region;
    struct tile_origin origin;
    enum tile_status fault;
    struct batch batch = {{1, tile->compressed_nbytes},
                          .regions = &region,
                          &origin,
                          &fault,
                          reader->compressed.bytes};
    batch.plain = to;
    uint64_t offset;
    if (!reader_fill(stream->container, &batch, &offset, error))
        return false;
    reader_load_in_place(&stream->input, &batch);
    return backend_decode(&reader->settings.backend, &reader->worker, &batch, error) &&
           checksum_verify_streams(&batch, &stream->running_crc, error);
}

/* Decodes, from the tile that has just been found, all the tiles that are sure to fit the range. */
static bool decode_on_threads(struct gdtool_reader *reader, struct range range, uint8_t *to,
                              struct error *error)
{
    struct stream_reader *stream = &reader->data.stream;
    if (!reader->pool)
        reader->pool = settings_new_pool(&reader->settings, false,
                                         settings_nthreads(&reader->settings), error);
    range.end -= TILE_NBYTES - 1;
    reader_set_range(stream->container, range);
    stream->plain = to;
    stream->job.is_loaded = true;
    return reader->pool &&
           pool_run(reader->pool, stream_reader_decode(stream, range, (struct output){0}), false,
                    error);
}

/* Much room does not show that there is much data. A second tile does, if the input has bytes for
 * many more like it. */
static bool is_worth_threads(struct gdtool_reader *reader, const struct tile_entry *tile,
                             size_t nbytes)
{
    uint64_t left_nbytes = reader->data.input.nbytes - tile->origin.file_offset;
    return tile->plain_offset && nbytes / TILE_NBYTES >= MIN_THREADED_NTILES &&
           left_nbytes / tile->compressed_nbytes >= MIN_THREADED_NTILES &&
           settings_nthreads(&reader->settings) > 1;
}

/* From the tile that has just been found, which fits, straight to the caller's memory. */
static bool read_whole_tiles(struct gdtool_reader *reader, const struct tile_entry *tile,
                             uint8_t *to, size_t nbytes, size_t *nread, struct error *error)
{
    uint64_t offset = tile->plain_offset;
    nbytes = min_u64(nbytes, reader->settings.max_plain_nbytes - offset);
    bool ok = is_worth_threads(reader, tile, nbytes)
                  ? decode_on_threads(reader, (struct range){offset, offset + nbytes}, to, error)
                  : decode_tile(reader, tile, to, error);
    *nread = cursor_offset(&reader->data) - offset;
    return cursor_settle(&reader->data, ok, error);
}

static bool cache_tile(struct gdtool_reader *reader, const struct tile_entry *tile,
                       struct error *error)
{
    reader->cached = (struct range){0};
    if (!buffer_reserve(&reader->plain, tile->plain_nbytes, error) ||
        !decode_tile(reader, tile, reader->plain.bytes, error))
        return cursor_lose_place(&reader->data, error);
    reader->cached = (struct range){tile->plain_offset, tile->plain_offset + tile->plain_nbytes};
    return true;
}

/* Reads at least one byte, or none at the end. */
static bool read_some(struct gdtool_reader *reader, uint64_t offset, uint8_t *to, size_t nbytes,
                      size_t *nread, struct error *error)
{
    const struct range *cached = &reader->cached;
    *nread = 0;
    if (offset < cached->start || offset >= cached->end) {
        struct tile_entry tile;
        if (!cursor_find(&reader->data, (struct range){offset, offset + 1}, &tile, error))
            return false;
        if (!tile.plain_nbytes)
            return true;
        if (tile.plain_offset == offset && tile.plain_nbytes <= nbytes)
            return read_whole_tiles(reader, &tile, to, nbytes, nread, error);
        if (!cache_tile(reader, &tile, error))
            return false;
    }
    *nread = min_u64(nbytes, cached->end - offset);
    memcpy(to, reader->plain.bytes + (offset - cached->start), *nread);
    return true;
}

enum gdtool_result api_reader_read(struct gdtool_reader *reader, uint64_t plain_offset, void *out,
                                   size_t least_nbytes, size_t nbytes, size_t *nread,
                                   struct gdtool_error *error)
{
    struct error cause;
    nbytes = clip(reader, plain_offset, nbytes);
    plain_offset += reader->part.start;
    size_t total = 0, more = 1;
    bool ok = true;
    for (; ok && more && total < min_u64(least_nbytes, nbytes); total += more)
        ok = read_some(reader, plain_offset + total, (uint8_t *)out + total, nbytes - total, &more,
                       &cause);
    if (ok && reader->entry.offset && !more)
        ok = error_set(&cause, "the entry is shorter than the directory states");
    *nread = ok ? total : 0;
    return result_of(ok, &cause, error);
}

enum gdtool_result gdtool_reader_read(struct gdtool_reader *reader, uint64_t plain_offset,
                                      void *out, size_t nbytes, size_t *nread,
                                      struct gdtool_error *error)
{
    return api_reader_read(reader, plain_offset, out, nbytes, nbytes, nread, error);
}

enum gdtool_result gdtool_decompress(const void *in, size_t in_nbytes, void *out,
                                     size_t out_capacity, size_t *out_nbytes,
                                     const struct gdtool_options *options,
                                     struct gdtool_error *error)
{
    struct gdtool_reader *reader;
    size_t nread = 0, nleft = 0;
    uint8_t next;
    enum gdtool_result result = gdtool_reader_new_memory(&reader, in, in_nbytes, options, error);
    *out_nbytes = 0;
    if (!reader)
        return result;
    result = gdtool_reader_read(reader, 0, out, out_capacity, &nread, error);
    if (result == GDTOOL_OK)
        result = gdtool_reader_read(reader, nread, &next, 1, &nleft, error);
    if (nleft)
        result = result_plain(GDTOOL_NO_ROOM, error);
    gdtool_reader_free(reader);
    *out_nbytes = result == GDTOOL_OK ? nread : 0;
    return result;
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
    if ((!cursor->stream.container && !cursor_init(cursor, &reader->data, error)) ||
        !cursor_aim(cursor, RANGE_ALL, error))
        return false;
    struct tile_entry entry;
    do {
        if (!cursor_next(cursor, &entry, error))
            return false;
    } while (entry.plain_nbytes);

    struct reader_totals totals = reader_get_totals(cursor->stream.container);
    if (reader->entry.offset && !pack_check_totals(&reader->entry, &totals, error))
        return false;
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
    sizes->compressed_nbytes += ok ? reader->entry.offset : 0;
    sizes->plain_nbytes = clip(reader, 0, sizes->plain_nbytes);
    return result_of(ok, &cause, error);
}

enum gdtool_result gdtool_plain_size(const void *in, size_t in_nbytes, uint64_t *plain_nbytes,
                                     const struct gdtool_options *options,
                                     struct gdtool_error *error)
{
    struct gdtool_reader *reader;
    struct gdtool_sizes sizes = {0};
    enum gdtool_result result = gdtool_reader_new_memory(&reader, in, in_nbytes, options, error);
    if (reader)
        result = gdtool_reader_sizes(reader, &sizes, error);
    gdtool_reader_free(reader);
    *plain_nbytes = sizes.plain_nbytes;
    return result;
}

static bool verify_checksum(struct gdtool_reader *reader, const struct tile_entry *tile,
                            struct error *error)
{
    if (!tile->origin.has_crcs || !reader->settings.reader.check)
        return true;
    struct caller_input copy = reader->tables.input;
    struct input input = caller_input_start(&copy);
    if (!buffer_reserve(&reader->compressed, tile->compressed_nbytes, error) ||
        !input.seek(input.context, tile->origin.file_offset, error))
        return false;
    uint32_t crc = 0;
    for (size_t nleft = tile->compressed_nbytes, nread = 1; nleft && nread; nleft -= nread) {
        if (!input.read(input.context, reader->compressed.bytes, nleft, &nread, error))
            return false;
        crc = libdeflate_crc32(crc, reader->compressed.bytes, nread);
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

enum gdtool_result
gdtool_reader_regions_and_checksums(struct gdtool_reader *reader, uint64_t plain_offset,
                                    struct gdtool_region *regions, uint32_t *filters,
                                    struct gdtool_checksums *checksums, size_t capacity,
                                    size_t *nregions, struct gdtool_error *error)
{
    struct cursor *cursor = &reader->tables;
    struct error cause;
    *nregions = 0;
    if (!measure(reader, &cause))
        return result_of(false, &cause, error);
    uint64_t nbytes = clip(reader, 0, reader->sizes.plain_nbytes);
    if (plain_offset >= nbytes)
        return GDTOOL_OK;
    if (nbytes < reader->sizes.plain_nbytes)
        return result_plain(GDTOOL_SHARED_TILE, error);
    if (!cursor_aim(cursor, (struct range){plain_offset, UINT64_MAX}, &cause))
        return result_of(false, &cause, error);

    size_t count = 0;
    for (struct tile_entry tile; count < capacity; count++) {
        if (!cursor_next(cursor, &tile, &cause))
            return result_of(false, &cause, error);
        if (!tile.plain_nbytes)
            break;
        if (!verify_bounds(&reader->sizes, &tile, &cause) ||
            (!checksums && !verify_checksum(reader, &tile, &cause)))
            return result_of(false, &cause, error);
        if (tile.origin.filter && !filters)
            return result_plain(GDTOOL_FILTERED, error);
        if (tile.origin.file_offset % 4 || tile.plain_offset % 4)
            return result_plain(GDTOOL_UNALIGNED, error);

        regions[count] = (struct gdtool_region){reader->entry.offset + tile.origin.file_offset,
                                                tile.plain_offset, tile.compressed_nbytes & ~3U,
                                                tile.plain_nbytes};
        if (filters)
            filters[count] = tile.origin.filter;
        if (checksums)
            checksums[count] = (struct gdtool_checksums){
                tile.origin.has_crcs, tile.origin.compressed_crc, tile.origin.plain_crc};
    }
    *nregions = count;
    return GDTOOL_OK;
}

enum gdtool_result gdtool_reader_regions(struct gdtool_reader *reader, uint64_t plain_offset,
                                         struct gdtool_region *regions, uint32_t *filters,
                                         size_t capacity, size_t *nregions,
                                         struct gdtool_error *error)
{
    return gdtool_reader_regions_and_checksums(reader, plain_offset, regions, filters, NULL,
                                               capacity, nregions, error);
}

bool api_reader_can_seek(const struct gdtool_reader *reader)
{
    return reader->data.input.nbytes != SIZE_UNKNOWN;
}

bool api_reader_checks(const struct gdtool_reader *reader)
{
    return reader->settings.reader.check;
}

bool api_reader_locate(const struct gdtool_reader *reader, uint64_t *plain_offset, uint64_t nbytes)
{
    bool fits = clip(reader, *plain_offset, nbytes) == nbytes;
    *plain_offset += reader->part.start;
    return fits;
}

/* This cursor has read the input's first bytes, and may still hold them. */
bool api_reader_find_tile(struct gdtool_reader *reader, struct range range, struct tile_entry *tile,
                          struct error *error)
{
    if (!cursor_find(&reader->data, range, tile, error))
        return false;
    if (!api_reader_checks(reader)) {
        tile->origin.has_crcs = false;
        tile->origin.stream_part = STREAM_UNCHECKED;
    }
    return true;
}

bool api_reader_take_tile(struct gdtool_reader *reader, uint8_t *to, struct error *error)
{
    struct cursor *cursor = &reader->data;
    return cursor_settle(cursor, reader_take(cursor->stream.container, to, error), error);
}

bool api_reader_add_to_stream(struct gdtool_reader *reader, struct tile_entry tile,
                              struct error *error)
{
    struct region region = {.decompressed_size = tile.plain_nbytes};
    struct batch batch = {.ntiles = 1, .regions = &region, .origins = &tile.origin};
    uint32_t crc = tile.origin.starts_stream ? 0 : reader->stream_crc;
    if (tile.origin.stream_part == STREAM_UNCHECKED ||
        (!tile.origin.starts_stream && tile.plain_offset != reader->stream_offset))
        return true;
    /* After a mismatch it stays where it is, so that the last tile fails whoever asks next. */
    if (!checksum_verify_streams(&batch, &crc, error))
        return false;
    reader->stream_crc = crc;
    reader->stream_offset = tile.plain_offset + tile.plain_nbytes;
    return true;
}

bool api_reader_add_to_streams(struct gdtool_reader *reader, uint64_t plain_offset,
                               const uint32_t *plain_crcs, size_t ntiles, struct error *error)
{
    struct cursor *cursor = &reader->tables;
    if (!measure(reader, error) ||
        !cursor_aim(cursor, (struct range){plain_offset, UINT64_MAX}, error))
        return false;
    for (size_t i = 0; i < ntiles; i++) {
        struct tile_entry tile;
        if (!cursor_next(cursor, &tile, error))
            return false;
        if (!tile.plain_nbytes)
            return error_set_kind(error, ERROR_ARGUMENT, "there are more checksums than tiles");
        tile.origin.plain_crc = plain_crcs[i];
        if (api_reader_checks(reader) && !api_reader_add_to_stream(reader, tile, error))
            return false;
    }
    return true;
}

uint32_t gdtool_crc32(uint32_t crc, const void *bytes, size_t nbytes)
{
    return nbytes ? libdeflate_crc32(crc, bytes, nbytes) : crc;
}
