/* Guesses how well a tile would compress, from a sample of it. */
#ifndef GDTOOL_CODEC_FILTER_ESTIMATE_H
#define GDTOOL_CODEC_FILTER_ESTIMATE_H

#include "codec/encode/entropy.h"
#include "codec/filter/apply.h"

enum {
    ESTIMATE_HASH_NBITS = 12
};

struct estimator {
    struct sampling sampling;
    enum simd simd;
    struct entropy entropy;
    uint16_t last_seen[1 << ESTIMATE_HASH_NBITS];
    uint8_t sample[SAMPLE_MAX_NBYTES + FILTER_MAX_FIELDS_NBYTES + sizeof(uint64_t)];
};

void estimator_init(struct estimator *estimator, struct sampling sampling, enum simd simd);

/* A number that grows with the tile's likely size under the filter. It is below 2^24. */
uint32_t estimator_cost(struct estimator *estimator, uint32_t filter, const uint8_t *tile,
                        size_t tile_nbytes);

#endif
