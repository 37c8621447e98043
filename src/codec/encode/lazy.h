/* The lazy parser: one pass, which weighs each match by the costs seen so far. */
#ifndef GDTOOL_CODEC_ENCODE_LAZY_H
#define GDTOOL_CODEC_ENCODE_LAZY_H

#include "codec/encode/gains.h"
#include "codec/encode/split.h"
#include "codec/encode/window.h"

enum {
    LAZY_HASH_NBITS = 12,
};

struct lazy_effort {
    /* Links followed in the last tier, for a match that ends later. The longer the match in hand,
     * the more are followed: such matches are few, and their rivals lie deep. */
    uint8_t min_depth, max_depth;
    uint16_t span_nbytes; /* at least 1024 */
};

struct lazy {
    struct lazy_effort effort;
    uint8_t min_depth, max_depth, depth_shift; /* for this span */
    struct gains gains;
    uint32_t length_tokens[LONG_MATCH_NBYTES];
    uint16_t starts[1 << LAZY_HASH_NBITS]; /* of earlier matches, by a hash of 16 bytes */
};

void lazy_init(struct lazy *lazy, const struct lazy_effort *effort);

/* Parses a window of one or two tiers, the first with grams of 3 or 4 bytes, into `tokens`.
 * Leaves them in `split` as spans of up to about span_nbytes. */
void lazy_parse(struct lazy *lazy, const struct window *window, const struct entropy *entropy,
                struct tokens *tokens, struct split *split);

#endif
