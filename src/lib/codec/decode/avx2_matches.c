/* Writes the queue's matches with AVX2. A plan leaves the usual piece with one store and one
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

AVX2 static inline void move_chunks(uint8_t *to, const uint8_t *from, size_t nbytes)
{
    size_t at = 0;
    do {
        store(to + at, load(from + at));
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

/* The signs are set where a run lies, after a match of these sizes. */
AVX2 static inline const uint8_t *run_mask(size_t sizes)
{
    alignas(64) static const uint8_t edge[2 * CHUNK_NBYTES] = {
        [CHUNK_NBYTES] = SIXTEEN(NOTHING, 0, 0), SIXTEEN(NOTHING, 0, 0)};
    return edge + CHUNK_NBYTES - 1 - (uint8_t)sizes;
}

/* Writes pieces from `i` on, while they are usual. Each is joined in a register, since a store
 * that is not aligned takes up to five cycles on AMD's CPUs. */
AVX2 ALWAYS_INLINE size_t move_usual(const struct plan *plan, size_t i, enum plan_style style,
                                     const uint8_t *slots, uint8_t *out)
{
    struct plan_moves moves = plan_moves[style];
    for (size_t sizes; !((sizes = plan->sizes[i]) & plan_unusual_bits(style)); i++) {
        const uint8_t *from = out + plan->from[i], *run = slots + plan->run_from[i];
        uint8_t *to = out + plan->to[i];
        if (moves.piece_nbytes == NARROW_NBYTES) {
            store_narrow(to, _mm_blendv_epi8(load_narrow(from), load_narrow(run),
                                             load_narrow(run_mask(sizes))));
        } else {
            __m256i match = moves.match_nbytes == NARROW_NBYTES
                                ? _mm256_castsi128_si256(load_narrow(from))
                                : load(from);
            store(to, _mm256_blendv_epi8(match, load(run), load(run_mask(sizes))));
        }
        if (moves.piece_nbytes > CHUNK_NBYTES)
            store(to + CHUNK_NBYTES, load(run + CHUNK_NBYTES));
        KEEP_IN_REGISTER(i);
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
AVX2 static inline size_t shuffle_usual(const struct plan *plan, size_t i, const uint8_t *slots,
                                        uint8_t *out)
{
    if (plan->to[i] < HISTORY_NBYTES)
        return i;
    __m128i history = load_narrow(out + plan->to[i] - HISTORY_NBYTES);
    for (size_t sizes; !((sizes = plan->sizes[i]) & plan_unusual_bits(PLAN_NEAR)); i++) {
        __m128i is_run = load_narrow(run_mask(sizes));
        __m128i loaded = _mm_blendv_epi8(load_narrow(out + plan->far_from[i]),
                                         load_narrow(slots + plan->run_from[i]), is_run);
        __m128i cycle = load_narrow((const uint8_t *)cycles + plan->near_rows[i]) | is_run;
        __m128i piece = _mm_blendv_epi8(_mm_shuffle_epi8(history, cycle), loaded, cycle);
        history = remember(history, piece, (sizes >> SIZES_PIECE_SHIFT) + 1);
        store_narrow(out + plan->to[i], piece);
        KEEP_IN_REGISTER(i);
    }
    return i;
}

/* Returns how many pieces it wrote. */
AVX2 ALWAYS_INLINE size_t write_in_style(const struct plan *plan, enum plan_style style,
                                         const uint8_t *slots, uint8_t *out, size_t limit)
{
    const struct queued_length *lengths = plan->lengths;
    for (size_t i = 0, npieces = plan->npieces;; i++) {
        i = style == PLAN_NEAR ? shuffle_usual(plan, i, slots, out)
                               : move_usual(plan, i, style, slots, out);
        if (i == npieces || plan->to[i + 1] > limit || plan->from[i] >= plan->to[i])
            return i;
        size_t to = plan->to[i], run_to = to + queued_nbytes(lengths[i]);
        copy_any_match(out + to, to - plan->from[i], run_to - to);
        move_chunks(out + run_to, slots + lengths[i].slot + 1, plan->to[i + 1] - run_to);
    }
}

/* Each style gets its own loop. */
AVX2 static inline size_t follow_plan(const struct plan *plan, const uint8_t *slots, uint8_t *out,
                                      size_t limit)
{
    switch (plan->style) {
    case PLAN_NARROW:
        return write_in_style(plan, PLAN_NARROW, slots, out, limit);
    case PLAN_WIDE_RUNS:
        return write_in_style(plan, PLAN_WIDE_RUNS, slots, out, limit);
    case PLAN_WIDE:
        return write_in_style(plan, PLAN_WIDE, slots, out, limit);
    case PLAN_LONG_RUNS:
        return write_in_style(plan, PLAN_LONG_RUNS, slots, out, limit);
    default:
        return write_in_style(plan, PLAN_NEAR, slots, out, limit);
    }
}

AVX2 void avx2_copy_matches(const struct queue *queue, struct queue_cursor *cursor, size_t end,
                            struct output *output)
{
    uint8_t *out = output->start;
    size_t limit = (size_t)(output->end - out) - CHUNK_NBYTES;
    size_t match = cursor->nmatches, nliterals = queue->lengths[match].slot - cursor->nslots;
    size_t at = (size_t)(output->next - out) + nliterals;
    if (at > limit)
        return;
    move_chunks(output->next, queue->slots + cursor->nslots, nliterals);

    /* The last match only marks where the piece before it ends. */
    for (size_t last = end - 1; match < last;) {
        struct plan plan;
        avx2_make_plan(&plan, queue, match, last, at, limit);
        size_t nwritten = follow_plan(&plan, queue->slots, out, limit);
        at = plan.to[nwritten];
        match += nwritten;
        if (nwritten < plan.npieces)
            break;
    }
    output->next = out + at;
    *cursor = (struct queue_cursor){match, queue->lengths[match].slot};
}
#endif
