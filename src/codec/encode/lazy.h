/* The lazy parser: one pass, which weighs each match by the costs seen so far. */
#ifndef GDTOOL_CODEC_ENCODE_LAZY_H
#define GDTOOL_CODEC_ENCODE_LAZY_H

#include "codec/encode/split.h"
#include "codec/encode/window.h"

struct lazy_effort {
    uint8_t depth;        /* links followed in the last tier, for a match that ends later */
    uint16_t span_nbytes; /* at least TILE_NBYTES / SPLIT_MAX_NSPANS */
};

/* Parses a window of one or two tiers, the first with grams of 3 or 4 bytes, into `tokens`.
 * Leaves them in `split` as spans of about span_nbytes. */
void lazy_parse(const struct window *window, const struct lazy_effort *effort,
                const struct entropy *entropy, struct tokens *tokens, struct split *split);

#endif
