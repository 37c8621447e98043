/* Applying a filter to a part of a tile, for those who want only a sample. */
#ifndef GDTOOL_CODEC_FILTER_APPLY_H
#define GDTOOL_CODEC_FILTER_APPLY_H

#include "codec/filter/steps.h"

enum {
    SAMPLE_MAX_NBYTES = 8192
};

/* Evenly spread pieces, of at least 256 bytes each and at most SAMPLE_MAX_NBYTES in all. */
struct sampling {
    size_t npieces, piece_nbytes;
};

/* Writes a filtered tile in miniature: the pieces, with the deltas that they would have in the
 * whole, and then split. Returns its size, which is at most FILTER_MAX_FIELDS_NBYTES more than the
 * pieces'. */
size_t apply_to_sample(enum simd simd, uint32_t filter, const uint8_t *plain, size_t nbytes,
                       struct sampling sampling, uint8_t *sample);

#endif
