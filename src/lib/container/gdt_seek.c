#include "container/gdt_seek.h"

struct stream {
    bool is_found;
    bool is_version_1;
    uint64_t offset;
    uint64_t index_offset; /* of the first entry */
    uint64_t nsegments;
    struct gdt_footer footer;
};

static bool take_at(struct source *source, uint64_t offset, void *to, size_t nbytes,
                    struct error *error)
{
    source_seek(source, offset);
    return source_take(source, "index", to, nbytes, error);
}

static bool back_over_zeros(struct source *source, uint64_t *end, struct error *error)
{
    size_t nbytes = 0;
    while (*end && !nbytes) {
        uint8_t block[4096];
        nbytes = min_u64(*end, sizeof block);
        if (!take_at(source, *end - nbytes, block, nbytes, error))
            return false;
        for (; nbytes && !block[nbytes - 1]; nbytes--)
            --*end;
    }
    return true;
}

static bool check_index_and_header(struct source *source, struct stream *stream,
                                   struct error *error)
{
    uint32_t tag, index_crc = 0;
    struct gdt_header header;
    if (!take_at(source, stream->index_offset - sizeof tag, &tag, sizeof tag, error) ||
        !gdt_take_index_entries(source, stream->nsegments, &index_crc, error) ||
        !take_at(source, stream->offset, &header, sizeof header, error))
        return false;
    stream->is_found = tag == GDT_INDEX_TAG && index_crc == stream->footer.index_crc &&
                       memcmp(header.magic, GDT_MAGIC, sizeof header.magic) == 0 &&
                       gdt_header_is_known(&header) && header.crc == gdt_header_crc(&header);
    stream->is_version_1 = header.version == GDT_VERSION;
    return true;
}

/* Looks for a sound stream that ends at `end`, or at zeros just before it. */
static bool find_stream(struct source *source, uint64_t end, struct stream *stream,
                        struct error *error)
{
    *stream = (struct stream){0};
    struct gdt_footer *footer = &stream->footer;
    if (!back_over_zeros(source, &end, error))
        return false;
    if (end < sizeof *footer)
        return true;
    if (!take_at(source, end - sizeof *footer, footer, sizeof *footer, error))
        return false;
    if (footer->tag != GDT_FOOTER_TAG || footer->crc != gdt_footer_crc(footer) || footer->flags)
        return true;

    stream->nsegments = divide_up(footer->plain_nbytes, GDT_SEGMENT_PLAIN_NBYTES);
    uint64_t index_nbytes = stream->nsegments * sizeof(struct gdt_index_entry);
    uint64_t least_nbytes =
        sizeof(struct gdt_header) + GDT_TAG_NBYTES + index_nbytes + sizeof *footer;
    if (footer->stream_nbytes < least_nbytes || footer->stream_nbytes > end)
        return true;
    stream->offset = end - footer->stream_nbytes;
    stream->index_offset = end - sizeof *footer - index_nbytes;
    return check_index_and_header(source, stream, error);
}

bool gdt_seek_totals(struct parsing *parsing, struct gdt_totals *totals, struct error *error)
{
    *totals = (struct gdt_totals){0};
    struct stream stream = {.offset = parsing->source.input.nbytes};
    do {
        if (!find_stream(&parsing->source, stream.offset, &stream, error))
            return false;
        totals->ntiles += divide_up(stream.footer.plain_nbytes, TILE_NBYTES);
        totals->plain_nbytes += stream.footer.plain_nbytes;
        totals->nstreams++;
        totals->first_stream_plain_nbytes = stream.footer.plain_nbytes;
        totals->allows_filters |= !stream.is_version_1;
    } while (stream.is_found && stream.offset);
    totals->is_known = stream.is_found;
    source_seek(&parsing->source, 0);
    return true;
}

bool gdt_seek_segment(struct gdt_parser *parser, struct parsing *parsing, struct gdt_totals totals,
                      uint64_t plain_offset, struct error *error)
{
    struct source *source = &parsing->source;
    struct stream stream = {.offset = source->input.nbytes};
    do {
        if (!find_stream(source, stream.offset, &stream, error))
            return false;
        if (!stream.is_found)
            return error_set(error, "the file changed while it was read");
        totals.ntiles -= divide_up(stream.footer.plain_nbytes, TILE_NBYTES);
        totals.plain_nbytes -= stream.footer.plain_nbytes;
    } while (totals.plain_nbytes > plain_offset);

    uint64_t nskipped = (plain_offset - totals.plain_nbytes) / GDT_SEGMENT_PLAIN_NBYTES;
    *parser = (struct gdt_parser){
        .stream_offset = stream.offset,
        .plain_nbytes = nskipped * GDT_SEGMENT_PLAIN_NBYTES,
        .is_version_1 = stream.is_version_1,
    };
    parsing->ntiles = totals.ntiles + nskipped * GDT_SEGMENT_NTILES;
    parsing->plain_nbytes = totals.plain_nbytes + parser->plain_nbytes;

    struct gdt_index_entry entry;
    source_seek(source, stream.index_offset);
    if (!gdt_take_index_entries(source, nskipped, &parser->index_crc, error) ||
        !source_take(source, "index", (uint8_t *)&entry, sizeof entry, error))
        return false;
    if (entry.segment_offset >= stream.index_offset - stream.offset)
        return source_blame(error, "index", stream.index_offset, "points outside its stream");
    source_seek(source, stream.offset + entry.segment_offset);
    return true;
}
