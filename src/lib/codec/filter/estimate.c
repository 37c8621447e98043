/* Estimates how well a tile compresses under a filter, by a greedy parse of a sample. */
#include "codec/filter/choose.h"

enum {
    NSPANS = 8, /* each with a code of its own, as the encoder's blocks have */
    BIT = 1 << LOG_FRACTION_NBITS,

    /* Less than a match really costs, since the whole tile has more of them than a sample. */
    MATCH_COST = 4 * BIT,
    OCTAVE_COST = BIT / 2, /* of its distance */

    /* A sample misses the repeats from far back. Wide fields keep those, so their cost is scaled
     * down, by less the more cuts they have. */
    FULL_WEIGHT = 256,
    FIELDS_WEIGHT = 235,
    WEIGHT_OF_CUT_PER_BYTE = 16,

    /* How often a byte equals a near one, in flat data and in fairly flat data. */
    FLAT_ONE_IN = 6,
    FAIRLY_FLAT_ONE_IN = 20,
};

/* The shortest match that is likely to pay. The more bytes equal their neighbours, the less a
 * literal costs. */
static unsigned least_match_nbytes(const uint8_t *span, size_t nbytes)
{
    u8x16 equal = {0}; /* a span is too short for these to wrap */
    for (size_t at = 0; at + 2 * VECTOR_NBYTES <= nbytes; at += 2 * VECTOR_NBYTES) {
        u8x16 bytes = vector_load(span + at);
        equal -= (u8x16)(bytes == vector_load(span + at + 1));
        equal -= (u8x16)(bytes == vector_load(span + at + 7));
    }
    size_t nequal = vector_sum_u8(equal);
    return nequal > nbytes / FLAT_ONE_IN ? 6 : nequal > nbytes / FAIRLY_FLAT_ONE_IN ? 4 : 3;
}

static size_t match_nbytes(const uint8_t *sample, size_t at, size_t from, size_t end)
{
    for (size_t length = 0; at + length < end; length += 8) {
        uint64_t difference = load_le64(sample + at + length) ^ load_le64(sample + from + length);
        if (difference)
            return min_u64(length + trailing_zeros64(difference) / 8, end - at);
    }
    return end - at;
}

static uint32_t code_cost(const struct entropy *entropy, const uint16_t counts[256],
                          uint32_t nmatches)
{
    uint16_t nliterals = 0, nused = 0;
    for (size_t byte = 0; byte < 256; byte++) {
        nliterals += counts[byte];
        nused += counts[byte] != 0;
    }
    uint32_t total = nliterals + nmatches, sum = nmatches * entropy->logs[nmatches];
#pragma GCC unroll 8
    for (size_t byte = 0; byte < 256; byte++)
        sum += counts[byte] * entropy->logs[counts[byte]];
    /* A small sample looks more skewed than the whole, by about a bit for each symbol. */
    return (uint32_t)max_u64(total * entropy->logs[total] - sum, total * BIT) + nused * BIT;
}

static uint32_t span_cost(struct estimator *estimator, size_t start, size_t end)
{
    const uint8_t *sample = estimator->sample;
    uint16_t *last_seen = estimator->last_seen, counts[256] = {0};
    uint64_t mask = UINT64_MAX >> 8 * (8 - least_match_nbytes(sample + start, end - start));
    uint32_t nmatches = 0, matches_cost = 0;
    for (size_t at = start + !start; at < end;) {
        uint64_t bytes = load_le64(sample + at);
        size_t hash = (bytes & mask) * 0x9E3779B97F4A7C15 >> (64 - ESTIMATE_HASH_NBITS);
        size_t from = last_seen[hash];
        last_seen[hash] = (uint16_t)at;
        if (!RARELY(((load_le64(sample + from) ^ bytes) & mask) == 0)) {
            counts[(uint8_t)bytes]++;
            at++;
            continue;
        }
        size_t length = match_nbytes(sample, at, from, end);
        matches_cost += MATCH_COST + floor_log2(at - from) * OCTAVE_COST;
        nmatches++;
        at += length;
    }
    return code_cost(&estimator->entropy, counts, nmatches) + matches_cost;
}

static uint32_t weight_of(uint32_t filter)
{
    struct steps steps = filter_steps(filter);
    if (!steps.field_ends)
        return FULL_WEIGHT - floor_log2(steps.record_nbytes);
    return FIELDS_WEIGHT +
           WEIGHT_OF_CUT_PER_BYTE * POPCOUNT(steps.field_ends) / steps.record_nbytes;
}

void estimator_init(struct estimator *estimator, struct sampling sampling, enum simd simd)
{
    estimator->sampling = sampling;
    estimator->simd = simd;
    entropy_init(&estimator->entropy);
}

uint32_t estimator_cost(struct estimator *estimator, uint32_t filter, const uint8_t *tile,
                        size_t tile_nbytes)
{
    size_t nbytes = apply_to_sample(estimator->simd, filter, tile, tile_nbytes, estimator->sampling,
                                    estimator->sample);
    memset(estimator->sample + nbytes, 0, sizeof(uint64_t));
    memset(estimator->last_seen, 0, sizeof estimator->last_seen);
    uint64_t cost = 0;
    for (size_t i = 0; i < NSPANS; i++)
        cost += span_cost(estimator, nbytes * i / NSPANS, nbytes * (i + 1) / NSPANS);
    return (uint32_t)(cost * weight_of(filter) / nbytes);
}
