/* The cheapest way through a tile's matches under given costs: one pass of the optimal parser. */
#ifndef GDTOOL_CODEC_ENCODE_PATH_H
#define GDTOOL_CODEC_ENCODE_PATH_H

#include "codec/encode/split.h"
#include "codec/encode/weights.h"
#include "codec/simd.h"

struct path {
    weigh_fn *weigh;
    struct weights weights;
};

void path_init(struct path *path, enum simd simd);

/* Parses anew, with costs[i] for the bytes of span i of `split`. The spans then hold the new
 * tokens, and end as near as those allow to where they did; one that is left empty is dropped. */
void path_parse(struct path *path, const struct window *window, const struct matches *matches,
                const struct costs *costs, struct tokens *tokens, struct split *split);

#endif
