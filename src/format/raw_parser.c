#include "format/raw_parser.h"

#include <string.h>

#include "format/gdef_parser.h"

/* The Vulkan CTS's tiles were cut from GDEF files, and still have the trailer. */
static bool skip_gdef_trailer(struct scan *scan, struct error *error)
{
    struct gdef_trailer trailer;
    struct view view;
    if (!source_peek(&scan->source, sizeof trailer, &view, error))
        return false;
    if (view.nbytes < sizeof trailer)
        return true;
    memcpy(&trailer, view.bytes, sizeof trailer);
    bool is_trailer = trailer.mark == GDEF_TRAILER_MARK &&
                      trailer.last_plain_nbytes % TILE_NBYTES == scan->plain_nbytes % TILE_NBYTES;
    return !is_trailer || source_skip(&scan->source, sizeof trailer, error);
}

bool raw_parser_next(struct scan *scan, struct tile_entry *entry, struct error *error)
{
    if (scan->ntiles)
        return skip_gdef_trailer(scan, error);
    struct decode_result sizes;
    return scan_measure(scan, &sizes, error) &&
           scan_tile(scan, sizes.in_nbytes, (uint32_t)sizes.out_nbytes, entry, error);
}
