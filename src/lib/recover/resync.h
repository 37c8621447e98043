/* Searches bytes that no table accounts for: for magic numbers, for streams, and for the parts of a
 * .gdt stream that are sound in themselves. These fail only for a read error or lack of memory. */
#ifndef GDTOOL_RECOVER_RESYNC_H
#define GDTOOL_RECOVER_RESYNC_H

#include "container/gdt.h"

enum {
    MAGIC_MAX_NPAIRS = 6
};

/* The first two bytes of every magic number in the table of formats. */
struct magic_pairs {
    enum simd simd;
    uint16_t pairs[MAGIC_MAX_NPAIRS];
    uint8_t by_nibble[2][16];
};

struct magic_pairs magic_pairs_for(enum simd simd);

/* The first index below `count` at which one of them lies, or `count`. There must be `count` + 1
 * bytes. It is faster than a file can be read. */
size_t magic_search(const struct magic_pairs *magics, const uint8_t *bytes, size_t count);

/* Begins the stream whose magic number is at the source's offset, if its header holds too. The
 * source is left further on either way. Over all of a file's offsets, the time is linear. */
bool resync_try_begin(struct parser *parser, const struct container *container, bool *has_begun,
                      struct error *error);

enum resync_kind {
    RESYNC_END, /* of the file */
    RESYNC_STREAM,
    RESYNC_SEGMENT, /* these two are parts of a .gdt stream */
    RESYNC_FOOTER,
};

struct resync_point {
    enum resync_kind kind;
    uint64_t offset;
    uint64_t plain_nbytes; /* that a segment or a footer says come before it in its stream */
};

/* Searches from the source's offset, and leaves it at the resync point. The parser's stream is
 * forgotten. A stream other than .gdt counts only with `takes_any_format`, and if its first tile
 * decodes. */
bool resync_find(struct parser *parser, bool takes_any_format, struct resync_point *point,
                 struct error *error);

/* Copies what may be a segment's head and table from the source's offset, with zeros past the end
 * of the input, and says whether its checksum holds. */
bool resync_peek_segment(struct source *source, struct gdt_segment *segment, bool *is_intact,
                         struct error *error);

#endif
