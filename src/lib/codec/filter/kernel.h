/* The fast paths that each instruction set supplies. A split or a merge does as many records as
 * suit it, from the front, and leaves the rest to the code that all kernels share. */
#ifndef GDTOOL_CODEC_FILTER_KERNEL_H
#define GDTOOL_CODEC_FILTER_KERNEL_H

#include "codec/filter/steps.h"
#include "codec/filter/words.h"

/* Where each field of some records goes. Field `start`, which begins at that byte of a record, has
 * its values back to back from byte `start * nrecords` of the split data. */
struct records {
    const struct steps *steps;
    size_t nrecords;
};

/* Splits the records from number `first` on, `count` of which are at `from`. Returns how many. */
typedef size_t split_fn(struct records all, size_t first, size_t count, const uint8_t *from,
                        uint8_t *split);

/* Puts records together again, and returns how many. */
typedef size_t merge_fn(struct records all, const uint8_t *split, uint8_t *to);

/* Planes are taken in bands of 2, 4, 8 or 16. Calls a function with that number as a constant,
 * before its other arguments. */
#define FOR_BAND_SIZE(nplanes, function, ...)                                                      \
    ((nplanes) <= 2   ? function(2, __VA_ARGS__)                                                   \
     : (nplanes) <= 4 ? function(4, __VA_ARGS__)                                                   \
     : (nplanes) <= 8 ? function(8, __VA_ARGS__)                                                   \
                      : function(16, __VA_ARGS__))

/* The last of several bands moves back to overlap the one before it. */
static inline size_t band_first_plane(size_t band, size_t band_nplanes, size_t nplanes)
{
    return band && band + band_nplanes > nplanes ? nplanes - band_nplanes : band;
}

/* Undoing one delta: to[i] = from[i] - bias + to[i - distance]. `from` may be `to`. */
struct sum {
    const uint8_t *from;
    uint8_t *to;
    size_t nbytes; /* of whole words */
    size_t word_nbytes;
    size_t distance; /* in bytes */
    uint32_t bias;
};

typedef void sum_fn(struct sum sum);

enum {
    SUM_SETTLED_NBYTES = 192 /* a store this far back has mostly reached the cache */
};

/* Does the words from byte `start` up to `end`, one at a time. */
void sum_singly(struct sum sum, size_t start, size_t end);

split_fn portable_split;
merge_fn portable_merge;
sum_fn portable_sum;

split_fn avx2_split;
merge_fn avx2_merge;
sum_fn avx2_sum;

split_fn neon_split;
merge_fn neon_merge;
sum_fn neon_sum;

/* Controls for the byte shuffles of AVX2 and NEON. Each byte names the one to take from a vector of
 * 16, and any with its top bit set gives zero. */

/* For a sum at a distance of up to 16 bytes. */
struct sum_controls {
    int nshifts;
    u8x16 shifts[4];  /* adding each in turn sums a vector within itself */
    u8x16 carries[2]; /* from a finished vector to the next, and to the one after */
};

struct sum_controls controls_for_sum(size_t distance);

struct field_control {
    u8x16 places;
    const uint8_t *values;
    size_t nbytes;
};

/* For making a vector of whole records from a vector of each field's values. */
struct merge_controls {
    size_t nfields, nrecords;
    struct field_control fields[FILTER_MAX_FIELDS_NBYTES];
};

void controls_for_merge(struct records all, const uint8_t *split, struct merge_controls *controls);

/* Moves records that start every `from_nbytes` so that they start every `to_nbytes`. */
u8x16 controls_for_spacing(size_t from_nbytes, size_t to_nbytes);

#endif
