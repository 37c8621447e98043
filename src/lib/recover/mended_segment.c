#include "recover/mended_segment.h"

#include "container/gdt_parser.h"
#include "recover/landmark.h"
#include "recover/probe.h"

/* Trusts neither of the entry's sizes. `has_no_filter` says that the compressed bytes' checksum is
 * enough: with a filter, that one would not show damage to the filter's own word. */
static bool try_tile(struct parsing *parsing, const struct gdt_segment *segment, size_t i,
                     uint64_t offset, bool has_no_filter, struct tile_entry *tile,
                     struct error *error)
{
    struct source *source = &parsing->source;
    struct tile_origin stated = {.file_offset = offset};
    gdt_describe_tile(segment, i, &stated);
    struct decode_result result;
    struct view view;
    if (!source_go_to(source, offset, error) ||
        !parsing_decode(parsing, TILE_MAX_COMPRESSED_NBYTES, TILE_NBYTES, &result, error))
        return false;
    if (result.status != TILE_OK || !result.out_nbytes || !filter_is_valid(stated.filter))
        return true;
    if (!source_peek(source, result.in_nbytes, &view, error))
        return false;

    struct tile_origin found = stated;
    found.compressed_crc = libdeflate_crc32(0, view.bytes, view.nbytes);
    found.plain_crc = probe_plain_crc(parsing, stated.filter, result.out_nbytes);
    if (found.plain_crc == stated.plain_crc ||
        (has_no_filter && found.compressed_crc == stated.compressed_crc))
        *tile = (struct tile_entry){
            .origin = found,
            .compressed_nbytes = (uint32_t)result.in_nbytes,
            .plain_nbytes = (uint32_t)result.out_nbytes,
        };
    return true;
}

/* Looks for each tile where the one before it ends, and where its entry says. */
static bool try_layout(struct mended_segment *mended, struct parsing *parsing,
                       const struct gdt_segment *segment, uint64_t segment_offset,
                       bool has_no_filter, struct error *error)
{
    uint64_t start = segment_offset + gdt_segment_tiles_offset(segment), end = start;
    mended->tiles_offset = start;
    for (size_t i = 0; i < segment->ntiles; i++) {
        struct tile_entry *tile = &mended->tiles[i];
        *tile = (struct tile_entry){0};
        const struct gdt_region *region = &segment->regions[i];
        uint64_t stated = start + region->src_offset;
        bool is_plausible = region->dst_offset == i * TILE_NBYTES && stated > end &&
                            region->src_offset <= i * TILE_MAX_COMPRESSED_NBYTES;
        if (i == mended->ntiles && !try_tile(parsing, segment, i, end, has_no_filter, tile, error))
            return false;
        if (!tile->plain_nbytes && is_plausible &&
            !try_tile(parsing, segment, i, stated, has_no_filter, tile, error))
            return false;
        if (!tile->plain_nbytes)
            continue;
        end = tile->origin.file_offset + tile->compressed_nbytes;
        mended->ntiles = i + 1;
        mended->is_whole = mended->ntiles == segment->ntiles || tile->plain_nbytes < TILE_NBYTES;
        if (mended->is_whole)
            break;
    }
    return true;
}

/* The number of tiles, going by the entries themselves. */
static uint16_t count_entries(const struct gdt_segment *segment)
{
    uint16_t count = GDT_SEGMENT_NTILES;
    while (count > 1 && segment->regions[count - 1].dst_offset != (count - 1U) * TILE_NBYTES)
        count--;
    return count;
}

bool mended_segment_find(struct mended_segment *mended, struct parsing *parsing,
                         uint64_t plain_offset, struct error *error)
{
    mended->ntiles = 0;
    uint64_t offset = parsing->source.offset;
    struct gdt_segment segment;
    bool is_intact;
    if (!landmark_peek_segment(&parsing->source, &segment, &is_intact, error))
        return false;
    if (is_intact && segment.plain_offset != plain_offset)
        return true; /* not damaged, but out of place */

    /* Where the tiles start depends on two fields, and either may be the damaged one. */
    const uint16_t counts[] = {segment.ntiles, count_entries(&segment)};
    bool states_filters = segment.filter != 0;
    for (size_t i = 0; i < 4 && !mended->ntiles; i++) {
        bool has_filters = i < 2 ? states_filters : !states_filters;
        segment.ntiles = counts[i % 2];
        segment.filter = has_filters ? GDT_SEGMENT_HAS_FILTERS : 0;
        bool is_new = i % 2 == 0 || counts[0] != counts[1];
        if (is_new && segment.ntiles <= GDT_SEGMENT_NTILES &&
            !try_layout(mended, parsing, &segment, offset, !states_filters && !has_filters, error))
            return false;
    }
    return true;
}
