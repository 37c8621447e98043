/* Searches a damaged file for the next thing that is sound in itself. */
#ifndef GDTOOL_RECOVER_LANDMARK_H
#define GDTOOL_RECOVER_LANDMARK_H

#include "container/stream_parser.h"

enum landmark_kind {
    LANDMARK_END, /* of the file */
    LANDMARK_STREAM,
    LANDMARK_SEGMENT, /* these two are parts of a .gdt stream */
    LANDMARK_FOOTER,
};

struct landmark {
    enum landmark_kind kind;
    uint64_t offset;
    uint64_t plain_nbytes; /* that a segment or a footer says come before it in its stream */
};

/* Searches from the source's offset, and leaves it at the landmark. The parser is used as scratch
 * space. A stream other than .gdt counts only with `takes_any_format`, and if its first tile
 * decodes. Fails only for a read error or lack of memory. */
bool landmark_find(struct stream_parser *parser, struct parsing *parsing, bool takes_any_format,
                   struct landmark *landmark, struct error *error);

/* Copies what may be a segment's head and table from the source's offset, with zeros past the end
 * of the input, and says whether its checksum holds. */
bool landmark_peek_segment(struct source *source, struct gdt_segment *segment, bool *is_intact,
                           struct error *error);

#endif
