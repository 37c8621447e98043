/* The first parse of a tile: one pass, span by span, each with the parser that its order calls
 * for, and under the costs seen so far. */
#ifndef GDTOOL_CODEC_ENCODE_SWEEP_H
#define GDTOOL_CODEC_ENCODE_SWEEP_H

#include "codec/encode/forward.h"
#include "codec/encode/lazy.h"
#include "codec/encode/order.h"

struct sweep_effort {
    struct lazy_effort lazy;
    uint16_t span_nbytes;   /* at least 1024 */
    enum order least_order; /* that counts as one */
};

struct sweep {
    struct sweep_effort effort;
    struct lazy lazy;
    struct forward forward;
};

void sweep_init(struct sweep *sweep, const struct sweep_effort *effort);

/* Parses a window of one or two tiers, the first with grams of 3 or 4 bytes, into `tokens`. It may
 * add the second tier. Leaves the tokens in `split` as spans of up to about span_nbytes. */
void sweep_parse(struct sweep *sweep, struct window *window, const struct entropy *entropy,
                 struct tokens *tokens, struct split *split);

#endif
