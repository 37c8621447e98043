/* The framing of NVIDIA's Vulkan sample: a magic number, each tile after its size, a trailer. */
#include "container/gdef.h"

#include "container/parser.h"

#define GDEF_MAGIC "GDEF"

static bool begin(struct parser *parser, struct error *error)
{
    uint64_t offset = parser->source.offset;
    struct gdef_trailer trailer = {0};
    struct view view;
    if (!source_skip(&parser->source, sizeof GDEF_MAGIC - 1, error) ||
        !source_peek(&parser->source, sizeof trailer, &view, error))
        return false;
    memcpy(&trailer, view.bytes, view.nbytes);
    if (trailer.mark == GDEF_TRAILER_MARK && (trailer.last_plain_nbytes || trailer.plain_crc))
        return source_blame(error, "header", offset, "the stream states data, but has no tiles");
    return true;
}

static bool next(struct parser *parser, struct tile_entry *entry, struct error *error)
{
    struct source *source = &parser->source;
    struct gdef_trailer trailer;
    uint32_t nbytes;
    if (!source_take(source, "tile size", (uint8_t *)&nbytes, sizeof nbytes, error))
        return false;
    if (nbytes == GDEF_TRAILER_MARK)
        return source_take(source, "trailer", (uint8_t *)&trailer, sizeof trailer - sizeof nbytes,
                           error);
    if (nbytes > TILE_MAX_COMPRESSED_NBYTES)
        return parser_tile(parser, nbytes, TILE_NBYTES, entry, error);

    /* Only what follows a tile tells whether it is the last, and so its plain size. */
    struct view view;
    if (!source_peek(source, nbytes + sizeof trailer, &view, error))
        return false;
    if (view.nbytes < nbytes + sizeof trailer) {
        struct tile_origin origin = parser_origin(parser);
        return tile_origin_blame_end(&origin, error);
    }
    memcpy(&trailer, view.bytes + nbytes, sizeof trailer);
    bool is_last = trailer.mark == GDEF_TRAILER_MARK;
    bool is_full = !is_last || trailer.last_plain_nbytes == 0;
    if (!parser_tile(parser, nbytes, is_full ? TILE_NBYTES : trailer.last_plain_nbytes, entry,
                     error))
        return false;
    entry->origin.stream_part = is_last ? STREAM_ENDS : STREAM_CONTINUES;
    entry->origin.starts_stream =
        entry->origin.file_offset == parser->start.offset + sizeof GDEF_MAGIC - 1 + sizeof nbytes;
    entry->origin.stream_crc = trailer.plain_crc;
    return true;
}

const struct container gdef_container = {
    .format = FORMAT_GDEF,
    .name = "gdef",
    .suffix = ".gdef",
    .magics = {GDEF_MAGIC},
    .has_checksums = true,
    .can_resume = true,
    .begin = begin,
    .next = next,
};
