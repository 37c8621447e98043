/* A DirectStorage tile stream, with its known quirks and wrappers: a header, a table of 32-bit
 * entries, the tiles. Entry 0 is the last tile's compressed size. Any other is its tile's offset
 * from the end of the table. */
#include <inttypes.h>

#include "container/parser.h"
#include "container/writer.h"

#define MAGIC "\x04\xFB"
#define OTHER_MAGIC "\xFE\x01"
#define DEMO_MAGIC "GDEFLATE"
#define GDF1_MAGIC "GDF1"

enum {
    MAX_NTILES = 65535,
    ENTRY_NBYTES = 4,
    SIZE_INDEX_64K = 1,
    SIZE_INDEX_RTX_REMIX = 2,
    MAX_NFALSE_ENTRIES = 8, /* a tiny tile starts with small words, which can pass for offsets */
};

#define MAX_PLAIN_NBYTES ((uint64_t)MAX_NTILES * TILE_NBYTES)

struct dstorage_header {
    uint8_t magic[2];
    uint16_t ntiles;
    uint32_t sizes; /* 2 bits of tile size index, then 18 of the last plain size, 0 if full */
};

/* What Microsoft's content tool puts before a stream. Its demo puts DEMO_MAGIC and the plain size.
 */
struct gdf1_header {
    uint8_t magic[4];
    uint16_t version, header_nbytes;
    uint32_t level, reserved;
    uint64_t plain_nbytes, stream_nbytes;
};

static uint32_t last_size_field(struct dstorage_header header)
{
    return header.sizes >> 2 & 0x3FFFF;
}

static uint32_t last_plain_nbytes(struct dstorage_header header)
{
    return last_size_field(header) ? last_size_field(header) : TILE_NBYTES;
}

/* Gives either wrapper in the form of the longer. */
static bool take_wrapper(struct parser *parser, struct gdf1_header *wrapper, struct error *error)
{
    struct source *source = &parser->source;
    struct view start;
    if (!source_peek(source, strlen(DEMO_MAGIC), &start, error))
        return false;
    *wrapper = (struct gdf1_header){.stream_nbytes = SIZE_UNKNOWN};
    if (view_starts_with(start, DEMO_MAGIC)) {
        uint64_t demo[2];
        parser->wrapper_nbytes = sizeof demo;
        if (!source_take(source, "header", (uint8_t *)demo, sizeof demo, error))
            return false;
        wrapper->plain_nbytes = demo[1];
    } else if (view_starts_with(start, GDF1_MAGIC)) {
        parser->wrapper_nbytes = sizeof *wrapper;
        if (!source_take(source, "header", (uint8_t *)wrapper, sizeof *wrapper, error))
            return false;
        if (wrapper->version != 1 || wrapper->header_nbytes != sizeof *wrapper)
            return source_blame(error, "header", parser->start.offset,
                                "damaged, or an unknown kind of GDF1 (version %u, %u bytes)",
                                wrapper->version, wrapper->header_nbytes);
    }
    return true;
}

static bool check_wrapper(const struct parser *parser, const char *what, uint64_t stated,
                          uint64_t held, struct error *error)
{
    return !parser->wrapper_nbytes || stated == held ||
           source_blame(error, "header", parser->start.offset,
                        "states %" PRIu64 " %s bytes, but its stream holds %" PRIu64, stated, what,
                        held);
}

static bool take_header(struct parser *parser, struct dstorage_header *header, struct error *error)
{
    uint64_t offset = parser->source.offset;
    if (!source_take(&parser->source, "header", (uint8_t *)header, sizeof *header, error))
        return false;
    struct view magic = {header->magic, sizeof header->magic};
    if (!view_starts_with(magic, MAGIC) && !view_starts_with(magic, OTHER_MAGIC))
        return source_blame(error, "header", offset, "not a DirectStorage tile stream");

    unsigned size_index = header->sizes & 3;
    if (size_index == SIZE_INDEX_64K && last_size_field(*header) <= TILE_NBYTES)
        return true;
    if (parser->is_probing) /* two bytes are met by chance too often to word a cause for each */
        return false;
    if (size_index == SIZE_INDEX_RTX_REMIX && !header->ntiles)
        return source_blame(
            error, "header", offset,
            "the RTX Remix variant (tile size index 2), whose layout is not public");
    if (size_index != SIZE_INDEX_64K)
        return source_blame(error, "header", offset,
                            "unknown tile size index %u; only 64 KiB tiles are defined",
                            size_index);
    return source_blame(error, "header", offset,
                        "the last tile's plain size, %" PRIu32 ", is over 65536 bytes",
                        last_size_field(*header));
}

static uint64_t tile_offset(struct view table, size_t tile)
{
    return tile ? load_le32(table.bytes + tile * ENTRY_NBYTES) : 0;
}

/* How many entries there are before the first whose offset cannot follow the one before. */
static uint32_t count_sound_entries(struct view table)
{
    uint32_t count = 1;
    while (count < table.nbytes / ENTRY_NBYTES &&
           is_tile_size(tile_offset(table, count) - tile_offset(table, count - 1)))
        count++;
    return count;
}

/* For the table at the source's offset. */
static bool check_table(const struct parser *parser, struct view table, struct error *error)
{
    uint32_t tile = count_sound_entries(table);
    if (tile >= table.nbytes / ENTRY_NBYTES)
        return true;
    uint64_t start = tile_offset(table, tile - 1), end = tile_offset(table, tile);
    if (end < start || end - start > TILE_MAX_COMPRESSED_NBYTES)
        return source_blame(error, "tile table", parser->source.offset,
                            "the offset of tile %" PRIu32 " %s", tile,
                            end < start ? "goes backwards"
                                        : "is too far: the limit for a compressed tile is 256 KiB");
    struct tile_origin origin = {.index = parser->ntiles + tile - 1,
                                 .file_offset = parser->source.offset + table.nbytes + start};
    return tile_origin_blame(&origin, tile_status_text(TILE_TRUNCATED), error);
}

/* Whether a first tile follows a table of `ntiles` entries at the source's offset. */
static bool try_count(struct parser *parser, struct dstorage_header header, uint32_t ntiles,
                      bool *fits, struct error *error)
{
    uint64_t offset = parser->source.offset;
    size_t nbytes = ntiles == 1 ? last_plain_nbytes(header) : TILE_NBYTES;
    struct decode_result tile;
    if (!source_skip(&parser->source, (uint64_t)ntiles * ENTRY_NBYTES, error) ||
        !parser_decode(parser, TILE_MAX_COMPRESSED_NBYTES, nbytes, &tile, error))
        return false;
    source_seek(&parser->source, offset);
    *fits = tile.status == TILE_OK && tile.out_nbytes == nbytes;
    return true;
}

/* Nothing guards the header's count, and the place of every tile depends on it. The source must be
 * able to come back. */
static bool recover_count(struct parser *parser, struct dstorage_header *header, bool *is_doubtful,
                          struct error *error)
{
    struct view table;
    if (!source_peek(&parser->source, (size_t)MAX_NTILES * ENTRY_NBYTES, &table, error))
        return false;
    uint32_t stated = header->ntiles, count = count_sound_entries(table);
    bool fits = false;
    if (stated && count >= stated && !try_count(parser, *header, stated, &fits, error))
        return false;
    /* Any word passes for one entry, even the start of what follows an empty stream. */
    uint32_t least = max_u64(stated ? 1 : 2, count - min_u64(count, MAX_NFALSE_ENTRIES));
    for (uint32_t ntiles = count; !fits && ntiles >= least; ntiles--) {
        if (!try_count(parser, *header, ntiles, &fits, error))
            return false;
        if (fits)
            header->ntiles = (uint16_t)ntiles;
    }
    *is_doubtful = !fits && (stated > count || stated < least);
    return true;
}

static bool take_table(struct parser *parser, struct dstorage_header header, bool checks,
                       struct error *error)
{
    struct source *source = &parser->source;
    size_t nbytes = (size_t)header.ntiles * ENTRY_NBYTES;
    uint64_t plain_nbytes =
        header.ntiles ? (header.ntiles - 1ULL) * TILE_NBYTES + last_plain_nbytes(header) : 0;
    struct view table;
    if (!source_peek(source, nbytes, &table, error))
        return false;
    if (table.nbytes < nbytes)
        return source_blame_end(error, "tile table", source->offset);
    if ((checks && !check_table(parser, table, error)) ||
        !tile_list_start(parser, plain_nbytes, TILE_NBYTES, error))
        return false;

    uint64_t start = parser->list.end_offset = source->offset + nbytes;
    for (size_t i = 0; i < header.ntiles; i++) {
        struct listed_tile tile = {start + tile_offset(table, i), load_le32(table.bytes)};
        parser->list.end_offset = tile.offset + tile.compressed_nbytes;
        if (i + 1 < header.ntiles) {
            tile.compressed_nbytes = tile_offset(table, i + 1) - tile_offset(table, i);
        } else if (tile.compressed_nbytes == last_size_field(header)) {
            /* Some writers put the last tile's plain size where its compressed size belongs. */
            tile.compressed_nbytes = LISTED_SIZE_UNKNOWN;
            parser->list.end_offset = tile.offset;
        }
        if (!tile_list_add(parser, tile, error))
            return false;
    }
    source_seek(source, start);
    return true;
}

static bool list_tiles(struct parser *parser, bool checks, struct error *error)
{
    struct gdf1_header wrapper;
    struct dstorage_header header;
    if (!take_wrapper(parser, &wrapper, error) || !take_header(parser, &header, error))
        return false;
    uint16_t stated_ntiles = header.ntiles;
    bool is_doubtful = false;
    if ((!checks && !recover_count(parser, &header, &is_doubtful, error)) ||
        !take_table(parser, header, checks, error))
        return false;

    struct tile_list *list = &parser->list;
    list->is_count_recovered = header.ntiles != stated_ntiles;
    list->is_count_doubtful = is_doubtful;
    /* Zeros may fill the rest of a wrapper. */
    uint64_t nbytes = list->end_offset - parser->start.offset - parser->wrapper_nbytes;
    list->overruns_wrapper = wrapper.stream_nbytes < nbytes;
    return check_wrapper(parser, "plain", wrapper.plain_nbytes, list->plain_nbytes, error) &&
           (!checks || !list->overruns_wrapper ||
            check_wrapper(parser, "compressed", wrapper.stream_nbytes, nbytes, error));
}

static bool begin(struct parser *parser, struct error *error)
{
    return list_tiles(parser, true, error);
}

static bool begin_unchecked(struct parser *parser, struct error *error)
{
    return list_tiles(parser, false, error);
}

static size_t table_nbytes(size_t ntiles)
{
    return sizeof(struct dstorage_header) + ntiles * ENTRY_NBYTES;
}

static bool refuse_size(struct error *error)
{
    error_format(error, "too large for one DirectStorage stream (65535 tiles, 4 GiB)");
    return error_advise(error, ADVICE_CHUNKS_OR_GDT);
}

static bool accepts(const struct writer_options *options, uint64_t plain_nbytes,
                    struct error *error)
{
    return options->chunk_nbytes || plain_nbytes <= MAX_PLAIN_NBYTES || refuse_size(error);
}

static bool expect_stream(struct writer *writer, struct error *error)
{
    if (writer->expected_nbytes == SIZE_UNKNOWN || writer->expected_nbytes < writer->plain_nbytes)
        return true;
    uint64_t nbytes = writer->expected_nbytes - writer->plain_nbytes;
    if (writer->options.chunk_nbytes)
        nbytes = min_u64(nbytes, writer->options.chunk_nbytes);
    size_t ntiles = divide_up(nbytes, TILE_NBYTES);
    return front_table_expect(writer, ntiles, table_nbytes(ntiles), error);
}

static bool add(struct writer *writer, const struct batch *batch, size_t i, struct error *error)
{
    size_t ntiles = writer->stream_plain_nbytes / TILE_NBYTES;
    uint64_t nbytes = batch->regions[i].compressed_size;
    if (ntiles == MAX_NTILES || writer->stream_tiles_nbytes + nbytes > UINT32_MAX)
        return refuse_size(error);
    if ((!ntiles && !expect_stream(writer, error)) ||
        !front_table_grow(writer, table_nbytes(ntiles + 1), error))
        return false;
    store_le32(writer->table.bytes + table_nbytes(ntiles), (uint32_t)writer->stream_tiles_nbytes);
    store_le32(writer->table.bytes + table_nbytes(0), (uint32_t)nbytes);
    return front_table_add_tile(writer, batch, i, error);
}

static bool end_stream(struct writer *writer, struct error *error)
{
    struct dstorage_header header = {
        .ntiles = (uint16_t)divide_up(writer->stream_plain_nbytes, TILE_NBYTES),
        .sizes = SIZE_INDEX_64K | (uint32_t)(writer->stream_plain_nbytes % TILE_NBYTES) << 2,
    };
    memcpy(header.magic, MAGIC, sizeof header.magic);
    if (!front_table_grow(writer, table_nbytes(header.ntiles), error))
        return false;
    memcpy(writer->table.bytes, &header, sizeof header);
    return front_table_end_stream(writer, error);
}

const struct container dstorage_container = {
    .format = FORMAT_DSTORAGE,
    .name = "dstorage",
    .suffix = ".gdeflate",
    .magics = {MAGIC, OTHER_MAGIC, DEMO_MAGIC, GDF1_MAGIC},
    .max_chunk_nbytes = MAX_PLAIN_NBYTES,
    .begin = begin,
    .next = tile_list_next,
    .begin_unchecked = begin_unchecked,
    .seek = tile_list_seek,
    .accepts = accepts,
    .add = add,
    .end_stream = end_stream,
};
