#include "container/dstorage_parser.h"

#include <inttypes.h>

#include "base/bytes.h"

enum {
    RTX_REMIX_SIZE_INDEX = 2,
    MAX_NFALSE_ENTRIES = 8, /* a tiny tile starts with small words, which can pass for offsets */
};

static uint32_t tile_offset(const struct dstorage_parser *parser, uint32_t tile)
{
    return tile ? parser->table[tile] : 0;
}

static uint32_t last_plain_nbytes(const struct dstorage_parser *parser)
{
    return parser->last_size_field ? parser->last_size_field : TILE_NBYTES;
}

static uint64_t plain_nbytes(const struct dstorage_parser *parser)
{
    return parser->ntiles ? (parser->ntiles - 1ULL) * TILE_NBYTES + last_plain_nbytes(parser) : 0;
}

/* Some writers put the last tile's plain size where its compressed size belongs. */
static bool is_last_size_doubtful(const struct dstorage_parser *parser)
{
    return parser->table[0] == parser->last_size_field;
}

static bool take_header(struct dstorage_parser *parser, struct source *source, struct error *error)
{
    uint64_t offset = source->offset;
    struct dstorage_header header;
    if (!source_take(source, "header", (uint8_t *)&header, sizeof header, error))
        return false;
    if (memcmp(header.magic, DSTORAGE_MAGIC, sizeof header.magic) != 0 &&
        memcmp(header.magic, DSTORAGE_OTHER_MAGIC, sizeof header.magic) != 0)
        return source_blame(error, "header", offset, "not a DirectStorage tile stream");

    parser->ntiles = header.ntiles;
    parser->next_tile = 0;
    parser->is_count_mended = parser->is_count_doubtful = false;
    parser->last_size_field = dstorage_last_size_field(header);
    unsigned size_index = dstorage_size_index(header);
    if (size_index == RTX_REMIX_SIZE_INDEX && !header.ntiles)
        return source_blame(
            error, "header", offset,
            "the RTX Remix variant (tile size index 2), whose layout is not public");
    if (size_index != DSTORAGE_64K_SIZE_INDEX)
        return source_blame(error, "header", offset,
                            "unknown tile size index %u; only 64 KiB tiles are defined",
                            size_index);
    if (parser->last_size_field > TILE_NBYTES)
        return source_blame(error, "header", offset,
                            "the last tile's plain size, %" PRIu32 ", is over 65536 bytes",
                            parser->last_size_field);
    return true;
}

/* The number of tiles, going by how far the offsets ascend as a table's do. */
static uint32_t count_entries(struct view table)
{
    uint32_t count = 1;
    for (uint64_t previous = 0; count < table.nbytes / sizeof(uint32_t); count++) {
        uint64_t offset = load_le32(table.bytes + count * sizeof(uint32_t));
        if (!parsing_is_tile_size(offset - previous))
            break;
        previous = offset;
    }
    return count;
}

/* Whether a first tile follows a table of `ntiles` entries at the source's offset. */
static bool try_count(const struct dstorage_parser *parser, struct parsing *parsing,
                      uint32_t ntiles, bool *fits, struct error *error)
{
    uint64_t offset = parsing->source.offset;
    size_t nbytes = ntiles == 1 ? last_plain_nbytes(parser) : TILE_NBYTES;
    struct decode_result tile;
    if (!source_skip(&parsing->source, ntiles * sizeof *parser->table, error) ||
        !parsing_decode(parsing, TILE_MAX_COMPRESSED_NBYTES, nbytes, &tile, error))
        return false;
    source_seek(&parsing->source, offset);
    *fits = tile.status == TILE_OK && tile.out_nbytes == nbytes;
    return true;
}

/* Nothing guards the header's count, and the place of every tile depends on it. The source must be
 * able to come back. */
static bool mend_count(struct dstorage_parser *parser, struct parsing *parsing, struct error *error)
{
    struct view table;
    if (!source_peek(&parsing->source, sizeof parser->table, &table, error))
        return false;
    uint32_t stated = parser->ntiles, count = count_entries(table);
    bool fits = false;
    if (stated && count >= stated && !try_count(parser, parsing, stated, &fits, error))
        return false;
    /* Any word passes for one entry, even the start of what follows an empty stream. */
    uint32_t least = max_u64(stated ? 1 : 2, count - min_u64(count, MAX_NFALSE_ENTRIES));
    for (uint32_t ntiles = count; !fits && ntiles >= least; ntiles--) {
        if (!try_count(parser, parsing, ntiles, &fits, error))
            return false;
        if (fits)
            parser->ntiles = ntiles;
    }
    parser->is_count_mended = parser->ntiles != stated;
    parser->is_count_doubtful = !fits && (stated > count || stated < least);
    return true;
}

bool dstorage_parser_begin(struct dstorage_parser *parser, struct parsing *parsing,
                           struct error *error)
{
    struct source *source = &parsing->source;
    if (!take_header(parser, source, error) ||
        (parsing->is_lenient && !mend_count(parser, parsing, error)))
        return false;

    uint64_t offset = source->offset;
    if (!source_take(source, "tile table", (uint8_t *)parser->table,
                     parser->ntiles * sizeof *parser->table, error))
        return false;
    for (uint32_t tile = 1; tile < parser->ntiles && !parsing->is_lenient; tile++) {
        if (tile_offset(parser, tile) < tile_offset(parser, tile - 1))
            return source_blame(error, "tile table", offset,
                                "the offset of tile %" PRIu32 " goes backwards", tile);
        if (tile_offset(parser, tile) - tile_offset(parser, tile - 1) > TILE_MAX_COMPRESSED_NBYTES)
            return source_blame(error, "tile table", offset,
                                "the offset of tile %" PRIu32 " is too far: the limit for a "
                                "compressed tile is 256 KiB",
                                tile);
    }
    return true;
}

static bool check_wrapper(const char *what, uint64_t stated, uint64_t held, uint64_t offset,
                          struct error *error)
{
    return stated == held ||
           source_blame(error, "header", offset,
                        "states %" PRIu64 " %s bytes, but its stream holds %" PRIu64, stated, what,
                        held);
}

bool dstorage_parser_begin_demo(struct dstorage_parser *parser, struct parsing *parsing,
                                struct error *error)
{
    uint64_t offset = parsing->source.offset;
    uint8_t header[DSTORAGE_DEMO_NBYTES];
    return source_take(&parsing->source, "header", header, sizeof header, error) &&
           dstorage_parser_begin(parser, parsing, error) &&
           check_wrapper("plain", load_le64(header + 8), plain_nbytes(parser), offset, error);
}

bool dstorage_parser_begin_gdf1(struct dstorage_parser *parser, struct parsing *parsing,
                                struct error *error)
{
    struct source *source = &parsing->source;
    uint64_t offset = source->offset;
    struct {
        uint8_t magic[4];
        uint16_t version, header_nbytes;
        uint32_t level, reserved;
        uint64_t plain_nbytes, stream_nbytes;
    } header;
    if (!source_take(source, "header", (uint8_t *)&header, sizeof header, error))
        return false;
    if (header.version != 1 || header.header_nbytes != sizeof header)
        return source_blame(error, "header", offset,
                            "damaged, or an unknown kind of GDF1 (version %u, %u bytes)",
                            header.version, header.header_nbytes);
    if (!dstorage_parser_begin(parser, parsing, error) ||
        !check_wrapper("plain", header.plain_nbytes, plain_nbytes(parser), offset, error))
        return false;
    uint64_t nbytes = source->offset - offset - sizeof header;
    if (parser->ntiles)
        nbytes += (uint64_t)tile_offset(parser, parser->ntiles - 1) + parser->table[0];
    /* Zeros may fill the rest. */
    return parsing->is_lenient || (parser->ntiles && is_last_size_doubtful(parser)) ||
           header.stream_nbytes > nbytes ||
           check_wrapper("compressed", header.stream_nbytes, nbytes, offset, error);
}

bool dstorage_parser_list(const struct dstorage_parser *parser, struct parsing *parsing,
                          struct tile_list *list, struct error *error)
{
    uint64_t start = parsing->source.offset;
    bool ok = tile_list_start(list, plain_nbytes(parser), TILE_NBYTES, start, error);
    list->end_offset = start;
    for (uint32_t i = 0; ok && i < parser->ntiles; i++) {
        struct listed_tile tile = {start + tile_offset(parser, i), parser->table[0]};
        list->end_offset = tile.offset + tile.compressed_nbytes;
        if (i + 1 < parser->ntiles) {
            tile.compressed_nbytes = tile_offset(parser, i + 1) - tile_offset(parser, i);
        } else if (is_last_size_doubtful(parser)) {
            tile.compressed_nbytes = LISTED_SIZE_UNKNOWN;
            list->end_offset = tile.offset;
        }
        ok = tile_list_add(list, parsing, tile, error);
    }
    return ok;
}

bool dstorage_parser_next(struct dstorage_parser *parser, struct parsing *parsing,
                          struct tile_entry *entry, struct error *error)
{
    if (parser->next_tile == parser->ntiles)
        return true;
    uint32_t tile = parser->next_tile++;
    if (parser->next_tile < parser->ntiles)
        return parsing_tile(parsing, tile_offset(parser, tile + 1) - tile_offset(parser, tile),
                            TILE_NBYTES, entry, error);

    struct decode_result last = {.in_nbytes = parser->table[0]};
    if (is_last_size_doubtful(parser) && !parsing_measure(parsing, &last, error))
        return false;
    return parsing_tile(parsing, last.in_nbytes, last_plain_nbytes(parser), entry, error);
}
