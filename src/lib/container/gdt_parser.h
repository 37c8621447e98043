/* Parses a .gdt stream from front to back. format/parsing.h has the contract. */
#ifndef GDTOOL_CONTAINER_GDT_PARSER_H
#define GDTOOL_CONTAINER_GDT_PARSER_H

#include "container/gdt.h"
#include "container/parsing.h"

struct gdt_parser {
    uint64_t stream_offset; /* in the file */
    uint64_t plain_nbytes;  /* in the segments so far */
    uint32_t index_crc;     /* of the index that those segments call for */
    bool is_version_1;      /* and so has no filters */
    bool may_seek;          /* the index is still to be looked for */
    bool is_resumed;        /* in the middle, so its index can tell nothing */
    bool has_jumped;        /* over segments, so index_crc is not whole */
    uint64_t index_offset;  /* of the first entry, in the file; 0 if not known */
    uint64_t nsegments;     /* in that index */
    struct gdt_segment segment;
    size_t next_region;
};

bool gdt_parser_begin(struct gdt_parser *parser, struct parsing *parsing, struct error *error);
bool gdt_parser_next(struct gdt_parser *parser, struct parsing *parsing, struct tile_entry *entry,
                     struct error *error);

/* After the last tile of a range: fails if a segment that was read is not this stream's. A file's
 * have been compared with its index, but a pipe must be read as far as that. */
bool gdt_parser_confirm(struct gdt_parser *parser, struct parsing *parsing, struct error *error);

/* Adds what the segment says of its tile `i`: the checksums and the filter, valid or not. */
void gdt_describe_tile(const struct gdt_segment *segment, size_t i, struct tile_origin *origin);

/* Takes the entries of an index, and adds them to a running CRC. */
bool gdt_take_index_entries(struct source *source, uint64_t nentries, uint32_t *crc,
                            struct error *error);

#endif
