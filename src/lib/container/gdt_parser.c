#include "container/gdt_parser.h"

#include <inttypes.h>
#include <stdio.h>

#include "codec/filter.h"
#include "container/gdt_seek.h"

#define CAUSE_NEWER "made by a newer gdtool"

bool gdt_parser_begin(struct gdt_parser *parser, struct parsing *parsing, struct error *error)
{
    uint64_t offset = parsing->source.offset;
    *parser = (struct gdt_parser){.stream_offset = offset, .may_seek = parsing->seeks};

    struct gdt_header header;
    if (!source_take(&parsing->source, "header", (uint8_t *)&header, sizeof header, error))
        return false;
    if (memcmp(header.magic, GDT_MAGIC, sizeof header.magic) != 0)
        return source_blame(error, "header", offset, "damaged (wrong magic number)");
    bool is_intact = header.crc == gdt_header_crc(&header);
    if (!gdt_header_is_known(&header))
        return source_blame(error, "header", offset, "%s" CAUSE_NEWER " (version %u, flags 0x%x)",
                            is_intact ? "" : "damaged, or ", header.version, header.flags);
    parser->is_version_1 = header.version == GDT_VERSION;
    return is_intact || !parsing->check || source_blame(error, "header", offset, CAUSE_DAMAGED);
}

/* Tiles lie back to back on both sides, and only the last may be short. */
static bool table_is_consistent(const struct gdt_segment *segment)
{
    uint64_t src_offset = 0;
    for (size_t i = 0; i < segment->ntiles; i++) {
        const struct gdt_region *region = &segment->regions[i];
        bool is_last = i + 1 == segment->ntiles;
        if (region->src_offset != src_offset || region->dst_offset != i * TILE_NBYTES ||
            region->compressed_nbytes % 4 || (!is_last && region->plain_nbytes != TILE_NBYTES))
            return false;
        src_offset += region->compressed_nbytes;
    }
    return src_offset == segment->compressed_nbytes;
}

/* Only the index tells a segment from the one at the same place in another file. A file that is cut
 * short has none. */
static bool compare_with_index(const struct gdt_parser *parser, struct source *source,
                               struct gdt_index_entry found, struct error *error)
{
    uint64_t number = parser->plain_nbytes / GDT_SEGMENT_PLAIN_NBYTES;
    struct gdt_index_entry stated;
    size_t nread;
    if (!source_read_at(source, parser->index_offset + number * sizeof stated, &stated,
                        sizeof stated, &nread, error))
        return false;
    return nread < sizeof stated || memcmp(&stated, &found, sizeof found) == 0 ||
           source_blame(error, "segment", parser->stream_offset + found.segment_offset,
                        "does not match the index: that is damaged, or the segment was replaced");
}

static bool take_segment(struct gdt_parser *parser, struct parsing *parsing, struct error *error)
{
    struct source *source = &parsing->source;
    struct gdt_segment *segment = &parser->segment;
    uint64_t offset = source->offset;

    if (!source_take(source, "segment", (uint8_t *)segment, gdt_segment_head_nbytes(0), error))
        return false;
    if (segment->ntiles == 0 || segment->ntiles > GDT_SEGMENT_NTILES)
        return source_blame(error, "segment", offset, "claims %u tiles; the limit is 1 to %d",
                            segment->ntiles, GDT_SEGMENT_NTILES);
    if (parser->is_version_1 && segment->filter == GDT_SEGMENT_HAS_FILTERS)
        return source_blame(error, "segment", offset,
                            "damaged, or " CAUSE_NEWER " (filters in version 1)");
    size_t table_offset = gdt_segment_head_nbytes(0);
    if (!source_take(source, "region table", (uint8_t *)segment + table_offset,
                     gdt_segment_tiles_offset(segment) - table_offset, error))
        return false;
    if (parsing->check && segment->crc != gdt_segment_crc(segment))
        return source_blame(error, "segment", offset, "its region table is " CAUSE_DAMAGED);
    if (segment->filter > GDT_SEGMENT_HAS_FILTERS)
        return source_blame(error, "segment", offset, CAUSE_NEWER " (filter %u)", segment->filter);
    if (segment->plain_offset != parser->plain_nbytes ||
        segment->plain_offset % GDT_SEGMENT_PLAIN_NBYTES)
        return source_blame(error, "segment", offset,
                            "out of place: a segment is lost, repeated or swapped");
    if (!table_is_consistent(segment))
        return source_blame(error, "segment", offset, "its regions do not fit together");

    struct gdt_index_entry entry = {offset - parser->stream_offset, segment->crc};
    parser->index_crc = libdeflate_crc32(parser->index_crc, &entry, sizeof entry);
    parser->next_region = 0;
    return !parsing->check || !parser->index_offset ||
           compare_with_index(parser, source, entry, error);
}

bool gdt_take_index_entries(struct source *source, uint64_t nentries, uint32_t *crc,
                            struct error *error)
{
    while (nentries) {
        struct gdt_index_entry entries[256];
        size_t count = min_u64(nentries, ARRAY_LENGTH(entries));
        if (!source_take(source, "index", (uint8_t *)entries, count * sizeof *entries, error))
            return false;
        *crc = libdeflate_crc32(*crc, entries, count * sizeof *entries);
        nentries -= count;
    }
    return true;
}

static bool take_index_and_footer(struct gdt_parser *parser, struct parsing *parsing,
                                  struct error *error)
{
    struct source *source = &parsing->source;
    uint64_t index_offset = source->offset;
    uint64_t nsegments = divide_up(parser->plain_nbytes, GDT_SEGMENT_PLAIN_NBYTES);
    uint32_t index_crc = 0;
    if (!source_skip(source, GDT_TAG_NBYTES, error) ||
        !gdt_take_index_entries(source, nsegments, &index_crc, error))
        return false;
    if (parsing->check && !parser->has_jumped && index_crc != parser->index_crc)
        return source_blame(error, "index", index_offset,
                            "does not match the segments: it is damaged, or one was replaced");

    uint64_t offset = source->offset;
    struct gdt_footer footer;
    if (!source_take(source, "footer", (uint8_t *)&footer, sizeof footer, error))
        return false;
    if (footer.tag != GDT_FOOTER_TAG)
        return source_blame(error, "footer", offset, "damaged, or the last segment is lost");
    if (parsing->check && footer.crc != gdt_footer_crc(&footer))
        return source_blame(error, "footer", offset, CAUSE_DAMAGED);
    if (footer.flags)
        return source_blame(error, "footer", offset, CAUSE_NEWER " (flags 0x%" PRIx32 ")",
                            footer.flags);
    if (footer.plain_nbytes != parser->plain_nbytes ||
        footer.stream_nbytes != source->offset - parser->stream_offset ||
        (parsing->check && footer.index_crc != index_crc))
        return source_blame(error, "footer", offset, "does not match the stream before it");
    return true;
}

void gdt_describe_tile(const struct gdt_segment *segment, size_t i, struct tile_origin *origin)
{
    origin->has_crcs = true;
    origin->compressed_crc = segment->regions[i].compressed_crc;
    origin->plain_crc = segment->regions[i].plain_crc;
    origin->filter = gdt_segment_filter(segment, i);
}

static bool blame_filter(const struct tile_origin *origin, struct error *error)
{
    char cause[96];
    snprintf(cause, sizeof cause, "unknown filter 0x%08" PRIx32 ": damaged, or " CAUSE_NEWER,
             origin->filter);
    return tile_origin_blame(origin, cause, error);
}

bool gdt_parser_next(struct gdt_parser *parser, struct parsing *parsing, struct tile_entry *entry,
                     struct error *error)
{
    if (parser->next_region == parser->segment.ntiles) {
        if (parsing->check && parsing->reads_part && !gdt_seek_index(parser, parsing, error))
            return false;
        struct view tag;
        if (!source_peek(&parsing->source, GDT_TAG_NBYTES, &tag, error))
            return false;
        if (tag.nbytes < GDT_TAG_NBYTES)
            return source_blame(error, "segment or index", parsing->source.offset, CAUSE_CUT_SHORT);
        if (load_le32(tag.bytes) == GDT_INDEX_TAG)
            return take_index_and_footer(parser, parsing, error);
        if (load_le32(tag.bytes) != GDT_SEGMENT_TAG)
            return source_blame(error, "segment or index", parsing->source.offset,
                                "damaged (unknown tag)");
        if (!take_segment(parser, parsing, error))
            return false;
    }

    const struct gdt_region *region = &parser->segment.regions[parser->next_region];
    if (!parsing_tile(parsing, region->compressed_nbytes, region->plain_nbytes, entry, error))
        return false;
    gdt_describe_tile(&parser->segment, parser->next_region++, &entry->origin);
    parser->plain_nbytes += region->plain_nbytes;
    return filter_is_valid(entry->origin.filter) || blame_filter(&entry->origin, error);
}

bool gdt_parser_confirm(struct gdt_parser *parser, struct parsing *parsing, struct error *error)
{
    struct source *source = &parsing->source;
    uint64_t ntiles = parsing->ntiles, plain_nbytes = parsing->plain_nbytes;
    bool ok = true;
    for (struct tile_entry tile = {.plain_nbytes = 1}; ok && tile.plain_nbytes;) {
        tile = (struct tile_entry){0};
        ok = gdt_parser_next(parser, parsing, &tile, error) &&
             source_skip(source, tile.compressed_nbytes, error);
    }
    parsing->ntiles = ntiles;
    parsing->plain_nbytes = plain_nbytes;
    bool is_cut = source->reached_end && source->end - source->start < GDT_TAG_NBYTES;
    return ok || is_cut;
}
