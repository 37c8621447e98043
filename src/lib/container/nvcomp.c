/* A file of nvCOMP's high-level interface: a header, each chunk's offset in the chunk area and then
 * each chunk's size, in 64 bits, and that area. A chunk of up to 64 KiB is a tile. */
#include <inttypes.h>

#include "container/parser.h"

#define NVCOMP_MAGIC "\x26\x13\x91\x52"
#define NVCOMP_6_MAGIC "\x27\x13\x91\x52"

enum {
    NVCOMP_GDEFLATE = 3, /* the codec */
};

struct nvcomp_header {
    uint8_t magic[4];
    uint8_t major_version, minor_version, codec, padding;
    uint64_t area_nbytes; /* of the chunk area */
    uint64_t plain_nbytes;
    uint64_t nchunks;
    uint8_t unused[4];
    uint8_t checksums[10]; /* of the whole, and flags for those of each chunk */
    uint8_t more_padding[2];
    uint64_t chunk_nbytes; /* plain */
    uint32_t area_offset;
    uint8_t codec_options[12];
};

_Static_assert(offsetof(struct nvcomp_header, chunk_nbytes) == 48 &&
                   sizeof(struct nvcomp_header) == 72,
               "the structure must match the file");

/* More than the most tiles of the largest size can fill. */
#define MAX_AREA_NBYTES (1ULL << 41)

static const char *const codec_names[] = {"LZ4",     "Snappy", "ANS",     "GDeflate", "Cascaded",
                                          "Bitcomp", "Zstd",   "Deflate", "Gzip"};

static bool sizes_agree(const struct nvcomp_header *header)
{
    return header->chunk_nbytes &&
           header->nchunks == divide_up(header->plain_nbytes, header->chunk_nbytes);
}

/* Version 2 has zeros for its magic number. */
static enum match match(struct view start)
{
    struct nvcomp_header header;
    if (start.nbytes < sizeof header || load_le32(start.bytes))
        return MATCH_NONE;
    memcpy(&header, start.bytes, sizeof header);
    return header.major_version == 2 && header.codec < ARRAY_LENGTH(codec_names) &&
                   sizes_agree(&header)
               ? MATCH_ALL_FIELDS
               : MATCH_NONE;
}

static bool check_header(const struct nvcomp_header *header, size_t header_nbytes, uint64_t offset,
                         struct error *error)
{
    if (header->codec >= ARRAY_LENGTH(codec_names))
        return source_blame(error, "header", offset,
                            "an nvCOMP file with an unknown codec (%u), not GDeflate",
                            header->codec);
    if (header->codec != NVCOMP_GDEFLATE)
        return source_blame(error, "header", offset,
                            "an nvCOMP file with the %s codec, not GDeflate",
                            codec_names[header->codec]);
    if (sizes_agree(header) && min_u64(header->chunk_nbytes, header->plain_nbytes) > TILE_NBYTES) {
        source_format_error(error, "header", offset,
                            "nvCOMP chunks of %" PRIu64
                            " bytes, which is over 64 KiB; the limit is 65536, one tile",
                            header->chunk_nbytes);
        error->kind = ERROR_UNSUPPORTED;
        return false;
    }
    if (!sizes_agree(header) || header->area_nbytes > MAX_AREA_NBYTES ||
        header->area_offset < header_nbytes ||
        (header->area_offset - header_nbytes) / sizeof(struct listed_tile) < header->nchunks)
        return source_blame(error, "header", offset,
                            "its sizes do not fit together: damaged, or an unknown layout of "
                            "nvCOMP %u.%u",
                            header->major_version, header->minor_version);
    return true;
}

/* Takes an offset or a size, which must not reach past the `room_nbytes` that the area has left. */
static bool take_entry(struct parser *parser, bool checks, uint64_t chunk, uint64_t room_nbytes,
                       uint64_t *entry, struct error *error)
{
    uint64_t offset = parser->source.offset;
    if (!source_take(&parser->source, "chunk table", (uint8_t *)entry, sizeof *entry, error))
        return false;
    if (*entry <= room_nbytes)
        return true;
    *entry = MAX_AREA_NBYTES;
    return !checks || source_blame(error, "chunk table", offset,
                                   "chunk %" PRIu64 " is outside the chunk area", chunk);
}

static bool take_table(struct parser *parser, bool checks, const struct nvcomp_header *header,
                       struct error *error)
{
    struct tile_list *list = &parser->list;
    uint64_t area = list->end_offset - header->area_nbytes;
    for (uint64_t i = 0; i < header->nchunks; i++) {
        uint64_t offset;
        if (!take_entry(parser, checks, i, header->area_nbytes, &offset, error) ||
            !tile_list_add(parser, (struct listed_tile){area + offset, 0}, error))
            return false;
    }
    bool ascends = true;
    for (uint64_t i = 0, end = area; i < header->nchunks; i++) {
        struct listed_tile *tile = &list->tiles[i];
        if (!take_entry(parser, checks, i, list->end_offset - tile->offset,
                        &tile->compressed_nbytes, error))
            return false;
        ascends &= tile->offset >= end;
        end = tile->offset + tile->compressed_nbytes;
    }
    /* A GPU writes its chunks in the order in which they are finished. */
    return ascends || parser->source.is_holding || source_hold(&parser->source, error);
}

/* Gives version 6's shorter header in the form of the earlier one. */
static bool take_header(struct parser *parser, struct nvcomp_header *header, struct error *error)
{
    enum {
        V6_CHUNK_NBYTES_AT = 32,
        V6_AREA_OFFSET_AT = 40,
        V6_NBYTES = 64,
    };
    uint8_t *bytes = (uint8_t *)header;
    struct view start;
    if (!source_peek(&parser->source, 1, &start, error))
        return false;
    bool is_v6 = start.bytes[0] == NVCOMP_6_MAGIC[0];
    if (!source_take(&parser->source, "header", bytes, is_v6 ? V6_NBYTES : sizeof *header, error))
        return false;
    if (is_v6) {
        header->chunk_nbytes = load_le64(bytes + V6_CHUNK_NBYTES_AT);
        header->area_offset = load_le32(bytes + V6_AREA_OFFSET_AT);
        /* Checksums are all that can lie between the two tables and the chunks. */
        parser->has_unknown_checksums =
            header->area_offset > V6_NBYTES + header->nchunks * sizeof(struct listed_tile);
    }
    for (size_t i = 0; !is_v6 && i < sizeof header->checksums; i++)
        parser->has_unknown_checksums |= header->checksums[i] != 0;
    return true;
}

static bool list_chunks(struct parser *parser, bool checks, struct error *error)
{
    uint64_t offset = parser->source.offset;
    struct nvcomp_header header;
    if (!take_header(parser, &header, error) ||
        !check_header(&header, parser->source.offset - offset, offset, error) ||
        !tile_list_start(parser, header.plain_nbytes,
                         (uint32_t)min_u64(header.chunk_nbytes, TILE_NBYTES), error))
        return false;
    parser->list.end_offset = offset + header.area_offset + header.area_nbytes;
    return take_table(parser, checks, &header, error);
}

static bool begin(struct parser *parser, struct error *error)
{
    return list_chunks(parser, true, error);
}

static bool begin_unchecked(struct parser *parser, struct error *error)
{
    return list_chunks(parser, false, error);
}

const struct container nvcomp_container = {
    .format = FORMAT_NVCOMP,
    .name = "nvcomp",
    .suffix = ".nvcomp",
    .magics = {NVCOMP_MAGIC, NVCOMP_6_MAGIC},
    .is_scattered = true,
    .begin = begin,
    .next = tile_list_next,
    .match = match,
    .begin_unchecked = begin_unchecked,
    .seek = tile_list_seek,
};
