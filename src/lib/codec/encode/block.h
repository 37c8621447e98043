/* Chooses a block's type and codes, and puts the block on the lanes. */
#ifndef GDTOOL_CODEC_ENCODE_BLOCK_H
#define GDTOOL_CODEC_ENCODE_BLOCK_H

#include <stdbool.h>
#include <stdint.h>

#include "codec/encode/header.h"
#include "codec/encode/histogram.h"
#include "codec/encode/lanes.h"

struct block {
    enum block_type type;
    uint32_t nbits;            /* exact, with the header */
    uint8_t lengths[NSYMBOLS]; /* unless stored */
    struct header header;      /* if dynamic */
};

/* The smallest block, counting tolls, for tokens with this histogram that stand for `nbytes` plain
 * bytes. Its codes get `nsmoothings` rounds of smooth_lengths. */
void block_plan(struct block *block, const struct histogram *histogram, uint32_t nbytes,
                unsigned nsmoothings);

/* Puts the tokens between two marks, or those bytes of `in`, a whole tile, if stored. */
void block_put(const struct block *block, const uint8_t *in, const struct tokens *tokens,
               struct mark start, struct mark end, bool is_final, struct lanes *lanes);

/* Puts up to TILE_NBYTES bytes, in two blocks if they need it. */
void block_put_stored(const uint8_t *bytes, uint32_t nbytes, bool is_final, struct lanes *lanes);

/* What lanes_sum would say of a tile made by block_put_stored alone. */
struct lanes_totals block_stored_totals(uint32_t nbytes);

#endif
