/* What the encoder charges for the decoder's time, on top of the bits. A choice that saves less
 * than its toll is not made. A bit stands for 10 to 20 ns of the AVX2 kernel; docs/encoder.md has
 * the times. */
#ifndef GDTOOL_CODEC_ENCODE_TOLLS_H
#define GDTOOL_CODEC_ENCODE_TOLLS_H

#include "codec/encode/entropy.h"

enum {
    MATCH_TOLL = COST_OF_BIT / 2,

    BLOCK_TOLL_NBITS = 450,       /* for building its tables */
    BEST_CUT_TOLL_NBITS = 200,    /* the same, at the level that is there to be smallest */
    SUBTABLES_TOLL_NBITS = 20,    /* if any codeword is longer than a table's root */
    SLOW_CODEWORD_TOLL_NBITS = 3, /* each time that such a codeword occurs */

    /* A stored block is a plain copy, so codes must save a bit in this many bytes: 0.1%. */
    CODED_NBYTES_PER_TOLL_BIT = 128,
};

/* The full toll would be a large share of a small tile. */
static inline uint32_t toll_of_block_nbits(uint32_t tile_nbits)
{
    return min_u64(BLOCK_TOLL_NBITS, tile_nbits / 256);
}

/* A match from close by waits for the bytes just written, or overlaps them. */
static inline unsigned toll_of_match(unsigned distance_symbol)
{
    unsigned nearest = distance_ranges[distance_symbol].base;
    return MATCH_TOLL + (nearest <= 16 ? COST_OF_BIT / 4 : 0);
}

#endif
