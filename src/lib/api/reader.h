/* A reader of gdtool.h, for packs and for those who decode its tiles elsewhere. */
#ifndef GDTOOL_API_READER_H
#define GDTOOL_API_READER_H

#include "api/cursor.h"
#include "pack/pack.h"

#define CAUSE_PAST_END "the range goes past the end of the plain bytes"

/* Makes a reader of a part of the plain bytes of a pack's stream. */
bool api_reader_new_entry(struct gdtool_reader **reader, const struct caller_input *pack,
                          const struct pack_stream *stream, struct range part,
                          struct settings *settings, struct error *error);

/* Turns a caller's offset into one among the tiles, as the functions below take it. They differ for
 * an entry that shares a tile. Returns false if the bytes go past an entry's end. */
bool api_reader_locate(const struct gdtool_reader *reader, uint64_t *plain_offset, uint64_t nbytes);

/* gdtool_reader_read, but it may stop at any tile's end once it has `least_nbytes`, and so need not
 * wait for the next tile or meet its damage. */
enum gdtool_result api_reader_read(struct gdtool_reader *reader, uint64_t plain_offset, void *out,
                                   size_t least_nbytes, size_t nbytes, size_t *nread,
                                   struct gdtool_error *error);

/* Whether its input has a known size, and whether it verifies checksums. */
bool api_reader_can_seek(const struct gdtool_reader *reader);
bool api_reader_checks(const struct gdtool_reader *reader);

/* Describes the tile that holds the first byte of `range`, and reads no further than the range
 * needs. Past the end, tile->plain_nbytes is 0. The second may follow, to read its bytes. */
bool api_reader_find_tile(struct gdtool_reader *reader, struct range range, struct tile_entry *tile,
                          struct error *error);
bool api_reader_take_tile(struct gdtool_reader *reader, uint8_t *to, struct error *error);

/* Adds a decoded tile, by its origin's plain_crc, to the checksum that spans its stream, if there
 * is one. That is verified at the last tile, provided that all have come in order from the first.
 */
bool api_reader_add_to_stream(struct gdtool_reader *reader, struct tile_entry tile,
                              struct error *error);

/* The same for `ntiles` from the one that holds `plain_offset`. */
bool api_reader_add_to_streams(struct gdtool_reader *reader, uint64_t plain_offset,
                               const uint32_t *plain_crcs, size_t ntiles, struct error *error);

#endif
