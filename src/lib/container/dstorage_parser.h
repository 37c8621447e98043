/* Parses a DirectStorage tile stream, with its known quirks. format/parsing.h has the contract. */
#ifndef GDTOOL_CONTAINER_DSTORAGE_PARSER_H
#define GDTOOL_CONTAINER_DSTORAGE_PARSER_H

#include "container/dstorage.h"
#include "container/tile_list.h"

struct dstorage_parser {
    uint32_t ntiles;
    uint32_t next_tile;
    uint32_t last_size_field;
    /* For lenient parsing. */
    bool is_count_mended;   /* ntiles is not the header's */
    bool is_count_doubtful; /* it is, but the table does not bear it out */
    uint32_t table[DSTORAGE_MAX_NTILES];
};

bool dstorage_parser_begin(struct dstorage_parser *parser, struct parsing *parsing,
                           struct error *error);

/* For a stream that follows DSTORAGE_DEMO_MAGIC. */
bool dstorage_parser_begin_demo(struct dstorage_parser *parser, struct parsing *parsing,
                                struct error *error);

/* For a stream that follows DSTORAGE_GDF1_MAGIC. */
bool dstorage_parser_begin_gdf1(struct dstorage_parser *parser, struct parsing *parsing,
                                struct error *error);

/* After any of those: what the table says, unchecked. */
bool dstorage_parser_list(const struct dstorage_parser *parser, struct parsing *parsing,
                          struct tile_list *list, struct error *error);

bool dstorage_parser_next(struct dstorage_parser *parser, struct parsing *parsing,
                          struct tile_entry *entry, struct error *error);

#endif
