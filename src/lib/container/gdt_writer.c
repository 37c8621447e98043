#include "container/gdt_writer.h"

/* Heads are placed just before the tiles that they describe, so that a segment is one write. */
enum {
    HEAD_ROOM_NBYTES = sizeof(struct gdt_header) + sizeof(struct gdt_segment)
};

static bool make_head_room(struct gdt_writer *writer, struct error *error)
{
    if (writer->pending.nbytes)
        return true;
    if (!buffer_reserve(&writer->pending, HEAD_ROOM_NBYTES, error))
        return false;
    writer->pending.nbytes = HEAD_ROOM_NBYTES;
    return true;
}

/* A segment in which no tile has a filter leaves them out. */
static void put_filters(struct gdt_writer *writer)
{
    struct gdt_segment *segment = &writer->segment;
    segment->filter = 0;
    for (size_t i = 0; i < segment->ntiles; i++) {
        if (writer->filters[i])
            segment->filter = GDT_SEGMENT_HAS_FILTERS;
    }
    memcpy((uint8_t *)segment + gdt_segment_head_nbytes(segment->ntiles), writer->filters,
           segment->ntiles * sizeof *writer->filters);
}

/* Puts the stream's header and the segment's head, where they are due, before the pending tiles.
 * Sets `start` to the first byte to write. */
static bool close_segment(struct gdt_writer *writer, size_t *start, struct error *error)
{
    struct gdt_segment *segment = &writer->segment;
    *start = HEAD_ROOM_NBYTES;
    if (segment->ntiles) {
        segment->tag = GDT_SEGMENT_TAG;
        put_filters(writer);
        segment->crc = gdt_segment_crc(segment);
        *start -= gdt_segment_tiles_offset(segment);
        memcpy(writer->pending.bytes + *start, segment, HEAD_ROOM_NBYTES - *start);

        struct gdt_index_entry entry = {
            .segment_offset = max_u64(writer->stream_nbytes, sizeof(struct gdt_header)),
            .segment_crc = segment->crc,
        };
        if (!buffer_append(&writer->index, &entry, sizeof entry, error))
            return false;
    }
    if (!writer->stream_nbytes) {
        struct gdt_header header = {
            .version = writer->allows_filters ? GDT_FILTERS_VERSION : GDT_VERSION,
        };
        memcpy(header.magic, GDT_MAGIC, sizeof header.magic);
        header.crc = gdt_header_crc(&header);
        *start -= sizeof header;
        memcpy(writer->pending.bytes + *start, &header, sizeof header);
    }
    return true;
}

static bool flush(struct gdt_writer *writer, const struct output *output, size_t start,
                  struct error *error)
{
    size_t nbytes = writer->pending.nbytes - start;
    writer->stream_nbytes += nbytes;
    writer->pending.nbytes = 0;
    writer->segment.ntiles = 0;
    writer->segment.compressed_nbytes = 0;
    writer->segment.plain_offset = writer->plain_nbytes;
    return output_write(output, writer->pending.bytes + start, nbytes, error);
}

bool gdt_writer_add(struct gdt_writer *writer, const struct output *output, const uint8_t *tile,
                    const struct region *region, const struct tile_origin *origin,
                    struct error *error)
{
    if (origin->filter && !writer->allows_filters) {
        /* A header that has gone out says version 1, so the tile needs a new stream. */
        if (writer->stream_nbytes && !gdt_writer_end_stream(writer, output, error))
            return false;
        writer->allows_filters = true;
    }
    if (!make_head_room(writer, error) ||
        !buffer_append(&writer->pending, tile, region->compressed_size, error))
        return false;

    struct gdt_segment *segment = &writer->segment;
    writer->filters[segment->ntiles] = origin->filter;
    segment->regions[segment->ntiles] = (struct gdt_region){
        .src_offset = segment->compressed_nbytes,
        .dst_offset = segment->ntiles * TILE_NBYTES,
        .compressed_nbytes = (uint32_t)region->compressed_size,
        .plain_nbytes = (uint32_t)region->decompressed_size,
        .compressed_crc = origin->compressed_crc,
        .plain_crc = origin->plain_crc,
    };
    segment->compressed_nbytes += (uint32_t)region->compressed_size;
    writer->plain_nbytes += region->decompressed_size;
    if (++segment->ntiles < GDT_SEGMENT_NTILES)
        return true;

    size_t start;
    return close_segment(writer, &start, error) && flush(writer, output, start, error);
}

bool gdt_writer_end_stream(struct gdt_writer *writer, const struct output *output,
                           struct error *error)
{
    struct buffer *pending = &writer->pending, *index = &writer->index;
    const uint32_t index_tag = GDT_INDEX_TAG;
    size_t start;
    if (!make_head_room(writer, error) || !close_segment(writer, &start, error) ||
        !buffer_append(pending, &index_tag, sizeof index_tag, error) ||
        !buffer_append(pending, index->bytes, index->nbytes, error))
        return false;

    struct gdt_footer footer = {
        .plain_nbytes = writer->plain_nbytes,
        .stream_nbytes = writer->stream_nbytes + pending->nbytes - start + sizeof footer,
        .index_crc = libdeflate_crc32(0, index->bytes, index->nbytes),
        .tag = GDT_FOOTER_TAG,
    };
    footer.crc = gdt_footer_crc(&footer);
    writer->plain_nbytes = 0;
    index->nbytes = 0;
    if (!buffer_append(pending, &footer, sizeof footer, error) ||
        !flush(writer, output, start, error))
        return false;
    writer->stream_nbytes = 0;
    return true;
}

void gdt_writer_release(struct gdt_writer *writer)
{
    buffer_release(&writer->pending);
    buffer_release(&writer->index);
}
