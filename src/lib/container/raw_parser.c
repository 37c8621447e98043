#include "container/raw_parser.h"

#include <string.h>

#include "container/gdef_parser.h"

/* The Vulkan CTS's tiles were cut from GDEF files, and still have the trailer. */
static bool skip_gdef_trailer(const struct raw_parser *parser, struct parsing *parsing,
                              struct error *error)
{
    struct gdef_trailer trailer;
    struct view view;
    if (!source_peek(&parsing->source, sizeof trailer, &view, error))
        return false;
    if (view.nbytes < sizeof trailer)
        return true;
    memcpy(&trailer, view.bytes, sizeof trailer);
    bool is_trailer = trailer.mark == GDEF_TRAILER_MARK &&
                      trailer.last_plain_nbytes % TILE_NBYTES == parser->plain_nbytes % TILE_NBYTES;
    return !is_trailer || source_skip(&parsing->source, sizeof trailer, error);
}

bool raw_parser_next(struct raw_parser *parser, struct parsing *parsing, struct tile_entry *entry,
                     struct error *error)
{
    if (parser->plain_nbytes)
        return skip_gdef_trailer(parser, parsing, error);
    struct decode_result sizes;
    if (parsing_measure(parsing, &sizes, error)) {
        parser->plain_nbytes = (uint32_t)sizes.out_nbytes;
        return parsing_tile(parsing, sizes.in_nbytes, parser->plain_nbytes, entry, error);
    }
    if (parsing->ntiles && !parsing->source.has_failed)
        error_prefix(error, "trailing data (only zeros may follow the last tile), or a bad tile");
    return false;
}
