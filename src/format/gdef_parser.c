#include "format/gdef_parser.h"

#include "base/bytes.h"

bool gdef_parser_begin(struct scan *scan, struct error *error)
{
    uint64_t offset = scan->source.offset;
    struct gdef_trailer trailer = {0};
    struct view view;
    if (!source_skip(&scan->source, sizeof GDEF_MAGIC - 1, error) ||
        !source_peek(&scan->source, sizeof trailer, &view, error))
        return false;
    memcpy(&trailer, view.bytes, view.nbytes);
    if (trailer.mark == GDEF_TRAILER_MARK && (trailer.last_plain_nbytes || trailer.plain_crc))
        return source_blame(error, "header", offset, "the stream states data, but has no tiles");
    return true;
}

bool gdef_parser_next(struct scan *scan, struct tile_entry *entry, struct error *error)
{
    struct source *source = &scan->source;
    struct gdef_trailer trailer;
    uint32_t nbytes;
    if (!source_take(source, "tile size", (uint8_t *)&nbytes, sizeof nbytes, error))
        return false;
    if (nbytes == GDEF_TRAILER_MARK)
        return source_take(source, "trailer", (uint8_t *)&trailer, sizeof trailer - sizeof nbytes,
                           error);
    if (nbytes > TILE_MAX_COMPRESSED_NBYTES)
        return scan_tile(scan, nbytes, TILE_NBYTES, entry, error);

    /* Only what follows a tile tells whether it is the last, and so its plain size. */
    struct view view;
    if (!source_peek(source, nbytes + sizeof trailer, &view, error))
        return false;
    if (view.nbytes < nbytes + sizeof trailer) {
        struct tile_origin origin = scan_origin(scan);
        return tile_origin_blame(&origin, CAUSE_CUT_SHORT, error);
    }
    memcpy(&trailer, view.bytes + nbytes, sizeof trailer);
    bool is_last = trailer.mark == GDEF_TRAILER_MARK;
    bool is_full = !is_last || trailer.last_plain_nbytes == 0;
    if (!scan_tile(scan, nbytes, is_full ? TILE_NBYTES : trailer.last_plain_nbytes, entry, error))
        return false;
    entry->origin.stream_part = is_last ? STREAM_ENDS : STREAM_CONTINUES;
    entry->origin.stream_crc = trailer.plain_crc;
    return true;
}
