/* The cheapest way through a tile's matches under given costs: one pass of the optimal parser. */
#ifndef GDTOOL_CODEC_ENCODE_PATH_H
#define GDTOOL_CODEC_ENCODE_PATH_H

#include "codec/encode/matches.h"
#include "codec/encode/split.h"

/* A number for each of the sixteen near lengths. Widening a vector of bytes parts the odd lengths
 * from the even. */
struct near_keys {
    u16x8 odd, even;
};

/* Masks and scratch space. */
struct path {
    /* By a match's length: the greatest value for each near length beyond it, else the least. */
    u8x16 beyond[MATCH_MAX_LISTED_NBYTES + 1];
    struct near_keys floors[MATCH_MAX_LISTED_NBYTES + 1];

    int32_t keys[TILE_NBYTES + 1];     /* the cost from each position to the end, and a tag */
    uint16_t far_lengths[TILE_NBYTES]; /* of the first token, where a tag may not do */
};

void path_init(struct path *path);

/* Parses anew, with costs[i] for the bytes of span i of `split`. The spans then hold the new
 * tokens, and end as near as those allow to where they did; one that is left empty is dropped. */
void path_parse(struct path *path, const struct window *window, const struct matches *matches,
                const struct costs *costs, struct tokens *tokens, struct split *split);

#endif
