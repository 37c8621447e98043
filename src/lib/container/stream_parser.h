/* Parses a stream of any kind. format/parsing.h has the contract. */
#ifndef GDTOOL_CONTAINER_STREAM_PARSER_H
#define GDTOOL_CONTAINER_STREAM_PARSER_H

#include "container/detect.h"
#include "container/dstorage_parser.h"
#include "container/format.h"
#include "container/gdt_parser.h"
#include "container/raw_parser.h"
#include "container/tile_list.h"

struct stream_parser {
    enum stream_kind kind;
    uint64_t offset, plain_offset, first_tile; /* where the stream began */
    struct gdt_parser gdt;
    struct raw_parser raw;
    struct tile_list list;
    struct dstorage_parser dstorage;
};

void stream_parser_init(struct stream_parser *parser);
void stream_parser_release(struct stream_parser *parser);

enum format stream_format(enum stream_kind kind);

/* The header that some programs put before a DirectStorage stream, or 0. */
static inline size_t stream_wrapper_nbytes(enum stream_kind kind)
{
    return kind == STREAM_DSTORAGE_DEMO   ? DSTORAGE_DEMO_NBYTES
           : kind == STREAM_DSTORAGE_GDF1 ? DSTORAGE_GDF1_NBYTES
                                          : 0;
}

bool stream_parser_begin(struct stream_parser *parser, enum stream_kind kind,
                         struct parsing *parsing, struct error *error);
bool stream_parser_next(struct stream_parser *parser, struct parsing *parsing,
                        struct tile_entry *entry, struct error *error);

/* Describes the stream that has just ended. */
struct stream_info stream_parser_info(const struct stream_parser *parser,
                                      const struct parsing *parsing);

#endif
