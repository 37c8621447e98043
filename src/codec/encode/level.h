/* What each level does. docs/encoder.md says why. */
#ifndef GDTOOL_CODEC_ENCODE_LEVEL_H
#define GDTOOL_CODEC_ENCODE_LEVEL_H

#include "codec/encode/lazy.h"
#include "codec/encode/optimal.h"

struct level {
    uint8_t lazy_grams[3]; /* for window_link */
    struct lazy_effort lazy;
    bool moves_cuts; /* after the lazy parser */

    uint8_t further_grams[4];      /* for the optimal parser, which has the lazy one's too */
    struct optimal_effort optimal; /* with no rounds, the lazy parse stands */
    uint8_t npolishes;             /* see optimal_polish */

    uint8_t nsmoothings; /* see block_plan */
    bool trims;          /* see trim_codes */
};

/* Returns NULL for level 0. */
const struct level *level_find(int level);

#endif
