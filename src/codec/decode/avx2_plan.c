/* Plans matches with AVX2, and picks the way to write them. */
#ifdef __x86_64__
#include "codec/decode/avx2_plan.h"

#include "codec/decode/avx2.h"

/* A style pays once it suits one match in so many. */
enum {
    NEAR_ONE_IN = 3,
    WIDE_ONE_IN = 12,
};

AVX2 static inline __m256i running_sums(__m256i terms)
{
    terms = add(terms, _mm256_slli_si256(terms, 4));
    terms = add(terms, _mm256_slli_si256(terms, 8));
    __m256i totals = _mm256_shuffle_epi32(terms, 0xFF);
    return add(terms, _mm256_permute2x128_si256(totals, totals, 0x08));
}

AVX2 static inline uint32_t sum(__m256i terms)
{
    return (uint32_t)_mm256_extract_epi32(running_sums(terms), 7);
}

AVX2 static inline __m256i exceeds(__m256i a, __m256i b)
{
    return _mm256_cmpgt_epi32(a, b);
}

AVX2 static inline void place_matches(struct plan *plan, const struct queue *queue,
                                      struct queue_cursor cursor, size_t at, size_t limit)
{
    size_t nmatches = plan->nmatches;
    /* A byte's offset in the output is its slot, plus the growth of each earlier match from its one
     * slot to its whole length. */
    __m256i earlier_growth = splat((int)(at - cursor.nslots));
    __m256i earlier_starts = splat((int)cursor.nslots);
    size_t i = 0;
    do {
        __m256i lengths = load(queue->lengths + cursor.nmatches + i);
        __m256i growth = add(lengths & splat(0xFFFF), splat(MIN_MATCH_NBYTES - 1));
        __m256i distances =
            add(load(queue->distances + cursor.nmatches + i) & splat(0xFFFF), splat(1));

        __m256i slots = _mm256_srli_epi32(lengths, 16);
        __m256i starts = permute(add(slots, splat(1)), _mm256_setr_epi32(7, 0, 1, 2, 3, 4, 5, 6));
        __m256i run_from = _mm256_blend_epi32(starts, earlier_starts, 1);
        earlier_starts = starts;

        __m256i own_growth = running_sums(growth);
        __m256i shifts = add(subtract(own_growth, growth), earlier_growth);
        earlier_growth = add(earlier_growth, permute(own_growth, splat(7)));
        __m256i match_to = add(slots, shifts);
        store(plan->run_from + i, run_from);
        store(plan->run_to + i, add(run_from, shifts));
        store(plan->match_from + i, subtract(match_to, distances));
        store(plan->match_to + i, match_to);

        __m256i sizes = subtract(lengths, _mm256_slli_epi32(run_from, SIZES_RUN_SHIFT));
        sizes = _mm256_adds_epu16(sizes, splat(MIN_MATCH_NBYTES - 1));
        sizes |= ~exceeds(distances, growth) & splat(SIZES_OVERLAP);
        sizes |=
            exceeds(distances, match_to) | exceeds(add(match_to, growth), splat((int)limit - 1));
        store(plan->sizes + i, sizes);
        i += 8;
    } while (i < nmatches);

    struct queued last = queue->lengths[cursor.nmatches + nmatches - 1];
    plan->run_from[nmatches] = last.slot + 1;
    plan->run_to[nmatches] = plan->match_to[nmatches - 1] + queued_nbytes(last);
    plan->sizes[nmatches] = UINT32_MAX;
}

AVX2 static inline __m256i planned_distances(const struct plan *plan, size_t i)
{
    return subtract(load(plan->match_to + i), load(plan->match_from + i));
}

AVX2 static inline enum plan_style choose_style(const struct plan *plan)
{
    /* The halves of `wide` count the matches and the runs that take just two narrow moves. */
    _Static_assert(NARROW_NBYTES == 1 << 4 && SIZES_RUN_SHIFT == 16, "the halves are alike");
    __m256i wide = splat(0), nearby = splat(0);
    for (size_t i = 0; i + 8 <= plan->nmatches; i += 8) {
        __m256i extra_moves = _mm256_srli_epi16(load(plan->sizes + i), 4);
        wide = _mm256_sub_epi16(wide, _mm256_cmpeq_epi16(extra_moves, _mm256_set1_epi16(1)));
        nearby = subtract(nearby, exceeds(splat(HISTORY_NBYTES + 1), planned_distances(plan, i)));
    }
    if (sum(nearby) > plan->nmatches / NEAR_ONE_IN)
        return PLAN_NEAR;
    uint32_t nwide = sum(wide);
    if (nwide >> SIZES_RUN_SHIFT > plan->nmatches / WIDE_ONE_IN)
        return PLAN_WIDE;
    return (uint16_t)nwide > plan->nmatches / WIDE_ONE_IN ? PLAN_WIDE_MATCHES : PLAN_NARROW;
}

AVX2 static inline void part_near_from_far(struct plan *plan)
{
    for (size_t i = 0; i < plan->nmatches; i += 8) {
        __m256i distances = planned_distances(plan, i);
        __m256i is_far = exceeds(distances, splat(HISTORY_NBYTES));
        store(plan->far_from + i, is_far & load(plan->match_from + i));
        store(plan->near_rows + i, ~is_far & _mm256_mullo_epi16(distances, splat(CHUNK_NBYTES)));
    }
}

AVX2 void avx2_make_plan(struct plan *plan, const struct queue *queue, struct queue_cursor cursor,
                         size_t end, size_t at, size_t limit)
{
    plan->nmatches = min_u64(end - cursor.nmatches, PLAN_NMATCHES);
    place_matches(plan, queue, cursor, at, limit);
    plan->style = choose_style(plan);
    if (plan->style == PLAN_NEAR)
        part_near_from_far(plan);
}
#endif
