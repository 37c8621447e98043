/* Tests whether bytes that no table vouches for are a stream or a tile. Scanning and salvage share
 * these. They fail only for a read error or lack of memory. */
#ifndef GDTOOL_RECOVER_PROBE_H
#define GDTOOL_RECOVER_PROBE_H

#include "codec/filter.h"
#include "container/stream_parser.h"

/* Begins the stream at the source's offset, if one with a magic number seems to start there. The
 * source is left further on either way. Over all of a file's offsets, the time is linear. */
bool probe_begin(struct stream_parser *parser, struct parsing *parsing, bool *has_begun,
                 struct error *error);

/* Decodes the tile at the source's offset, and stays there. If it has the entry's plain size and
 * checksums, its decoded bytes are in parsing->plain, and *used_nbytes is how many bytes it needed;
 * otherwise that is 0. */
bool probe_tile(struct parsing *parsing, const struct tile_entry *entry, size_t *used_nbytes,
                struct error *error);

/* Of what has been decoded, once a valid filter is undone. */
uint32_t probe_plain_crc(struct parsing *parsing, uint32_t filter, size_t nbytes);

#endif
