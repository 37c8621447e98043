/* Writes the queue's matches with AVX2. A plan leaves the usual match with two moves and one
 * branch. */
#ifdef __x86_64__
#include "codec/decode/avx2.h"

#include "codec/decode/avx2_plan.h"

#define EIGHT(f, i, p)                                                                             \
    f(i, p), f((i) + 1, p), f((i) + 2, p), f((i) + 3, p), f((i) + 4, p), f((i) + 5, p),            \
        f((i) + 6, p), f((i) + 7, p)
#define SIXTEEN(f, i, p) EIGHT(f, i, p), EIGHT(f, (i) + 8, p)
#define NOTHING(i, p) 0x80
#define SAME(i, p) (i)
#define CYCLE(i, p) (HISTORY_NBYTES - (p) + (i) % (p))
#define ROW(f, p)                                                                                  \
    {                                                                                              \
        SIXTEEN(f, 0, p), SIXTEEN(f, 16, p)                                                        \
    }

/* Row p is a shuffle that repeats the last p bytes of a history. */
alignas(32) static const uint8_t cycles[HISTORY_NBYTES + 1][CHUNK_NBYTES] = {
    ROW(NOTHING, 0), ROW(CYCLE, 1),  ROW(CYCLE, 2),  ROW(CYCLE, 3),  ROW(CYCLE, 4),  ROW(CYCLE, 5),
    ROW(CYCLE, 6),   ROW(CYCLE, 7),  ROW(CYCLE, 8),  ROW(CYCLE, 9),  ROW(CYCLE, 10), ROW(CYCLE, 11),
    ROW(CYCLE, 12),  ROW(CYCLE, 13), ROW(CYCLE, 14), ROW(CYCLE, 15), ROW(CYCLE, 16),
};

/* Any 16 bytes of this are a shuffle that shifts. */
alignas(64) static const uint8_t slides[3 * HISTORY_NBYTES] = {
    SIXTEEN(NOTHING, 0, 0), SIXTEEN(SAME, 0, 0), SIXTEEN(NOTHING, 0, 0)};

AVX2 static inline __m128i load_narrow(const uint8_t *from)
{
    return _mm_loadu_si128((const void *)from);
}

AVX2 static inline void store_narrow(uint8_t *to, __m128i bytes)
{
    _mm_storeu_si128((void *)to, bytes);
}

AVX2 static inline void move(uint8_t *to, const uint8_t *from, size_t nbytes)
{
    if (nbytes == NARROW_NBYTES) {
        store_narrow(to, load_narrow(from));
        return;
    }
#pragma GCC unroll 4
    for (size_t at = 0; at < nbytes; at += CHUNK_NBYTES)
        store(to + at, load(from + at));
}

AVX2 static inline void move_chunks(uint8_t *to, const uint8_t *from, size_t nbytes)
{
    size_t at = 0;
    do {
        move(to + at, from + at, CHUNK_NBYTES);
        at += CHUNK_NBYTES;
    } while (at < nbytes);
}

/* A chunk that repeats the `period` <= HISTORY_NBYTES bytes at `from`. */
AVX2 static inline __m256i make_pattern(const uint8_t *from, size_t period)
{
    __m256i cycle = _mm256_sub_epi8(load(cycles[period]), _mm256_set1_epi8(cycles[period][0]));
    return _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(load_narrow(from)), cycle);
}

#define WHOLE_PERIODS(p, unused) (CHUNK_NBYTES / (p) * (p))

AVX2 static inline void copy_any_match(uint8_t *to, size_t distance, size_t nbytes)
{
    if (distance >= min_u64(nbytes, CHUNK_NBYTES)) {
        move_chunks(to, to - distance, nbytes);
        return;
    }
    static const uint8_t strides[CHUNK_NBYTES + 1] = {0, SIXTEEN(WHOLE_PERIODS, 1, 0),
                                                      SIXTEEN(WHOLE_PERIODS, 17, 0)};
    __m256i pattern =
        distance <= HISTORY_NBYTES ? make_pattern(to - distance, distance) : load(to - distance);
    size_t at = 0, stride = strides[distance];
    do {
        store(to + at, pattern);
        at += stride;
    } while (at < nbytes);
}

/* Which bits of a plan's sizes are set if moves of these sizes are too small. */
static inline unsigned beyond(size_t run_nbytes, size_t match_nbytes)
{
    return ~(unsigned)((run_nbytes - 1) << SIZES_RUN_SHIFT | (match_nbytes - 1));
}

/* Writes matches from `i` on, while one move will do for each run and each match. */
AVX2 ALWAYS_INLINE size_t move_usual(const struct plan *plan, size_t i, const uint8_t *literals,
                                     uint8_t *out, size_t run_nbytes, size_t match_nbytes)
{
    unsigned unusual = beyond(run_nbytes, match_nbytes);
    for (; !(plan->sizes[i] & unusual); i++) {
        move(out + plan->run_to[i], literals + plan->run_from[i], run_nbytes);
        move(out + plan->match_to[i], out + plan->match_from[i], match_nbytes);
        COMPUTE_NOW(i);
    }
    return i;
}

/* Shifts the first `nbytes` of `bytes` in at the history's end. */
AVX2 static inline __m128i remember(__m128i history, __m128i bytes, size_t nbytes)
{
    return _mm_shuffle_epi8(history, load_narrow(slides + HISTORY_NBYTES + nbytes)) |
           _mm_shuffle_epi8(bytes, load_narrow(slides + nbytes));
}

/* As move_usual with narrow moves, but a near match is shuffled out of the latest output. */
AVX2 static inline size_t shuffle_usual(const struct plan *plan, size_t i, const uint8_t *literals,
                                        uint8_t *out)
{
    if (plan->run_to[i] < HISTORY_NBYTES)
        return i;
    __m128i history = load_narrow(out + plan->run_to[i] - HISTORY_NBYTES);
    unsigned unusual = beyond(NARROW_NBYTES, NARROW_NBYTES);
    for (; !(plan->sizes[i] & unusual); i++) {
        const uint8_t *sizes = (const uint8_t *)&plan->sizes[i];
        size_t nbytes = (size_t)sizes[0] + 1;
        __m128i run = load_narrow(literals + plan->run_from[i]);
        history = remember(history, run, sizes[SIZES_RUN_SHIFT / 8]);
        store_narrow(out + plan->run_to[i], run);

        __m128i cycle = load_narrow((const uint8_t *)cycles + plan->near_rows[i]);
        __m128i match = _mm_blendv_epi8(_mm_shuffle_epi8(history, cycle),
                                        load_narrow(out + plan->far_from[i]), cycle);
        history = remember(history, match, nbytes);
        store_narrow(out + plan->match_to[i], match);
        COMPUTE_NOW(i);
    }
    return i;
}

/* Returns how many matches it wrote. */
AVX2 ALWAYS_INLINE size_t write_in_style(const struct plan *plan, enum plan_style style,
                                         const uint8_t *literals, uint8_t *out, size_t limit)
{
    size_t run_nbytes = style == PLAN_WIDE ? CHUNK_NBYTES : NARROW_NBYTES;
    if (style == PLAN_LONG_RUNS)
        run_nbytes = LONG_RUN_NBYTES;
    size_t match_nbytes = style == PLAN_NARROW ? NARROW_NBYTES : CHUNK_NBYTES;
    for (size_t i = 0, nmatches = plan->nmatches;; i++) {
        i = style == PLAN_NEAR ? shuffle_usual(plan, i, literals, out)
                               : move_usual(plan, i, literals, out, run_nbytes, match_nbytes);
        if (i == nmatches || plan->run_to[i + 1] > limit ||
            plan->match_from[i] >= plan->match_to[i])
            return i;
        size_t to = plan->match_to[i];
        move_chunks(out + plan->run_to[i], literals + plan->run_from[i], to - plan->run_to[i]);
        copy_any_match(out + to, to - plan->match_from[i], plan->run_to[i + 1] - to);
    }
}

/* Each style gets its own loop. */
AVX2 static inline size_t follow_plan(const struct plan *plan, const uint8_t *literals,
                                      uint8_t *out, size_t limit)
{
    switch (plan->style) {
    case PLAN_NARROW:
        return write_in_style(plan, PLAN_NARROW, literals, out, limit);
    case PLAN_WIDE_MATCHES:
        return write_in_style(plan, PLAN_WIDE_MATCHES, literals, out, limit);
    case PLAN_WIDE:
        return write_in_style(plan, PLAN_WIDE, literals, out, limit);
    case PLAN_LONG_RUNS:
        return write_in_style(plan, PLAN_LONG_RUNS, literals, out, limit);
    default:
        return write_in_style(plan, PLAN_NEAR, literals, out, limit);
    }
}

AVX2 void avx2_copy_matches(const struct queue *queue, struct queue_cursor *cursor, size_t end,
                            struct output *output)
{
    uint8_t *out = output->start;
    size_t limit = (size_t)(output->end - out) - CHUNK_NBYTES;
    while (cursor->nmatches < end) {
        struct plan plan;
        avx2_make_plan(&plan, queue, *cursor, end, (size_t)(output->next - out), limit);
        size_t nwritten = follow_plan(&plan, queue->slots, out, limit);
        output->next = out + plan.run_to[nwritten];
        *cursor = (struct queue_cursor){cursor->nmatches + nwritten, plan.run_from[nwritten]};
        if (nwritten < plan.nmatches)
            break;
    }
}
#endif
