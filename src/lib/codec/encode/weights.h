/* The least cost from each position of a tile to its end, worked out from the last one back. */
#ifndef GDTOOL_CODEC_ENCODE_WEIGHTS_H
#define GDTOOL_CODEC_ENCODE_WEIGHTS_H

#include "codec/encode/matches.h"

/* The near lengths, 3 to 18, are weighed at once. A key is a cost above a tag that names the
 * length, and makes the longer win a tie. A literal has the tag 0 too; its cost tells it apart. */
enum {
    NEAR_NLENGTHS = 16,
    NEAR_MAX_NBYTES = MIN_MATCH_NBYTES + NEAR_NLENGTHS - 1,
    TAG_NBITS = 4,
    TAG_MASK = NEAR_NLENGTHS - 1,
};

static inline int32_t untagged(int32_t key)
{
    return key & ~TAG_MASK;
}

/* Costs, as keys with no tag. */
struct prices {
    uint16_t distance_keys[DISTANCE_NSYMBOLS];
    uint16_t literal_keys[256], length_keys[MAX_SHORT_MATCH_NBYTES + 2];
};

/* A number for each near length. Widening a vector of bytes parts the odd lengths from the even. */
struct near_keys {
    u16x8 odd, even;
};

struct weights {
    /* For weights_find, by a match's length: the greatest value for each near length beyond it,
     * else the least. */
    u8x16 beyond[MATCH_MAX_LISTED_NBYTES + 1];
    struct near_keys floors[MATCH_MAX_LISTED_NBYTES + 1];

    int32_t keys[TILE_NBYTES + NEAR_MAX_NBYTES]; /* zero from the tile's end on */
    uint16_t far_lengths[TILE_NBYTES];           /* of the first token, where a tag may not do */
};

void weights_init(struct weights *weights);

/* Positions that have the same prices. */
struct stretch {
    const uint8_t *bytes; /* the tile's */
    size_t start, end;
    bool skips_literals; /* with a branch past those that have no match */
    struct prices prices;
};

/* The positions after the stretch must have their weights. Every kernel gives the same ones. */
typedef void weigh_fn(struct weights *weights, const struct matches *matches,
                      const struct stretch *stretch);

weigh_fn weights_find;
#ifdef __x86_64__
weigh_fn weights_find_avx2;
#endif

#endif
