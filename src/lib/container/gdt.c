/* Reads a .gdt stream from front to back, and writes one in one pass. */
#include "container/gdt.h"

#include <inttypes.h>
#include <stdio.h>

#include "codec/filter.h"
#include "container/writer.h"

/* Text mode changes line ends and the high bit, or re-encodes as UTF-8 or UTF-16. The letters
 * survive, soon after the start and before a line end. */
bool gdt_is_mangled(struct view start)
{
    char letters[17] = "";
    size_t nletters = 0;
    for (size_t i = 0; i < min_u64(start.nbytes, sizeof letters - 1); i++)
        if (start.bytes[i] && start.bytes[i] < 0x80)
            letters[nletters++] = (char)start.bytes[i];
    const char *name = strstr(letters, "GDT");
    uint8_t first = start.nbytes ? start.bytes[0] : 0;
    return name && name - letters <= 1 && (name[3] == '\r' || name[3] == '\n') &&
           (first >= 0x80 || first == (0x89 & 0x7F) || first == '?');
}

bool gdt_has_damaged_header(struct view start)
{
    struct gdt_header header;
    if (start.nbytes < sizeof header)
        return false;
    memcpy(&header, start.bytes, sizeof header);
    if (view_starts_with(start, GDT_MAGIC))
        return header.crc != gdt_header_crc(&header);

    /* With a bad magic number, the checksum gives it away, or else a first segment does. */
    memcpy(header.magic, GDT_MAGIC, sizeof header.magic);
    if (gdt_header_is_known(&header) && header.crc == gdt_header_crc(&header))
        return true;
    const uint8_t *segment = start.bytes + sizeof header;
    return start.nbytes >= sizeof header + gdt_segment_head_nbytes(0) &&
           load_le32(segment) == GDT_SEGMENT_TAG &&
           !load_le64(segment + offsetof(struct gdt_segment, plain_offset)) &&
           !gdt_is_mangled(start);
}

static enum match match(struct view start)
{
    struct gdt_header header;
    if (!view_starts_with(start, GDT_MAGIC)) {
        bool is_cut = start.nbytes && start.nbytes < sizeof header.magic &&
                      memcmp(start.bytes, GDT_MAGIC, start.nbytes) == 0;
        return is_cut || gdt_has_damaged_header(start) ? MATCH_DAMAGED : MATCH_NONE;
    }
    uint32_t tag =
        start.nbytes >= sizeof header + GDT_TAG_NBYTES ? load_le32(start.bytes + sizeof header) : 0;
    bool is_certain = tag == GDT_SEGMENT_TAG || tag == GDT_INDEX_TAG ||
                      (start.nbytes >= sizeof header && !gdt_has_damaged_header(start));
    return is_certain ? MATCH_CERTAIN : MATCH_MAGIC;
}

static bool begin(struct parser *parser, struct error *error)
{
    struct gdt_state *gdt = gdt_state(parser);
    uint64_t offset = parser->source.offset;
    memset(gdt, 0, offsetof(struct gdt_state, segment.regions));
    gdt->may_seek = parser->seeks;

    struct gdt_header header;
    if (!source_take(&parser->source, "header", (uint8_t *)&header, sizeof header, error))
        return false;
    if (memcmp(header.magic, GDT_MAGIC, sizeof header.magic) != 0)
        return source_blame(error, "header", offset, "damaged (wrong magic number)");
    bool is_intact = header.crc == gdt_header_crc(&header);
    if (!gdt_header_is_known(&header))
        return source_blame(error, "header", offset, "%s" CAUSE_NEWER " (version %u, flags 0x%x)",
                            is_intact ? "" : "damaged, or ", header.version, header.flags);
    parser->allows_filters = header.version != GDT_VERSION;
    return is_intact || !parser->check || source_blame(error, "header", offset, CAUSE_DAMAGED);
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
static bool compare_with_index(struct parser *parser, struct gdt_index_entry found,
                               struct error *error)
{
    uint64_t number = gdt_state(parser)->plain_nbytes / GDT_SEGMENT_PLAIN_NBYTES;
    const struct gdt_index_entry *stated;
    if (!gdt_read_entry(parser, number, &stated, error))
        return false;
    return !stated || memcmp(stated, &found, sizeof found) == 0 ||
           source_blame(error, "segment", parser->start.offset + found.segment_offset,
                        "does not match the index: that is damaged, or the segment was replaced");
}

static bool take_segment(struct parser *parser, struct error *error)
{
    struct gdt_state *gdt = gdt_state(parser);
    struct source *source = &parser->source;
    struct gdt_segment *segment = &gdt->segment;
    uint64_t offset = source->offset;

    if (!source_take(source, "segment", (uint8_t *)segment, gdt_segment_head_nbytes(0), error))
        return false;
    if (segment->ntiles == 0 || segment->ntiles > GDT_SEGMENT_NTILES)
        return source_blame(error, "segment", offset, "claims %u tiles; the limit is 1 to %d",
                            segment->ntiles, GDT_SEGMENT_NTILES);
    if (!parser->allows_filters && segment->filter == GDT_SEGMENT_HAS_FILTERS)
        return source_blame(error, "segment", offset,
                            "damaged, or " CAUSE_NEWER " (filters in version 1)");
    size_t table_offset = gdt_segment_head_nbytes(0);
    if (!source_take(source, "region table", (uint8_t *)segment + table_offset,
                     gdt_segment_tiles_offset(segment) - table_offset, error))
        return false;
    if (parser->check && segment->crc != gdt_segment_crc(segment))
        return source_blame(error, "segment", offset, "its region table is " CAUSE_DAMAGED);
    if (segment->filter > GDT_SEGMENT_HAS_FILTERS)
        return source_blame(error, "segment", offset, CAUSE_NEWER " (filter %u)", segment->filter);
    if (segment->plain_offset != gdt->plain_nbytes ||
        segment->plain_offset % GDT_SEGMENT_PLAIN_NBYTES)
        return source_blame(error, "segment", offset,
                            "out of place: a segment is lost, repeated or swapped");
    if (!table_is_consistent(segment))
        return source_blame(error, "segment", offset, "its regions do not fit together");

    struct gdt_index_entry entry = {offset - parser->start.offset, segment->crc};
    gdt->index_crc = libdeflate_crc32(gdt->index_crc, &entry, sizeof entry);
    gdt->next_region = 0;
    return !parser->check || !gdt->index_offset || compare_with_index(parser, entry, error);
}

static bool take_index_entries(struct source *source, uint64_t nentries, uint32_t *crc,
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

static bool take_index_and_footer(struct parser *parser, struct error *error)
{
    struct gdt_state *gdt = gdt_state(parser);
    struct source *source = &parser->source;
    uint64_t index_offset = source->offset;
    uint64_t nsegments = divide_up(gdt->plain_nbytes, GDT_SEGMENT_PLAIN_NBYTES);
    uint32_t index_crc = 0;
    if (!source_skip(source, GDT_TAG_NBYTES, error) ||
        !take_index_entries(source, nsegments, &index_crc, error))
        return false;
    if (parser->check && !gdt->has_jumped && index_crc != gdt->index_crc)
        return source_blame(error, "index", index_offset,
                            "does not match the segments: it is damaged, or one was replaced");

    uint64_t offset = source->offset;
    struct gdt_footer footer;
    if (!source_take(source, "footer", (uint8_t *)&footer, sizeof footer, error))
        return false;
    if (footer.tag != GDT_FOOTER_TAG)
        return source_blame(error, "footer", offset, "damaged, or the last segment is lost");
    if (parser->check && footer.crc != gdt_footer_crc(&footer))
        return source_blame(error, "footer", offset, CAUSE_DAMAGED);
    if (footer.flags)
        return source_blame(error, "footer", offset, CAUSE_NEWER " (flags 0x%" PRIx32 ")",
                            footer.flags);
    if (footer.plain_nbytes != gdt->plain_nbytes ||
        footer.stream_nbytes != source->offset - parser->start.offset ||
        (parser->check && footer.index_crc != index_crc))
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

static bool next(struct parser *parser, struct tile_entry *entry, struct error *error)
{
    struct gdt_state *gdt = gdt_state(parser);
    if (gdt->next_region == gdt->segment.ntiles) {
        if (parser->check && parser->reads_part && !gdt_find_index(parser, error))
            return false;
        struct view tag;
        if (!source_peek(&parser->source, GDT_TAG_NBYTES, &tag, error))
            return false;
        if (tag.nbytes < GDT_TAG_NBYTES)
            return source_blame_end(error, "segment or index", parser->source.offset);
        if (load_le32(tag.bytes) == GDT_INDEX_TAG)
            return take_index_and_footer(parser, error);
        if (load_le32(tag.bytes) != GDT_SEGMENT_TAG)
            return source_blame(error, "segment or index", parser->source.offset,
                                "damaged (unknown tag)");
        if (!take_segment(parser, error))
            return false;
    }

    const struct gdt_region *region = &gdt->segment.regions[gdt->next_region];
    if (!parser_tile(parser, region->compressed_nbytes, region->plain_nbytes, entry, error))
        return false;
    gdt_describe_tile(&gdt->segment, gdt->next_region++, &entry->origin);
    gdt->plain_nbytes += region->plain_nbytes;
    return filter_is_valid(entry->origin.filter) || blame_filter(&entry->origin, error);
}

/* A file's segments have been compared with its index, but a pipe must be read as far as that. */
static bool confirm(struct parser *parser, struct error *error)
{
    struct gdt_state *gdt = gdt_state(parser);
    struct source *source = &parser->source;
    uint64_t ntiles = parser->ntiles, plain_nbytes = parser->plain_nbytes;
    bool ok = true;
    if (gdt->is_resumed)
        return true;
    for (struct tile_entry tile = {.plain_nbytes = 1}; ok && tile.plain_nbytes;) {
        tile = (struct tile_entry){0};
        ok = next(parser, &tile, error) && source_skip(source, tile.compressed_nbytes, error);
    }
    parser->ntiles = ntiles;
    parser->plain_nbytes = plain_nbytes;
    bool is_cut = source->reached_end && source->end - source->start < GDT_TAG_NBYTES;
    return ok || is_cut;
}

/* Heads are placed just before the tiles that they describe, so that a segment is one write. */
enum {
    HEAD_ROOM_NBYTES = sizeof(struct gdt_header) + sizeof(struct gdt_segment)
};

/* A writer holds back one segment, in `pending`, and builds the index in `table`. */
struct gdt_writing {
    bool has_met_filter;    /* so it writes version 2, even if the options do not say so */
    uint64_t stream_nbytes; /* written so far */
    uint64_t plain_nbytes;
    struct gdt_segment segment;
    uint32_t filters[GDT_SEGMENT_NTILES];
};

static struct gdt_writing *writing_state(struct writer *writer)
{
    _Static_assert(sizeof(struct gdt_writing) <= sizeof writer->state, "it must fit");
    return (struct gdt_writing *)(void *)writer->state;
}

static bool allows_filters(struct writer *writer)
{
    return writer->options.filter || writing_state(writer)->has_met_filter;
}

static bool make_head_room(struct writer *writer, struct error *error)
{
    if (writer->pending.nbytes)
        return true;
    if (!buffer_reserve(&writer->pending, HEAD_ROOM_NBYTES, error))
        return false;
    writer->pending.nbytes = HEAD_ROOM_NBYTES;
    return true;
}

/* A segment in which no tile has a filter leaves them out. */
static void put_filters(struct gdt_writing *gdt)
{
    struct gdt_segment *segment = &gdt->segment;
    segment->filter = 0;
    for (size_t i = 0; i < segment->ntiles; i++) {
        if (gdt->filters[i])
            segment->filter = GDT_SEGMENT_HAS_FILTERS;
    }
    memcpy((uint8_t *)segment + gdt_segment_head_nbytes(segment->ntiles), gdt->filters,
           segment->ntiles * sizeof *gdt->filters);
}

/* Puts the stream's header and the segment's head, where they are due, before the pending tiles.
 * Sets `start` to the first byte to write. */
static bool close_segment(struct writer *writer, size_t *start, struct error *error)
{
    struct gdt_writing *gdt = writing_state(writer);
    struct gdt_segment *segment = &gdt->segment;
    *start = HEAD_ROOM_NBYTES;
    if (segment->ntiles) {
        segment->tag = GDT_SEGMENT_TAG;
        put_filters(gdt);
        segment->crc = gdt_segment_crc(segment);
        *start -= gdt_segment_tiles_offset(segment);
        memcpy(writer->pending.bytes + *start, segment, HEAD_ROOM_NBYTES - *start);

        struct gdt_index_entry entry = {
            .segment_offset = max_u64(gdt->stream_nbytes, sizeof(struct gdt_header)),
            .segment_crc = segment->crc,
        };
        if (!buffer_append(&writer->table, &entry, sizeof entry, error))
            return false;
    }
    if (!gdt->stream_nbytes) {
        struct gdt_header header = {
            .version = allows_filters(writer) ? GDT_FILTERS_VERSION : GDT_VERSION,
        };
        memcpy(header.magic, GDT_MAGIC, sizeof header.magic);
        header.crc = gdt_header_crc(&header);
        *start -= sizeof header;
        memcpy(writer->pending.bytes + *start, &header, sizeof header);
    }
    return true;
}

static bool flush(struct writer *writer, size_t start, struct error *error)
{
    struct gdt_writing *gdt = writing_state(writer);
    size_t nbytes = writer->pending.nbytes - start;
    gdt->stream_nbytes += nbytes;
    writer->pending.nbytes = 0;
    gdt->segment.ntiles = 0;
    gdt->segment.compressed_nbytes = 0;
    gdt->segment.plain_offset = gdt->plain_nbytes;
    return output_write(&writer->output, writer->pending.bytes + start, nbytes, error);
}

static bool end_stream(struct writer *writer, struct error *error)
{
    struct gdt_writing *gdt = writing_state(writer);
    struct buffer *pending = &writer->pending, *index = &writer->table;
    const uint32_t index_tag = GDT_INDEX_TAG;
    size_t start;
    if (!make_head_room(writer, error) || !close_segment(writer, &start, error) ||
        !buffer_append(pending, &index_tag, sizeof index_tag, error) ||
        !buffer_append(pending, index->bytes, index->nbytes, error))
        return false;

    struct gdt_footer footer = {
        .plain_nbytes = gdt->plain_nbytes,
        .stream_nbytes = gdt->stream_nbytes + pending->nbytes - start + sizeof footer,
        .index_crc = libdeflate_crc32(0, index->bytes, index->nbytes),
        .tag = GDT_FOOTER_TAG,
    };
    footer.crc = gdt_footer_crc(&footer);
    gdt->plain_nbytes = 0;
    index->nbytes = 0;
    if (!buffer_append(pending, &footer, sizeof footer, error) || !flush(writer, start, error))
        return false;
    gdt->stream_nbytes = 0;
    return true;
}

static bool add(struct writer *writer, const struct batch *batch, size_t i, struct error *error)
{
    struct gdt_writing *gdt = writing_state(writer);
    const struct region *region = &batch->regions[i];
    const struct tile_origin *origin = &batch->origins[i];
    if (origin->filter && !allows_filters(writer)) {
        /* A header that has gone out says version 1, so the tile needs a new stream. */
        if (gdt->stream_nbytes && !end_stream(writer, error))
            return false;
        gdt->has_met_filter = true;
    }
    if (!make_head_room(writer, error) ||
        !buffer_append(&writer->pending, batch->compressed + region->src_offset,
                       region->compressed_size, error))
        return false;

    struct gdt_segment *segment = &gdt->segment;
    gdt->filters[segment->ntiles] = origin->filter;
    segment->regions[segment->ntiles] = (struct gdt_region){
        .src_offset = segment->compressed_nbytes,
        .dst_offset = segment->ntiles * TILE_NBYTES,
        .compressed_nbytes = (uint32_t)region->compressed_size,
        .plain_nbytes = (uint32_t)region->decompressed_size,
        .compressed_crc = origin->compressed_crc,
        .plain_crc = origin->plain_crc,
    };
    segment->compressed_nbytes += (uint32_t)region->compressed_size;
    gdt->plain_nbytes += region->decompressed_size;
    if (++segment->ntiles < GDT_SEGMENT_NTILES)
        return true;

    size_t start;
    return close_segment(writer, &start, error) && flush(writer, start, error);
}

const struct container gdt_container = {
    .format = FORMAT_GDT,
    .name = "gdt",
    .suffix = ".gdt",
    .magics = {GDT_MAGIC},
    .has_checksums = true,
    .has_tile_checksums = true,
    .has_index = true,
    .holds_filters = true,
    .begin = begin,
    .next = next,
    .match = match,
    .seek = gdt_seek,
    .confirm = confirm,
    .walk = gdt_walk,
    .add = add,
    .end_stream = end_stream,
};
