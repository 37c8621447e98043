/* Plans pieces with AVX2, and picks the way to write them. Elements here are 16 bits wide. Sums
 * saturate, so one that does not fit is past any limit. */
#ifdef __x86_64__
#include "codec/decode/avx2_plan.h"

#include "codec/decode/avx2.h"

/* In cycles, roughly, like each style's own cost. */
enum {
    UNUSUAL_COST = 50,
    WAIT_COST = 7, /* of a near match, unless the style shuffles it */
};

enum {
    SAMPLE_STRIDE = 4 * VECTOR_NPIECES
};

AVX2 static inline __m256i each(size_t value)
{
    return _mm256_set1_epi16((short)value);
}

AVX2 static inline __m256i plus(__m256i a, __m256i b)
{
    return _mm256_adds_epu16(a, b);
}

AVX2 static inline __m256i minus(__m256i a, __m256i b)
{
    return _mm256_sub_epi16(a, b);
}

AVX2 static inline __m256i least(__m256i a, __m256i b)
{
    return _mm256_min_epu16(a, b);
}

AVX2 static inline __m256i at_most(__m256i a, __m256i b)
{
    return _mm256_cmpeq_epi16(least(a, b), a);
}

struct halves {
    __m256i values, slots;
};

AVX2 static inline struct halves load_lengths(const struct queued_length *lengths)
{
    __m256i parted = _mm256_broadcastsi128_si256(
        _mm_setr_epi8(0, 1, 4, 5, 8, 9, 12, 13, 2, 3, 6, 7, 10, 11, 14, 15));
    __m256i first = _mm256_shuffle_epi8(load(lengths), parted);
    __m256i second = _mm256_shuffle_epi8(load(lengths + VECTOR_NPIECES / 2), parted);
    return (struct halves){_mm256_permute4x64_epi64(_mm256_unpacklo_epi64(first, second), 0xD8),
                           _mm256_permute4x64_epi64(_mm256_unpackhi_epi64(first, second), 0xD8)};
}

/* Moves the elements down by one, and brings in the first of `later`. */
AVX2 static inline __m256i successors(__m256i elements, __m256i later)
{
    return _mm256_alignr_epi8(_mm256_permute2x128_si256(elements, later, 0x21), elements, 2);
}

/* The sums start from `total`, which is in every element, and is brought up to date. */
AVX2 static inline __m256i running_sums(__m256i terms, __m256i *total)
{
    terms = plus(terms, _mm256_slli_si256(terms, 2));
    terms = plus(terms, _mm256_slli_si256(terms, 4));
    terms = plus(terms, _mm256_slli_si256(terms, 8));
    __m256i halves = _mm256_shuffle_epi8(terms, each(0x0F0E));
    __m256i low_half = _mm256_permute2x128_si256(halves, halves, 0x08);
    __m256i sums = plus(plus(terms, low_half), *total);
    *total = plus(*total, _mm256_permute4x64_epi64(plus(halves, low_half), 0xFF));
    return sums;
}

AVX2 static inline void place_pieces(struct plan *plan, const uint16_t *distances, size_t at,
                                     size_t limit)
{
    size_t npieces = plan->npieces;
    const struct queued_length *lengths = plan->lengths;
    struct halves later = load_lengths(lengths);
    __m256i total = each(at);
    for (size_t i = 0; i < npieces; i += VECTOR_NPIECES) {
        struct halves these = later;
        later = load_lengths(lengths + i + VECTOR_NPIECES);

        /* Each is 1 less than the real thing, which makes up for the match's own slot. */
        __m256i length = plus(these.values, each(MIN_MATCH_NBYTES - 1));
        __m256i distance = load(distances + i);

        __m256i nbytes = plus(minus(successors(these.slots, later.slots), these.slots), length);
        __m256i ends = running_sums(nbytes, &total), to = minus(ends, nbytes);
        store(plan->to + i + 1, ends);
        store(plan->from + i, minus(minus(to, distance), each(1)));
        store(plan->run_from + i, minus(these.slots, length));

        __m256i sizes = least(minus(nbytes, each(1)), each(UINT8_MAX));
        sizes = _mm256_slli_epi16(sizes, SIZES_PIECE_SHIFT) |
                least(length, each(SIZES_OVERLAP - 1)) |
                (~at_most(length, distance) & each(SIZES_OVERLAP));
        store(plan->sizes + i, sizes | at_most(to, distance) | ~at_most(ends, each(limit)));
    }
    plan->to[0] = (uint16_t)at;
    plan->sizes[npieces] = UINT16_MAX;
}

/* Of distances as they are queued. */
AVX2 static inline __m256i are_near(__m256i distances)
{
    return at_most(distances, each(HISTORY_NBYTES - 1));
}

AVX2 static inline __m256i extra_costs(enum plan_style style, __m256i sizes, __m256i distances)
{
    if (style == PLAN_NEAR)
        sizes &= each(~SIZES_OVERLAP);
    __m256i is_usual = _mm256_cmpeq_epi16(sizes & each(plan_unusual_bits(style)), each(0));
    __m256i costs = ~is_usual & each(UNUSUAL_COST);
    return style == PLAN_NEAR ? costs : plus(costs, are_near(distances) & each(WAIT_COST));
}

AVX2 static inline enum plan_style choose_style(const struct plan *plan, const uint16_t *distances)
{
    _Static_assert(PLAN_NPIECES / SAMPLE_STRIDE * (UNUSUAL_COST + WAIT_COST) <= UINT8_MAX,
                   "each sum fits in a byte");
    __m256i costs[PLAN_NSTYLES] = {0};
    size_t nsamples = 0;
    for (size_t i = 0; i + VECTOR_NPIECES <= plan->npieces; i += SAMPLE_STRIDE) {
        __m256i sizes = load(plan->sizes + i), sample = load(distances + i);
#pragma GCC unroll PLAN_NSTYLES
        for (enum plan_style style = 0; style < PLAN_NSTYLES; style++)
            costs[style] = plus(costs[style], extra_costs(style, sizes, sample));
        nsamples += VECTOR_NPIECES;
    }
    size_t best = SIZE_MAX;
#pragma GCC unroll PLAN_NSTYLES
    for (enum plan_style style = 0; style < PLAN_NSTYLES; style++) {
        size_t cost = sum_of_bytes(costs[style]) + nsamples * plan_moves[style].cost;
        best = min_u64(best, cost << 8 | style);
    }
    return (uint8_t)best;
}

AVX2 static inline void part_near_from_far(struct plan *plan, const uint16_t *distances)
{
    for (size_t i = 0, npieces = plan->npieces; i < npieces; i += VECTOR_NPIECES) {
        __m256i distance = load(distances + i), is_near = are_near(distance);
        __m256i rows = _mm256_mullo_epi16(plus(distance, each(1)), each(CHUNK_NBYTES));
        store(plan->far_from + i, ~is_near & load(plan->from + i));
        store(plan->near_rows + i, is_near & rows);
        store(plan->sizes + i, load(plan->sizes + i) & each(~SIZES_OVERLAP));
    }
}

/* A kernel may scribble on just one chunk past what it writes. */
static inline void exclude_last_pieces(struct plan *plan, size_t limit)
{
    size_t end = min_u64(plan->to[plan->npieces], limit) + CHUNK_NBYTES;
    size_t nbytes = plan_moves[PLAN_LONG_RUNS].piece_nbytes;
    for (size_t i = plan->npieces; i-- > 0 && plan->to[i] + nbytes > end;)
        plan->sizes[i] = UINT16_MAX;
}

AVX2 void avx2_make_plan(struct plan *plan, const struct queue *queue, size_t first, size_t end,
                         size_t at, size_t limit)
{
    const uint16_t *distances = queue->distances + first;
    plan->npieces = min_u64(end - first, PLAN_NPIECES);
    plan->lengths = queue->lengths + first;
    place_pieces(plan, distances, at, limit);
    plan->style = choose_style(plan, distances);
    if (plan->style == PLAN_NEAR)
        part_near_from_far(plan, distances);
    if (plan->style == PLAN_LONG_RUNS)
        exclude_last_pieces(plan, limit);
}
#endif
