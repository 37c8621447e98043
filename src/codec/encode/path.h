/* The cheapest way through a tile's matches under given costs: one pass of the optimal parser. */
#ifndef GDTOOL_CODEC_ENCODE_PATH_H
#define GDTOOL_CODEC_ENCODE_PATH_H

#include "codec/encode/matches.h"
#include "codec/encode/split.h"

/* Scratch space. */
struct path {
    int32_t keys[TILE_NBYTES + 1];     /* the cost from each position to the end, and a tag */
    uint16_t far_lengths[TILE_NBYTES]; /* of the first token, where a tag may not do */
};

/* Parses anew, with costs[i] for the bytes of span i of `split`. The spans then hold the new
 * tokens, and end as near as those allow to where they did; one that is left empty is dropped. */
void path_parse(struct path *path, const struct window *window, const struct matches *matches,
                const struct costs *costs, struct tokens *tokens, struct split *split);

#endif
