/* The lazy parser: takes each match that pays, unless it finds a better one that ends later. */
#ifndef GDTOOL_CODEC_ENCODE_LAZY_H
#define GDTOOL_CODEC_ENCODE_LAZY_H

#include "codec/encode/gains.h"
#include "codec/encode/window.h"

enum {
    LAZY_HASH_NBITS = 12,
};

struct lazy_effort {
    /* Links followed in the last tier, for a match that ends later. The longer the match in hand,
     * the more are followed: such matches are few, and their rivals lie deep. */
    uint8_t min_depth, max_depth;
};

struct lazy {
    struct lazy_effort effort;
    uint8_t ntiers; /* unless a span is dense */
    bool is_dense;  /* from here to the gains, for one span */
    uint8_t min_depth, max_depth, depth_shift;
    struct gains gains;
    uint32_t length_tokens[LONG_MATCH_NBYTES];
    uint16_t starts[1 << LAZY_HASH_NBITS]; /* of earlier matches, by a hash of 8 bytes */
};

void lazy_init(struct lazy *lazy, const struct lazy_effort *effort);

/* Starts on a window of one or two tiers, the first with grams of 3 or 4 bytes. */
void lazy_start(struct lazy *lazy, const struct window *window);

/* Prepares for a span; a dense one needs two tiers. `seen` counts the symbols so far. */
void lazy_fit(struct lazy *lazy, const struct entropy *entropy, const struct histogram *seen,
              enum content content, bool is_dense);

/* Parses from `mark` up to `stop`, or to the end of a match that crosses it. Returns the number of
 * litlens up to there. */
uint32_t lazy_parse(struct lazy *lazy, const struct window *window, struct tokens *tokens,
                    struct mark mark, size_t stop);

#endif
