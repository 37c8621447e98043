/* Controls for the byte shuffles of AVX2 and NEON. Each byte names the one to take from a vector of
 * 16, and any with its top bit set gives zero. */
#ifndef GDTOOL_CODEC_FILTER_CONTROLS_H
#define GDTOOL_CODEC_FILTER_CONTROLS_H

#include "codec/filter/kernel.h"
#include "codec/filter/words.h"

/* For a sum at a distance of up to 16 bytes. */
struct sum_controls {
    int nshifts;
    u8x16 shifts[4];  /* adding each in turn sums a vector within itself */
    u8x16 carries[2]; /* from a finished vector to the next, and to the one after */
};

struct sum_controls controls_for_sum(size_t distance);

/* For making a vector of whole records from a vector of each field's values. */
struct merge_controls {
    size_t nfields, nrecords;
    struct field_control {
        u8x16 places;
        const uint8_t *values;
        size_t nbytes;
    } fields[FILTER_MAX_FIELDS_NBYTES];
};

void controls_for_merge(struct records all, const uint8_t *split, struct merge_controls *controls);

/* Moves records that start every `from_nbytes` so that they start every `to_nbytes`. */
u8x16 controls_for_spacing(size_t from_nbytes, size_t to_nbytes);

#endif
