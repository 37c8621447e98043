/* How orderly a tile is, as its parse shows. */
#ifndef GDTOOL_CODEC_ENCODE_ORDER_H
#define GDTOOL_CODEC_ENCODE_ORDER_H

#include "codec/encode/split.h"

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

#endif
