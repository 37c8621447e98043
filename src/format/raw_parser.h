/* Parses one bare tile. format/parsing.h has the contract. */
#ifndef GDTOOL_FORMAT_RAW_PARSER_H
#define GDTOOL_FORMAT_RAW_PARSER_H

#include "format/parsing.h"

bool raw_parser_next(struct parsing *parsing, struct tile_entry *entry, struct error *error);

#endif
