/* Salvages a .gdt stream, segment by segment. Where a table is damaged, a tile counts only if it
 * decodes and one of the two checksums in its entry verifies it. */
#include "codec/filter.h"
#include "recover/salvage_state.h"

/* Trusts neither of the entry's sizes. `has_no_filter` says that the compressed bytes' checksum is
 * enough: with a filter, that one would not show damage to the filter's own word. */
static bool try_tile(struct parser *parser, const struct gdt_segment *segment, size_t i,
                     uint64_t offset, bool has_no_filter, struct tile_entry *tile,
                     struct error *error)
{
    struct source *source = &parser->source;
    struct tile_origin stated = {.file_offset = offset};
    gdt_describe_tile(segment, i, &stated);
    struct decode_result result;
    struct view view;
    if (!source_go_to(source, offset, error) ||
        !parser_decode(parser, TILE_MAX_COMPRESSED_NBYTES, TILE_NBYTES, &result, error))
        return false;
    if (result.status != TILE_OK || !result.out_nbytes || !filter_is_valid(stated.filter))
        return true;
    if (!source_peek(source, result.in_nbytes, &view, error))
        return false;

    struct tile_origin found = stated;
    found.compressed_crc = libdeflate_crc32(0, view.bytes, view.nbytes);
    found.plain_crc = parser_plain_crc(parser, stated.filter, result.out_nbytes);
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
static bool try_layout(struct recovered_segment *recovered, struct parser *parser,
                       const struct gdt_segment *segment, uint64_t segment_offset,
                       bool has_no_filter, struct error *error)
{
    uint64_t start = segment_offset + gdt_segment_tiles_offset(segment), end = start;
    recovered->tiles_offset = start;
    for (size_t i = 0; i < segment->ntiles; i++) {
        struct tile_entry *tile = &recovered->tiles[i];
        *tile = (struct tile_entry){0};
        const struct gdt_region *region = &segment->regions[i];
        uint64_t stated = start + region->src_offset;
        bool is_plausible = region->dst_offset == i * TILE_NBYTES && stated > end &&
                            region->src_offset <= i * TILE_MAX_COMPRESSED_NBYTES;
        if (i == recovered->ntiles &&
            !try_tile(parser, segment, i, end, has_no_filter, tile, error))
            return false;
        if (!tile->plain_nbytes && is_plausible &&
            !try_tile(parser, segment, i, stated, has_no_filter, tile, error))
            return false;
        if (!tile->plain_nbytes)
            continue;
        end = tile->origin.file_offset + tile->compressed_nbytes;
        recovered->ntiles = i + 1;
        recovered->is_whole =
            recovered->ntiles == segment->ntiles || tile->plain_nbytes < TILE_NBYTES;
        if (recovered->is_whole)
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

/* For the segment at the source's offset, which the source must be able to come back to, and which
 * should have this plain offset in its stream. */
static bool recovered_segment_find(struct recovered_segment *recovered, struct parser *parser,
                                   uint64_t plain_offset, struct error *error)
{
    recovered->ntiles = 0;
    uint64_t offset = parser->source.offset;
    struct gdt_segment segment;
    bool is_intact;
    if (!resync_peek_segment(&parser->source, &segment, &is_intact, error))
        return false;
    if (is_intact && segment.plain_offset != plain_offset)
        return true; /* not damaged, but out of place */

    /* Where the tiles start depends on two fields, and either may be the damaged one. */
    const uint16_t counts[] = {segment.ntiles, count_entries(&segment)};
    bool states_filters = segment.filter != 0;
    for (size_t i = 0; i < 4 && !recovered->ntiles; i++) {
        bool has_filters = i < 2 ? states_filters : !states_filters;
        segment.ntiles = counts[i % 2];
        segment.filter = has_filters ? GDT_SEGMENT_HAS_FILTERS : 0;
        bool is_new = i % 2 == 0 || counts[0] != counts[1];
        if (is_new && segment.ntiles <= GDT_SEGMENT_NTILES &&
            !try_layout(recovered, parser, &segment, offset, !states_filters && !has_filters,
                        error))
            return false;
    }
    return true;
}

static uint64_t index_and_footer_nbytes(uint64_t plain_nbytes)
{
    return GDT_TAG_NBYTES + sizeof(struct gdt_footer) +
           divide_up(plain_nbytes, GDT_SEGMENT_PLAIN_NBYTES) * sizeof(struct gdt_index_entry);
}

/* For the tile that should be at the source's offset. */
static bool blame_unrecovered(const struct salvage *salvage, struct error *error)
{
    struct tile_origin origin = parser_origin(salvage->parser);
    return tile_origin_blame(&origin, "damaged, or lost with its entry in the table", error);
}

static bool next_recovered(struct salvage *salvage, struct tile_entry *entry, struct error *error)
{
    struct gdt_state *gdt = gdt_state(salvage->parser);
    const struct tile_entry *tiles = salvage->recovered.tiles;
    size_t *next = &salvage->stream.next_recovered, first = *next;
    while (!tiles[*next].plain_nbytes)
        ++*next;
    if (*next > first) {
        blame_unrecovered(salvage, &salvage->loss.cause);
        gdt->plain_nbytes += (*next - first) * TILE_NBYTES;
        salvage_note_loss(salvage, (*next - first) * TILE_NBYTES, false);
        return true;
    }

    const struct tile_entry *tile = &tiles[(*next)++];
    if (!source_go_to(&salvage->parser->source, tile->origin.file_offset, error) ||
        !parser_tile(salvage->parser, tile->compressed_nbytes, tile->plain_nbytes, entry, error))
        return false;
    uint64_t index = entry->origin.index;
    entry->origin = tile->origin;
    entry->origin.index = index;
    gdt->plain_nbytes += tile->plain_nbytes;
    return salvage_account_for_all(salvage, error);
}

static bool next_segment(struct salvage *salvage, struct tile_entry *entry, struct error *error)
{
    struct salvage_stream *stream = &salvage->stream;
    struct source *source = &salvage->parser->source;
    const struct gdt_segment *segment = &gdt_state(salvage->parser)->segment;
    uint64_t plain_nbytes = salvage->mark.stream_plain_nbytes;

    /* With all of a table in the window, even a pipe can come back to it. */
    struct view view;
    if (!source_peek(source, sizeof *segment, &view, error))
        return false;
    stream->is_at_segment = true;
    stream->segment_offset = source->offset;
    bool is_index = view.nbytes >= GDT_TAG_NBYTES && load_le32(view.bytes) == GDT_INDEX_TAG;
    if (is_index || plain_nbytes % GDT_SEGMENT_PLAIN_NBYTES)
        stream->end_offset = source->offset + index_and_footer_nbytes(plain_nbytes);
    if (!parser_next(salvage->parser, entry, error))
        return false;

    stream->is_at_segment = false;
    if (entry->plain_nbytes) {
        const struct gdt_region *last = &segment->regions[segment->ntiles - 1];
        plain_nbytes += last->dst_offset + min_u64(last->plain_nbytes, TILE_NBYTES);
        stream->table_plain_nbytes = plain_nbytes;
        stream->end_offset = 0;
        if (plain_nbytes % GDT_SEGMENT_PLAIN_NBYTES)
            stream->end_offset =
                source->offset + segment->compressed_nbytes + index_and_footer_nbytes(plain_nbytes);
    }
    return salvage_account_for_all(salvage, error);
}

bool salvage_gdt_next(struct salvage *salvage, struct tile_entry *entry, struct error *error)
{
    struct recovered_segment *recovered = &salvage->recovered;
    if (salvage->stream.next_recovered < recovered->ntiles)
        return next_recovered(salvage, entry, error);
    bool lacks_tiles = recovered->ntiles && !recovered->is_whole;
    recovered->ntiles = 0;
    if (lacks_tiles) /* what follows will tell their size */
        return blame_unrecovered(salvage, error);
    const struct gdt_state *gdt = gdt_state(salvage->parser);
    return gdt->next_region < gdt->segment.ntiles ? parser_next(salvage->parser, entry, error)
                                                  : next_segment(salvage, entry, error);
}

void salvage_gdt_resume(struct salvage *salvage, uint64_t stream_plain_nbytes)
{
    parser_enter(salvage->parser, format_info(FORMAT_GDT));
    salvage->parser->allows_filters = true;
    *gdt_state(salvage->parser) =
        (struct gdt_state){.plain_nbytes = stream_plain_nbytes, .is_resumed = true};
    salvage->stream = (struct salvage_stream){.is_damaged = true};
}

bool salvage_gdt_recover_segment(struct salvage *salvage, struct error *error)
{
    const struct salvage_stream *stream = &salvage->stream;
    struct source *source = &salvage->parser->source;
    uint64_t plain_nbytes = salvage->mark.stream_plain_nbytes;
    salvage->recovered.ntiles = 0;
    if (!stream->is_at_segment || stream->end_offset ||
        stream->segment_offset < source_earliest(source))
        return true;
    source_seek(source, stream->segment_offset);
    if ((!source->is_holding && !source_hold(source, error)) ||
        !recovered_segment_find(&salvage->recovered, salvage->parser, plain_nbytes, error))
        return false;
    if (salvage->recovered.ntiles) {
        source_seek(source, salvage->recovered.tiles_offset);
        salvage_gdt_resume(salvage, plain_nbytes);
        salvage_note_loss(salvage, 0, false);
    }
    return true;
}
