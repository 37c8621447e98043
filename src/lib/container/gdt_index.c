/* Random access to a .gdt file, by its footers and indexes. */
#include "container/gdt.h"

enum {
    /* A stream's header, and the index and footer of a small stream before it. */
    JOINT_NBYTES = GDT_TAG_NBYTES + sizeof(struct gdt_index_entry) + sizeof(struct gdt_footer) +
                   sizeof(struct gdt_header),
    BLOCK_NBYTES = 4096,
};

/* Reads a file backwards, with one small read for each stream. */
struct walk {
    struct source *source;
    uint64_t offset; /* of the bytes */
    size_t nbytes;
    uint8_t bytes[BLOCK_NBYTES];
};

struct walked_stream {
    bool is_found;
    struct place place;
    struct gdt_header header;
    struct gdt_footer footer;
};

/* For up to BLOCK_NBYTES. */
static bool take_at(struct walk *walk, uint64_t offset, void *to, size_t nbytes,
                    struct error *error)
{
    uint64_t end = offset + nbytes;
    if (offset < walk->offset || end > walk->offset + walk->nbytes) {
        walk->offset = end - min_u64(end, max_u64(nbytes, JOINT_NBYTES));
        if (!source_read_at(walk->source, walk->offset, walk->bytes, end - walk->offset,
                            &walk->nbytes, error))
            return false;
        if (walk->offset + walk->nbytes < end)
            return source_blame_end(error, "index", offset);
    }
    memcpy(to, walk->bytes + (offset - walk->offset), nbytes);
    return true;
}

static bool back_over_zeros(struct walk *walk, uint64_t *end, struct error *error)
{
    for (size_t nbytes = 0, step = 1; *end && !nbytes; step = BLOCK_NBYTES) {
        uint8_t block[BLOCK_NBYTES];
        nbytes = min_u64(*end, step);
        if (!take_at(walk, *end - nbytes, block, nbytes, error))
            return false;
        for (; nbytes && !block[nbytes - 1]; nbytes--)
            --*end;
    }
    return true;
}

static bool check_index_and_header(struct walk *walk, struct walked_stream *stream,
                                   uint64_t index_end, struct error *error)
{
    uint32_t tag, crc = 0;
    if (!take_at(walk, stream->place.index_offset - sizeof tag, &tag, sizeof tag, error))
        return false;
    for (uint64_t offset = stream->place.index_offset; offset < index_end; offset += BLOCK_NBYTES) {
        uint8_t block[BLOCK_NBYTES];
        size_t nbytes = min_u64(index_end - offset, sizeof block);
        if (!take_at(walk, offset, block, nbytes, error))
            return false;
        crc = libdeflate_crc32(crc, block, nbytes);
    }
    struct gdt_header *header = &stream->header;
    if (!take_at(walk, stream->place.offset, header, sizeof *header, error))
        return false;
    stream->is_found = tag == GDT_INDEX_TAG && crc == stream->footer.index_crc &&
                       memcmp(header->magic, GDT_MAGIC, sizeof header->magic) == 0 &&
                       gdt_header_is_known(header) && header->crc == gdt_header_crc(header);
    return true;
}

/* Looks for a sound stream that ends at `end`, or at zeros just before it. */
static bool find_stream(struct walk *walk, uint64_t end, struct walked_stream *stream,
                        struct error *error)
{
    *stream = (struct walked_stream){0};
    struct gdt_footer *footer = &stream->footer;
    if (!back_over_zeros(walk, &end, error))
        return false;
    if (end < sizeof *footer)
        return true;
    uint64_t index_end = end - sizeof *footer;
    if (!take_at(walk, index_end, footer, sizeof *footer, error))
        return false;
    if (footer->tag != GDT_FOOTER_TAG || footer->crc != gdt_footer_crc(footer) || footer->flags)
        return true;

    uint64_t nsegments = divide_up(footer->plain_nbytes, GDT_SEGMENT_PLAIN_NBYTES);
    uint64_t index_nbytes = nsegments * sizeof(struct gdt_index_entry);
    uint64_t least_nbytes =
        sizeof(struct gdt_header) + GDT_TAG_NBYTES + index_nbytes + sizeof *footer;
    if (footer->stream_nbytes < least_nbytes || footer->stream_nbytes > end)
        return true;
    stream->place = (struct place){.offset = end - footer->stream_nbytes,
                                   .index_offset = index_end - index_nbytes,
                                   .nsegments = nsegments,
                                   .format = FORMAT_GDT};
    return check_index_and_header(walk, stream, index_end, error);
}

/* The places come last to first, and count from the file's end. */
static void turn_round(struct buffer *buffer, const struct index_totals *totals)
{
    struct place *places = (struct place *)(void *)buffer->bytes;
    size_t count = buffer->nbytes / sizeof *places;
    for (size_t i = 0; i < count; i++) {
        if (i < count / 2) {
            struct place last = places[i];
            places[i] = places[count - 1 - i];
            places[count - 1 - i] = last;
        }
        places[i].plain_offset = totals->plain_nbytes - places[i].plain_offset;
        places[i].ntiles = totals->ntiles - places[i].ntiles;
    }
}

static bool walk_back(struct parser *parser, struct index_totals *totals, struct buffer *places,
                      struct error *error)
{
    struct walk walk = {.source = &parser->source};
    uint64_t file_nbytes = parser->source.input.nbytes, kept_offset = file_nbytes;
    struct walked_stream stream = {.place.offset = file_nbytes};
    struct place *place = &stream.place;
    while (place->offset) {
        if (!find_stream(&walk, place->offset, &stream, error))
            return false;
        if (!stream.is_found)
            return true;
        place->ntiles = totals->ntiles += divide_up(stream.footer.plain_nbytes, TILE_NBYTES);
        place->plain_offset = totals->plain_nbytes += stream.footer.plain_nbytes;
        totals->nstreams++;
        totals->first_stream_plain_nbytes = stream.footer.plain_nbytes;
        totals->allows_filters |= stream.header.version != GDT_VERSION;
        if (parser->seeks &&
            (!place->offset || seek_table_wants(place, kept_offset - place->offset, file_nbytes))) {
            kept_offset = place->offset;
            if (!buffer_append(places, place, sizeof *place, error))
                return parser_no_memory(parser, error);
        }
    }
    totals->is_known = true;
    return true;
}

bool gdt_walk(struct parser *parser, struct index_totals *totals, struct error *error)
{
    *totals = (struct index_totals){0};
    struct buffer places = {0};
    bool ok = parser->is_embedded || !source_can_seek(&parser->source) ||
              walk_back(parser, totals, &places, error);
    if (totals->is_known && parser->seeks) {
        turn_round(&places, totals);
        buffer_release(&parser->seeks->places);
        parser->seeks->places = places;
    } else {
        buffer_release(&places);
    }
    return ok;
}

static bool recall_index(struct parser *parser)
{
    struct gdt_state *gdt = gdt_state(parser);
    const struct place *place = seek_table_by_offset(parser->seeks, parser->start.offset);
    if (!place || place->offset != parser->start.offset)
        return false;
    gdt->index_offset = place->index_offset;
    gdt->nsegments = place->nsegments;
    return place->index_offset;
}

/* Whatever follows the last segment's tiles is taken for the index, and judged entry by entry. */
bool gdt_find_index(struct parser *parser, struct error *error)
{
    struct gdt_state *gdt = gdt_state(parser);
    if (!gdt->may_seek)
        return true;
    gdt->may_seek = false;
    struct place place = parser->start;
    uint64_t offset = place.offset + sizeof(struct gdt_header);
    for (; !recall_index(parser); place.nsegments++) {
        struct gdt_segment head;
        size_t nread;
        if (!source_read_at(&parser->source, offset, &head, gdt_segment_head_nbytes(0), &nread,
                            error))
            return false;
        if (nread < gdt_segment_head_nbytes(0) || head.tag != GDT_SEGMENT_TAG) {
            gdt->index_offset = place.index_offset = offset + GDT_TAG_NBYTES;
            gdt->nsegments = place.nsegments;
            return seek_table_add(parser->seeks, place, parser->source.input.nbytes, error) ||
                   parser_no_memory(parser, error);
        }
        /* The footer is a shorter way to the index of a long stream. */
        if (head.ntiles >= GDT_SEGMENT_NTILES &&
            !parser_walk_once(parser, parser->container, error))
            return false;
        offset += gdt_segment_tiles_offset(&head) + head.compressed_nbytes;
    }
    return true;
}

bool gdt_read_entry(struct parser *parser, uint64_t number, const struct gdt_index_entry **entry,
                    struct error *error)
{
    struct gdt_state *gdt = gdt_state(parser);
    if (number - gdt->first_kept >= gdt->nkept) {
        gdt->first_kept = number - number % GDT_NENTRIES_KEPT;
        gdt->nkept = 0;
        uint64_t nleft = max_u64(gdt->nsegments, number + 1) - gdt->first_kept;
        size_t nread;
        if (!source_read_at(&parser->source, gdt->index_offset + gdt->first_kept * sizeof **entry,
                            gdt->kept, min_u64(nleft, GDT_NENTRIES_KEPT) * sizeof **entry, &nread,
                            error))
            return false;
        gdt->nkept = nread / sizeof **entry;
    }
    *entry = number - gdt->first_kept < gdt->nkept ? &gdt->kept[number - gdt->first_kept] : NULL;
    return true;
}

/* To go back to its first byte, a stream is begun again, so that all of it can be checked. */
bool gdt_seek(struct parser *parser, uint64_t plain_offset, struct error *error)
{
    struct gdt_state *gdt = gdt_state(parser);
    uint64_t offset = plain_offset - parser->start.plain_offset;
    uint64_t wanted = offset / GDT_SEGMENT_PLAIN_NBYTES;
    uint64_t next = divide_up(gdt->plain_nbytes, GDT_SEGMENT_PLAIN_NBYTES);
    bool goes_back = offset && offset < gdt->plain_nbytes;
    if (!goes_back && wanted <= next)
        return true;
    if (!gdt_find_index(parser, error))
        return false;
    if (gdt->nsegments <= (goes_back ? wanted : next + 1))
        return true;
    wanted = min_u64(wanted, gdt->nsegments - 1);

    const struct gdt_index_entry *entry;
    if (!gdt_read_entry(parser, wanted, &entry, error))
        return false;
    if (!entry) {
        gdt->nsegments = 0; /* it is cut off, which leaves the tables */
        return true;
    }
    if (entry->segment_offset >= gdt->index_offset - parser->start.offset)
        return source_blame(error, "index", gdt->index_offset, "points outside its stream");
    gdt->plain_nbytes = wanted * GDT_SEGMENT_PLAIN_NBYTES;
    parser->plain_nbytes = parser->start.plain_offset + gdt->plain_nbytes;
    parser->ntiles = parser->start.ntiles + wanted * GDT_SEGMENT_NTILES;
    gdt->next_region = gdt->segment.ntiles;
    gdt->has_jumped = true;
    source_seek(&parser->source, parser->start.offset + entry->segment_offset);
    return true;
}
