/* A quick search for long repeats, in data whose other matches do not pay. It looks at a small
 * share of the positions, so its table also reaches across the whole tile. */
#ifndef GDTOOL_CODEC_ENCODE_REPEATS_H
#define GDTOOL_CODEC_ENCODE_REPEATS_H

#include "codec/encode/tokens.h"

enum {
    REPEATS_HASH_NBITS = 14,
};

/* Set `next_insert` to 0 to start a tile. */
struct repeats {
    size_t next_insert;
    uint16_t head[1 << REPEATS_HASH_NBITS];
};

/* Whether a sample shows some bytes twice. It finds nearly every repeat of 60 bytes, or in a hurry
 * of 560. */
bool repeats_exist(const uint8_t *tile, size_t nbytes, bool hurries);

/* Parses from `start` up to `stop` as literals and long repeats. It ends early with a repeat some
 * way in, since other matches may pay from there on. Calls go forward through the tile, which has
 * FINDER_NSPARE more bytes to read. Returns the number of litlens that are then in `tokens`. */
uint32_t repeats_parse(struct repeats *repeats, const uint8_t *tile, size_t tile_nbytes,
                       struct mark start, size_t stop, struct tokens *tokens);

#endif
