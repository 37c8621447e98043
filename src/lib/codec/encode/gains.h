/* What the lazy parser expects a match to gain: what its bytes beyond the first three save, less
 * the cost of its symbols. */
#ifndef GDTOOL_CODEC_ENCODE_GAINS_H
#define GDTOOL_CODEC_ENCODE_GAINS_H

#include "codec/encode/content.h"
#include "codec/encode/entropy.h"

enum {
    LONG_MATCH_NBYTES = MAX_SHORT_MATCH_NBYTES + 1, /* stands for all that are longer */
    DISTANCE_NSLOTS = 512,
};

struct gains {
    int32_t later_start_cost; /* which a rival pays to leave a literal behind */
    int32_t of_length[LONG_MATCH_NBYTES + 1];
    uint8_t distance_costs[DISTANCE_NSLOTS];
    uint8_t literal_costs[256];
};

/* Slots tell octaves apart without a bit scan, which is slow on AMD's CPUs. */
static inline size_t distance_slot(size_t distance)
{
    return min_u64(distance, 256) + distance / 256;
}

static inline int32_t gain_of_match(const struct gains *gains, size_t length, size_t distance)
{
    return gains->of_length[min_u64(length, LONG_MATCH_NBYTES)] -
           gains->distance_costs[distance_slot(distance)];
}

/* `seen` counts the symbols of the parse so far. */
void gains_fit(struct gains *gains, const struct entropy *entropy, const struct histogram *seen,
               enum content content, bool is_dense);

#endif
