/* A filter's word, and the steps that it stands for. */
#ifndef GDTOOL_CODEC_FILTER_STEPS_H
#define GDTOOL_CODEC_FILTER_STEPS_H

#include "base/compiler.h"
#include "codec/filter.h"

enum {
    FILTER_MAX_ORDER = 3,
    FILTER_MAX_DISTANCE_NWORDS = 16384,
    FILTER_MAX_NEAR_NWORDS = 7,
    FILTER_MAX_NDELTAS = FILTER_MAX_ORDER + 1,
    FILTER_MAX_NPLANES = 64,
    FILTER_MAX_FIELDS_NBYTES = 16,
};

/* The parts of a filter of the kind "numbers", for arrays of them. */
struct numbers {
    unsigned word_nbytes; /* 1, 2 or 4 */
    unsigned skip_nbytes; /* less than a word */
    unsigned nplanes;
    unsigned order; /* how many deltas there are at distance_nwords */
    unsigned distance_nwords;
    unsigned near_nwords; /* the distance of one more delta, or 0 */
};

uint32_t filter_of_numbers(struct numbers numbers);

/* The reverse, for a valid filter of that kind. */
struct numbers filter_numbers(uint32_t filter);

/* A filter of the kind "fields". Bit i of `ends` is set if a field ends with byte i of a record. */
uint32_t filter_of_fields(unsigned skip_nbytes, unsigned ends);

/* What a filter of either kind does: skip, take deltas of words, split records into fields. */
struct steps {
    unsigned skip_nbytes;
    unsigned word_nbytes;
    unsigned ndeltas;
    unsigned distances[FILTER_MAX_NDELTAS]; /* in bytes */
    unsigned record_nbytes;
    unsigned field_ends; /* 0 for planes, where each byte is a field */
};

/* The filter must be valid. */
struct steps filter_steps(uint32_t filter);

/* Added to each word after its deltas, so that a small one of either sign has zeros above its low
 * byte. */
static inline uint32_t steps_bias(const struct steps *steps)
{
    return 0x808080U >> 8 * (4 - steps->word_nbytes);
}

static inline bool steps_change_words(const struct steps *steps)
{
    return steps->ndeltas > 0 || steps->word_nbytes > 1;
}

/* The size of the field that starts at this byte of a record. */
static inline unsigned steps_field_nbytes(const struct steps *steps, unsigned start)
{
    return steps->field_ends ? trailing_zeros(steps->field_ends >> start) + 1 : 1;
}

#endif
