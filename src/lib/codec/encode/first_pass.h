/* The first parse of a tile: one pass, span by span, each with the parser that its order calls
 * for, and under the costs seen so far. */
#ifndef GDTOOL_CODEC_ENCODE_FIRST_PASS_H
#define GDTOOL_CODEC_ENCODE_FIRST_PASS_H

#include "codec/encode/forward.h"
#include "codec/encode/lazy.h"
#include "codec/encode/split.h"

/* How orderly a tile is, as its parse shows. */

enum span_class {
    SPAN_ORDINARY,

    /* These two are dense: short grams are so common that the nearest is seldom the best. */
    SPAN_SHORT_MATCHES, /* nearly whole, by short matches */
    SPAN_FIELDS,        /* records of 32-bit numbers */

    /* Records that are all alike, such as a grid's vertices. Each choice repeats in all the later
     * ones, so a slightly worse one makes the whole tile worse. */
    SPAN_REGULAR,
};

/* Of the end of the last span, of which there must be one. */
enum span_class classify_last_span(const struct tokens *tokens, const struct split *split);

/* Whether the whole tile is records that are all alike. It then has a few quite different parses,
 * and no pass leads from one to another. */
bool order_is_throughout(const struct tokens *tokens, const struct split *split);

struct first_pass_effort {
    struct lazy_effort lazy;
    uint16_t span_nbytes;        /* at least 1024 */
    enum span_class least_class; /* that counts as one */
};

struct first_pass {
    struct first_pass_effort effort;
    struct lazy lazy;
    struct forward forward;
};

void first_pass_init(struct first_pass *first_pass, const struct first_pass_effort *effort);

/* Parses a window of one or two tiers, the first with grams of 3 or 4 bytes, into `tokens`. It may
 * add the second tier. Leaves the tokens in `split` as spans of up to about span_nbytes. */
void first_pass_parse(struct first_pass *first_pass, struct match_finder *finder,
                      const struct entropy *entropy, struct tokens *tokens, struct split *split);

#endif
