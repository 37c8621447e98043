/* Parses one bare tile. format/scan.h has the contract. */
#ifndef GDTOOL_FORMAT_RAW_PARSER_H
#define GDTOOL_FORMAT_RAW_PARSER_H

#include "format/scan.h"

bool raw_parser_next(struct scan *scan, struct tile_entry *entry, struct error *error);

#endif
