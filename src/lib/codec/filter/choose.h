/* What filter_encoder chooses with: a tile's periods, the filters that they suggest, and estimates
 * of each filter's result. */
#ifndef GDTOOL_CODEC_FILTER_CHOOSE_H
#define GDTOOL_CODEC_FILTER_CHOOSE_H

#include "codec/encode/costs.h"
#include "codec/filter/steps.h"

enum {
    PERIOD_MIN_TILE_NBYTES = 256,
    PERIOD_NCOLUMNS = 16,
};

/* The distances at which a tile's bytes most resemble each other. Every tile gets some, even if
 * they mean nothing. */
struct periods {
    const uint8_t *tile;
    size_t tile_nbytes;
    unsigned record_nbytes; /* 2 to FILTER_MAX_NPLANES */
    unsigned rival_nbytes;  /* the next best that is no multiple of it */
    unsigned row_nbytes;    /* longer: a row of pixels, or a frame. 0 in a very short tile */
    bool is_noise;          /* neither the record nor the row does better than chance */
};

/* The tile has at least PERIOD_MIN_TILE_NBYTES. */
struct periods period_find(const uint8_t *tile, size_t nbytes);

/* Sets noise[i] to how much the bytes in column i differ from those `distance` before them. */
void period_column_noise(const struct periods *periods, size_t distance,
                         int32_t noise[PERIOD_NCOLUMNS]);

enum {
    GUESS_MAX_NFIRST = 8,
    GUESS_NVARIANTS = 21,
};

/* Writes a filter or two for each kind of data that has such periods, and returns how many. Any
 * guess, here or below, may be FILTER_NONE or repeat another. */
size_t guess_first(const struct periods *periods, uint32_t filters[GUESS_MAX_NFIRST]);

/* A small change to a filter. Those with low numbers gain most often. */
uint32_t guess_variant(const struct periods *periods, uint32_t filter, unsigned number);

/* Number `i` of a sequence that covers 0 to limit - 1 evenly, by the golden ratio. Samples that it
 * places do not fall into step with the rows of an image. */
static inline size_t scatter(size_t i, size_t limit)
{
    return (uint16_t)((i + 1) * 40503) * limit >> 16;
}

enum {
    SAMPLE_MAX_NBYTES = 8192
};

/* Evenly spread pieces, of at least 256 bytes each and at most SAMPLE_MAX_NBYTES in all. */
struct sampling {
    size_t npieces, piece_nbytes;
};

/* Filters a sample of a tile: the pieces get the deltas that they would have in the whole tile, and
 * are then split together. Returns its size, which is at most FILTER_MAX_FIELDS_NBYTES more than
 * the pieces'. */
size_t apply_to_sample(enum simd simd, uint32_t filter, const uint8_t *plain, size_t nbytes,
                       struct sampling sampling, uint8_t *sample);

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
