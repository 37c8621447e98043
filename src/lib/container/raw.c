/* Bare tiles. Each is a stream, whose sizes only decoding can tell. */
#include "container/gdef.h"
#include "container/parser.h"
#include "container/writer.h"

#define CAUSE_NOT_ONE_TILE "the raw format holds one tile, of 1 to 65536 bytes"

/* The Vulkan CTS's tiles were cut from GDEF files, and still have the trailer. */
static bool skip_gdef_trailer(struct parser *parser, uint64_t plain_nbytes, struct error *error)
{
    struct gdef_trailer trailer;
    struct view view;
    if (!source_peek(&parser->source, sizeof trailer, &view, error))
        return false;
    if (view.nbytes < sizeof trailer)
        return true;
    memcpy(&trailer, view.bytes, sizeof trailer);
    bool is_trailer = trailer.mark == GDEF_TRAILER_MARK &&
                      trailer.last_plain_nbytes % TILE_NBYTES == plain_nbytes % TILE_NBYTES;
    return !is_trailer || source_skip(&parser->source, sizeof trailer, error);
}

static bool next(struct parser *parser, struct tile_entry *entry, struct error *error)
{
    if (parser->ntiles > parser->start.ntiles)
        return skip_gdef_trailer(parser, parser->plain_nbytes - parser->start.plain_offset, error);
    struct decode_result sizes;
    if (parser_measure(parser, &sizes, error))
        return parser_tile(parser, sizes.in_nbytes, (uint32_t)sizes.out_nbytes, entry, error);
    if (parser->ntiles && !parser->source.has_failed)
        error_prefix(error, "trailing data (only zeros may follow the last tile), or a bad tile");
    return false;
}

/* One tile is no proof: one start in eight or so reads as a stored block. So it must be followed by
 * another, or by what may end bare tiles. */
static bool is_likely(struct parser *parser, bool *is_found, struct error *error)
{
    struct source *source = &parser->source;
    uint64_t offset = source->offset;
    struct decode_result tile;
    struct view next;
    if (!parser_decode(parser, TILE_MAX_COMPRESSED_NBYTES, TILE_NBYTES, &tile, error))
        return false;
    if (tile.status != TILE_OK)
        return true;
    source_seek(source, offset + tile.in_nbytes);
    if (!source_peek(source, sizeof(uint32_t), &next, error))
        return false;
    bool is_last = next.nbytes < sizeof(uint32_t) || load_le32(next.bytes) <= GDEF_TRAILER_MARK;
    if (!is_last && !parser_decode(parser, TILE_MAX_COMPRESSED_NBYTES, TILE_NBYTES, &tile, error))
        return false;
    source_seek(source, offset);
    *is_found = tile.status == TILE_OK;
    return true;
}

static bool accepts(const struct writer_options *options, uint64_t plain_nbytes,
                    struct error *error)
{
    (void)options;
    return plain_nbytes <= TILE_NBYTES || error_set(error, "too large: " CAUSE_NOT_ONE_TILE);
}

static bool add(struct writer *writer, const struct batch *batch, size_t i, struct error *error)
{
    const struct region *region = &batch->regions[i];
    if (writer->plain_nbytes || batch->ntiles > 1)
        return error_set(error, "too large: " CAUSE_NOT_ONE_TILE);
    return output_write(&writer->output, batch->compressed + region->src_offset,
                        region->compressed_size, error);
}

static bool end_stream(struct writer *writer, struct error *error)
{
    return writer->plain_nbytes || error_set(error, "empty: " CAUSE_NOT_ONE_TILE);
}

const struct container raw_container = {
    .format = FORMAT_RAW,
    .name = "raw",
    .suffix = ".tile",
    .is_unmarked = true,
    .is_bare = true,
    .next = next,
    .is_likely = is_likely,
    .accepts = accepts,
    .add = add,
    .end_stream = end_stream,
};
