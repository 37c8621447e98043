/* The forward parser: the cheapest way through the matches that the lazy parser would find, from
 * every position that may be on that way. */
#ifndef GDTOOL_CODEC_ENCODE_FORWARD_H
#define GDTOOL_CODEC_ENCODE_FORWARD_H

#include "codec/encode/echo.h"
#include "codec/encode/entropy.h"

enum {
    FORWARD_MAX_NBYTES = 4096,
};

/* A way to a position is its cost above its last token's length and distance, so the least is the
 * best. It is the sum of the cost of the way before, the ways of the symbols, and the distance. */
struct forward {
    uint64_t literal_ways[256], length_ways[MAX_SHORT_MATCH_NBYTES + 1];
    uint64_t distance_ways[DISTANCE_NSYMBOLS];
    uint64_t ways[FORWARD_MAX_NBYTES + MAX_SHORT_MATCH_NBYTES]; /* all ones where there is none */
    struct echoes echoes;
};

void forward_init(struct forward *forward);

/* `seen` counts the symbols of the parse up to `mark`. */
void forward_fit(struct forward *forward, const struct entropy *entropy,
                 const struct histogram *seen, struct mark mark);

/* As lazy_parse, for a window of two tiers and at most FORWARD_MAX_NBYTES. From each position,
 * it follows up to `depth` links for a longer match. */
uint32_t forward_parse(struct forward *forward, const struct window *window, unsigned depth,
                       struct tokens *tokens, struct mark mark, size_t stop);

#endif
