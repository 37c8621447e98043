/* The lazy parser: takes each match that pays, unless it finds a better one that ends later. */
#ifndef GDTOOL_CODEC_ENCODE_LAZY_H
#define GDTOOL_CODEC_ENCODE_LAZY_H

#include "codec/encode/costs.h"
#include "codec/encode/data_class.h"
#include "codec/encode/match_finder.h"

/* What the lazy parser expects a match to gain: what its bytes beyond the first three save, less
 * the cost of its symbols. */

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
    uint8_t nchains; /* unless a span is dense */
    bool is_dense;   /* from here to the gains, for one span */
    uint8_t min_depth, max_depth, depth_shift;
    struct gains gains;
    uint32_t length_tokens[LONG_MATCH_NBYTES];
    uint16_t starts[1 << LAZY_HASH_NBITS]; /* of earlier matches, by a hash of 8 bytes */
};

void lazy_init(struct lazy *lazy, const struct lazy_effort *effort);

/* Starts on a window of one or two tiers, the first with grams of 3 or 4 bytes. */
void lazy_start(struct lazy *lazy, const struct match_finder *finder);

/* Prepares for a span; a dense one needs two tiers. `seen` counts the symbols so far. */
void lazy_fit(struct lazy *lazy, const struct entropy *entropy, const struct histogram *seen,
              enum data_class data_class, bool is_dense);

/* Parses from `mark` up to `stop`, or to the end of a match that crosses it. Returns the number of
 * litlens up to there. */
uint32_t lazy_parse(struct lazy *lazy, const struct match_finder *finder, struct tokens *tokens,
                    struct mark mark, size_t stop);

#endif
