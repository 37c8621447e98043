/* Parses one bare tile as a stream. format/parsing.h has the contract. */
#ifndef GDTOOL_CONTAINER_RAW_PARSER_H
#define GDTOOL_CONTAINER_RAW_PARSER_H

#include "container/parsing.h"

/* A zeroed one has begun. */
struct raw_parser {
    uint32_t plain_nbytes; /* once the tile is described */
};

bool raw_parser_next(struct raw_parser *parser, struct parsing *parsing, struct tile_entry *entry,
                     struct error *error);

#endif
