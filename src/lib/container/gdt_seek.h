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

/* Adds up the streams of a file by walking back from its end, and fills the seek table if there is
 * one. If the walk meets anything but whole .gdt streams and zeros, the totals are not known;
 * parsing from the front will then read the other format, or name the damage. */
bool gdt_seek_totals(struct parsing *parsing, struct gdt_totals *totals, struct error *error);

/* Walks back for the sake of the seek table, once for each file. */
bool gdt_seek_streams(struct parsing *parsing, struct error *error);

/* Between segments: looks for the stream's index, once. */
bool gdt_seek_index(struct gdt_parser *parser, struct parsing *parsing, struct error *error);

/* Goes forward to the stream's segment that is nearest to an offset in the file's plain bytes. */
bool gdt_seek_segment(struct gdt_parser *parser, struct parsing *parsing, uint64_t plain_offset,
                      struct error *error);

#endif
