#include "format/raw_parser.h"

#include <string.h>

#include "format/gdef_parser.h"

/* The Vulkan CTS's tiles were cut from GDEF files, and still have the trailer. */
static bool skip_gdef_trailer(struct parsing *parsing, struct error *error)
{
    struct gdef_trailer trailer;
    struct view view;
    if (!source_peek(&parsing->source, sizeof trailer, &view, error))
        return false;
    if (view.nbytes < sizeof trailer)
        return true;
    memcpy(&trailer, view.bytes, sizeof trailer);
    bool is_trailer =
        trailer.mark == GDEF_TRAILER_MARK &&
        trailer.last_plain_nbytes % TILE_NBYTES == parsing->plain_nbytes % TILE_NBYTES;
    return !is_trailer || source_skip(&parsing->source, sizeof trailer, error);
}

bool raw_parser_next(struct parsing *parsing, struct tile_entry *entry, struct error *error)
{
    if (parsing->ntiles)
        return skip_gdef_trailer(parsing, error);
    struct decode_result sizes;
    return parsing_measure(parsing, &sizes, error) &&
           parsing_tile(parsing, sizes.in_nbytes, (uint32_t)sizes.out_nbytes, entry, error);
}
