/* The first parse of a tile: one pass, span by span, each with the parser that its order calls
 * for, and under the costs seen so far. */
#ifndef GDTOOL_CODEC_ENCODE_FIRST_PASS_H
#define GDTOOL_CODEC_ENCODE_FIRST_PASS_H

#include "codec/encode/forward.h"
#include "codec/encode/lazy.h"
#include "codec/encode/split.h"

/* How orderly a tile is, as its parse shows. */

enum order {
    ORDER_LOOSE,

    /* These two are dense: short grams are so common that the nearest is seldom the best. */
    ORDER_COVERED, /* nearly whole, by short matches */
    ORDER_FIELDS,  /* records of 32-bit numbers */

    /* Records that are all alike, such as a grid's vertices. Each choice repeats in all the later
     * ones, so a slightly worse one makes the whole tile worse. */
    ORDER_ALIKE,
};

/* Of the end of the last span, of which there must be one. */
enum order order_at_end(const struct tokens *tokens, const struct split *split);

/* Whether the whole tile is records that are all alike. It then has a few quite different parses,
 * and no pass leads from one to another. */
bool order_is_throughout(const struct tokens *tokens, const struct split *split);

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
