/* What each level does. docs/encoder.md says why. */
#ifndef GDTOOL_CODEC_ENCODE_LEVEL_H
#define GDTOOL_CODEC_ENCODE_LEVEL_H

#include "codec/encode/content.h"
#include "codec/encode/optimal.h"
#include "codec/encode/sweep.h"

/* The sizes of the tiers, or 0 for none. */
struct grams {
    uint8_t sweep[2];
    uint8_t further[3]; /* for the optimal parser, which has the sweep's too */
};

struct level {
    const struct grams *grams; /* by content */
    struct sweep_effort sweep;
    bool moves_cuts; /* after the sweep */

    struct optimal_effort optimal; /* with no rounds, the sweep's parse stands */
    uint8_t npolishes;             /* see optimal_polish */
    uint8_t nrestarts;             /* up to HABITS_NBLANKS, where habits are deep */

    uint8_t nsmoothings; /* see block_plan */
    bool trims;          /* see trim_codes */
};

/* Returns NULL for level 0. */
const struct level *level_find(int level);

#endif
