/* Random access to a seekable .gdt file, from its footers and indexes. */
#ifndef GDTOOL_CONTAINER_GDT_SEEK_H
#define GDTOOL_CONTAINER_GDT_SEEK_H

#include "container/gdt_parser.h"

struct gdt_totals {
    bool is_known;
    uint64_t ntiles;
    uint64_t plain_nbytes;
    uint64_t nstreams, first_stream_plain_nbytes;
    bool allows_filters;
};

/* Adds up the streams of a file by walking back from its end, and leaves the source at its start.
 * If the walk meets anything but whole .gdt streams and zeros, the totals are not known; parsing
 * from the front will then read the other format, or name the damage. */
bool gdt_seek_totals(struct parsing *parsing, struct gdt_totals *totals, struct error *error);

/* Sets up the parser and the shared state as if they had come to the segment that holds
 * `plain_offset`, which is less than the known totals. */
bool gdt_seek_segment(struct gdt_parser *parser, struct parsing *parsing, struct gdt_totals totals,
                      uint64_t plain_offset, struct error *error);

#endif
