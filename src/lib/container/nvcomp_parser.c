#include "container/nvcomp_parser.h"

#include <inttypes.h>

#include "base/bytes.h"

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

bool nvcomp_is_unmarked_at(struct view start)
{
    struct nvcomp_header header;
    if (start.nbytes < sizeof header)
        return false;
    memcpy(&header, start.bytes, sizeof header);
    return !load_le32(header.magic) && header.major_version == 2 &&
           header.codec < ARRAY_LENGTH(codec_names) && sizes_agree(&header);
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
static bool take_entry(struct parsing *parsing, uint64_t chunk, uint64_t room_nbytes,
                       uint64_t *entry, struct error *error)
{
    uint64_t offset = parsing->source.offset;
    if (!source_take(&parsing->source, "chunk table", (uint8_t *)entry, sizeof *entry, error))
        return false;
    if (*entry <= room_nbytes)
        return true;
    *entry = MAX_AREA_NBYTES;
    return parsing->is_lenient ||
           source_blame(error, "chunk table", offset, "chunk %" PRIu64 " is outside the chunk area",
                        chunk);
}

static bool take_table(struct tile_list *list, struct parsing *parsing,
                       const struct nvcomp_header *header, struct error *error)
{
    uint64_t area = list->end_offset - header->area_nbytes;
    for (uint64_t i = 0; i < header->nchunks; i++) {
        uint64_t offset;
        if (!take_entry(parsing, i, header->area_nbytes, &offset, error) ||
            !tile_list_add(list, parsing, (struct listed_tile){area + offset, 0}, error))
            return false;
    }
    bool ascends = true;
    for (uint64_t i = 0, end = area; i < header->nchunks; i++) {
        struct listed_tile *tile = tile_list_at(list, i);
        if (!take_entry(parsing, i, list->end_offset - tile->offset, &tile->compressed_nbytes,
                        error))
            return false;
        ascends &= tile->offset >= end;
        end = tile->offset + tile->compressed_nbytes;
    }
    /* A GPU writes its chunks in the order in which they are finished. */
    return ascends || parsing->source.is_holding || source_hold(&parsing->source, error);
}

/* Gives version 6's shorter header in the form of the earlier one. */
static bool take_header(struct parsing *parsing, struct nvcomp_header *header, struct error *error)
{
    enum {
        V6_CHUNK_NBYTES_AT = 32,
        V6_AREA_OFFSET_AT = 40,
        V6_NBYTES = 64,
    };
    uint8_t *bytes = (uint8_t *)header;
    struct view start;
    if (!source_peek(&parsing->source, 1, &start, error))
        return false;
    bool is_v6 = start.bytes[0] == NVCOMP_6_MAGIC[0];
    if (!source_take(&parsing->source, "header", bytes, is_v6 ? V6_NBYTES : sizeof *header, error))
        return false;
    if (is_v6) {
        header->chunk_nbytes = load_le64(bytes + V6_CHUNK_NBYTES_AT);
        header->area_offset = load_le32(bytes + V6_AREA_OFFSET_AT);
        /* Checksums are all that can lie between the two tables and the chunks. */
        parsing->has_unknown_checksums =
            header->area_offset > V6_NBYTES + header->nchunks * sizeof(struct listed_tile);
    }
    for (size_t i = 0; !is_v6 && i < sizeof header->checksums; i++)
        parsing->has_unknown_checksums |= header->checksums[i] != 0;
    return true;
}

bool nvcomp_parser_begin(struct tile_list *list, struct parsing *parsing, struct error *error)
{
    uint64_t offset = parsing->source.offset;
    struct nvcomp_header header;
    if (!take_header(parsing, &header, error) ||
        !check_header(&header, parsing->source.offset - offset, offset, error) ||
        !tile_list_start(list, header.plain_nbytes,
                         (uint32_t)min_u64(header.chunk_nbytes, TILE_NBYTES), offset, error))
        return false;
    list->end_offset = offset + header.area_offset + header.area_nbytes;
    return take_table(list, parsing, &header, error);
}
