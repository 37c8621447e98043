/* Finds the tiles of a .gdt segment whose head or table is damaged. A tile counts only if it
 * decodes, and one of the two checksums in its entry vouches for it. */
#ifndef GDTOOL_RECOVER_MENDED_SEGMENT_H
#define GDTOOL_RECOVER_MENDED_SEGMENT_H

#include "container/gdt.h"
#include "container/parsing.h"

struct mended_segment {
    uint64_t tiles_offset;                       /* in the file */
    size_t ntiles;                               /* up to the last that was found; may be 0 */
    bool is_whole;                               /* that is the last of the table */
    struct tile_entry tiles[GDT_SEGMENT_NTILES]; /* with no index or plain offset; or no tile */
};

/* For the segment at the source's offset, which the source must be able to come back to, and which
 * should have this plain offset in its stream. Fails only for a read error or lack of memory. */
bool mended_segment_find(struct mended_segment *mended, struct parsing *parsing,
                         uint64_t plain_offset, struct error *error);

#endif
