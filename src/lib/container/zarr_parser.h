/* Parses the head of a Zarr chunk into a list of its tiles. */
#ifndef GDTOOL_CONTAINER_ZARR_PARSER_H
#define GDTOOL_CONTAINER_ZARR_PARSER_H

#include "container/tile_list.h"

/* Whether the two sizes agree, and the first `nentries` of the table could be tiles' sizes, as far
 * as `start` has them. It must be longer than the header unless the input ends there. */
bool zarr_is_at(struct view start, size_t nentries);

/* Where zarr_is_at. */
bool zarr_parser_begin(struct tile_list *list, struct parsing *parsing, struct error *error);

#endif
