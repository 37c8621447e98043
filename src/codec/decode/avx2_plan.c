/* Plans matches with AVX2, and picks the way to write them. Elements here are 16 bits wide. Sums
 * saturate, so one that does not fit is past any limit. */
#ifdef __x86_64__
#include "codec/decode/avx2_plan.h"

#include "codec/decode/avx2.h"

/* A style pays once it suits one match in so many. */
enum {
    NEAR_ONE_IN = 3,
    WIDE_ONE_IN = 24,
};

enum {
    LONG_RUNS_MEAN_NBYTES = 16 /* longer runs than this, on average, are worth two moves each */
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

/* The low halves of two vectors' 32-bit elements, whose high halves are zero. */
AVX2 static inline __m256i narrow(__m256i first, __m256i second)
{
    return _mm256_permute4x64_epi64(_mm256_packus_epi32(first, second), 0xD8);
}

/* Moves the elements up by one, and brings in the last of `earlier`. */
AVX2 static inline __m256i predecessors(__m256i earlier, __m256i elements)
{
    return _mm256_alignr_epi8(elements, _mm256_permute2x128_si256(earlier, elements, 0x21), 14);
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

AVX2 static inline void place_matches(struct plan *plan, const struct queue *queue,
                                      struct queue_cursor cursor, size_t at, size_t limit)
{
    size_t nmatches = plan->nmatches;
    const struct queued_length *lengths = queue->lengths + cursor.nmatches;
    __m256i total = each(at), next_slots = each(cursor.nslots);
    plan->run_to[0] = (uint16_t)at;
    for (size_t i = 0; i < nmatches; i += VECTOR_NMATCHES) {
        __m256i first = load(lengths + i), second = load(lengths + i + VECTOR_NMATCHES / 2);
        __m256i values = narrow(first & splat(UINT16_MAX), second & splat(UINT16_MAX));
        __m256i slots = narrow(_mm256_srli_epi32(first, 16), _mm256_srli_epi32(second, 16));
        __m256i nbytes = plus(values, each(MIN_MATCH_NBYTES));
        __m256i distances = plus(load(queue->distances + cursor.nmatches + i), each(1));

        __m256i earlier = next_slots;
        next_slots = plus(slots, each(1));
        __m256i run_from = predecessors(earlier, next_slots);
        __m256i run_nbytes = minus(slots, run_from);
        __m256i ends = running_sums(plus(run_nbytes, nbytes), &total);
        __m256i match_to = minus(ends, nbytes);
        store(plan->run_from + i, run_from);
        store(plan->run_to + i + 1, ends);
        store(plan->match_from + i, minus(match_to, distances));
        store(plan->match_to + i, match_to);

        __m256i sizes = _mm256_slli_epi16(least(run_nbytes, each(UINT8_MAX)), SIZES_RUN_SHIFT) |
                        least(minus(nbytes, each(1)), each(SIZES_OVERLAP - 1)) |
                        (~at_most(nbytes, distances) & each(SIZES_OVERLAP));
        store(plan->sizes + i,
              sizes | ~(at_most(distances, match_to) & at_most(ends, each(limit))));
    }
    plan->run_from[nmatches] = lengths[nmatches - 1].slot + 1;
    plan->sizes[nmatches] = UINT16_MAX;
}

AVX2 static inline __m256i planned_distances(const struct plan *plan, size_t i)
{
    return minus(load(plan->match_to + i), load(plan->match_from + i));
}

AVX2 static inline __m256i are_near(__m256i distances)
{
    return at_most(distances, each(HISTORY_NBYTES));
}

AVX2 static inline enum plan_style choose_style(const struct plan *plan)
{
    /* The bytes of `wide` count the matches and the runs that take just two narrow moves. */
    __m256i wide = each(0), nearby = each(0);
    for (size_t i = 0; i + VECTOR_NMATCHES <= plan->nmatches; i += VECTOR_NMATCHES) {
        __m256i excess = load(plan->sizes + i) & _mm256_set1_epi8(-NARROW_NBYTES);
        wide = _mm256_sub_epi8(wide, _mm256_cmpeq_epi8(excess, _mm256_set1_epi8(NARROW_NBYTES)));
        nearby = minus(nearby, are_near(planned_distances(plan, i)));
    }
    if (sum_of_bytes(nearby) > plan->nmatches / NEAR_ONE_IN)
        return PLAN_NEAR;
    size_t nslots = plan->run_from[plan->nmatches] - plan->run_from[0];
    if (nslots > plan->nmatches * LONG_RUNS_MEAN_NBYTES)
        return PLAN_LONG_RUNS;
    if (sum_of_bytes(_mm256_srli_epi16(wide, SIZES_RUN_SHIFT)) > plan->nmatches / WIDE_ONE_IN)
        return PLAN_WIDE;
    return sum_of_bytes(wide & each(UINT8_MAX)) > plan->nmatches / WIDE_ONE_IN ? PLAN_WIDE_MATCHES
                                                                               : PLAN_NARROW;
}

AVX2 static inline void part_near_from_far(struct plan *plan)
{
    for (size_t i = 0; i < plan->nmatches; i += VECTOR_NMATCHES) {
        __m256i distances = planned_distances(plan, i);
        __m256i is_near = are_near(distances);
        store(plan->far_from + i, ~is_near & load(plan->match_from + i));
        store(plan->near_rows + i, is_near & _mm256_mullo_epi16(distances, each(CHUNK_NBYTES)));
        store(plan->sizes + i, load(plan->sizes + i) & each(~SIZES_OVERLAP));
    }
}

/* A kernel may scribble on just one chunk past its last match. */
static inline void exclude_last_runs(struct plan *plan, size_t limit)
{
    size_t end = min_u64(plan->run_to[plan->nmatches], limit) + CHUNK_NBYTES;
    for (size_t i = plan->nmatches; i-- > 0 && (size_t)plan->run_to[i] + LONG_RUN_NBYTES > end;)
        plan->sizes[i] = UINT16_MAX;
}

AVX2 void avx2_make_plan(struct plan *plan, const struct queue *queue, struct queue_cursor cursor,
                         size_t end, size_t at, size_t limit)
{
    plan->nmatches = min_u64(end - cursor.nmatches, PLAN_NMATCHES);
    place_matches(plan, queue, cursor, at, limit);
    plan->style = choose_style(plan);
    if (plan->style == PLAN_NEAR)
        part_near_from_far(plan);
    if (plan->style == PLAN_LONG_RUNS)
        exclude_last_runs(plan, limit);
}
#endif
