/* Writes the queue's matches with AVX2, in two loops. The first makes a plan: it works out offsets
 * and does all the checks, for sixteen pieces at a time. A piece is a match and the run of literals
 * after it. The second loop then needs one store and one branch for the usual piece. */
#include "base/compiler.h"

#ifdef HAVE_X86_KERNELS
#include "codec/decode/avx2.h"
#include "codec/decode/queue.h"

enum {
    PLAN_NPIECES = 256,
    VECTOR_NPIECES = 16,
    HISTORY_NBYTES = NARROW_NBYTES, /* a match is near if its distance is no more than this */

    SIZES_PIECE_SHIFT = 8,
    SIZES_OVERLAP = 1 << 7,
};

/* How to write the usual piece; a sample of each plan picks the cheapest. Wide moves make more
 * pieces usual, and so spare mispredicted branches. But a wide store is slower, and a wide load
 * more often overlaps a recent store and must wait for it. */
enum plan_style {
    PLAN_NARROW,
    PLAN_WIDE_RUNS,
    PLAN_WIDE,
    PLAN_LONG_RUNS,
    PLAN_NEAR, /* even narrow loads would keep waiting, so near matches come from a register */
    PLAN_NSTYLES,
};

static const struct plan_moves {
    uint8_t match_nbytes, piece_nbytes;
    uint8_t cost; /* in cycles, over the cheapest */
} plan_moves[PLAN_NSTYLES] = {
    [PLAN_NARROW] = {NARROW_NBYTES, NARROW_NBYTES, 0},
    [PLAN_WIDE_RUNS] = {NARROW_NBYTES, CHUNK_NBYTES, 1},
    [PLAN_WIDE] = {CHUNK_NBYTES, CHUNK_NBYTES, 2},
    [PLAN_LONG_RUNS] = {CHUNK_NBYTES, 2 * CHUNK_NBYTES, 5},
    [PLAN_NEAR] = {NARROW_NBYTES, NARROW_NBYTES, 2},
};

/* A piece is usual for the style if its sizes have none of these bits. */
static inline uint16_t plan_unusual_bits(size_t style)
{
    struct plan_moves moves = plan_moves[style];
    return (uint16_t) ~((moves.piece_nbytes - 1) << SIZES_PIECE_SHIFT | (moves.match_nbytes - 1));
}

struct plan {
    /* Offsets in the output. The first array has one more, for where the last piece ends. */
    alignas(32) uint16_t to[PLAN_NPIECES + VECTOR_NPIECES];
    uint16_t from[PLAN_NPIECES];

    /* The run's slot less the match's length: a load from there has the run in its place. */
    int16_t run_from[PLAN_NPIECES];

    /* The sizes of the match and of the piece, less 1 and as far as they fit, and whether the match
     * overlaps its source, unless the style copes with that. Too large for any style if the match
     * is invalid or the piece ends past the limit, and after the last. */
    uint16_t sizes[PLAN_NPIECES + VECTOR_NPIECES];

    /* Only for PLAN_NEAR. Each is 0 for the other kind of match. */
    uint16_t far_from[PLAN_NPIECES];
    uint16_t near_rows[PLAN_NPIECES]; /* the distance times CHUNK_NBYTES */

    const struct queued_length *lengths;
    size_t npieces;
    enum plan_style style;
};

/* The planner works on 16-bit elements. Sums saturate, so one that does not fit is past any limit.
 */

/* In cycles, roughly, like each style's own cost. */
enum {
    UNUSUAL_COST = 50,
    WAIT_COST = 7, /* of a near match, unless the style shuffles it */
};

enum {
    SAMPLE_STRIDE = 4 * VECTOR_NPIECES
};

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
    __m256i halves = _mm256_shuffle_epi8(terms, splat16(0x0F0E));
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
    __m256i total = splat16(at);
    size_t i = 0;
    do {
        struct halves these = later;
        later = load_lengths(lengths + i + VECTOR_NPIECES);

        /* Each is 1 less than the real thing, which makes up for the match's own slot. */
        __m256i length = plus(these.values, splat16(MIN_MATCH_NBYTES - 1));
        __m256i distance = load(distances + i);

        __m256i nbytes = plus(minus(successors(these.slots, later.slots), these.slots), length);
        __m256i ends = running_sums(nbytes, &total), to = minus(ends, nbytes);
        store(plan->to + i + 1, ends);
        store(plan->from + i, minus(minus(to, distance), splat16(1)));
        store(plan->run_from + i, minus(these.slots, length));

        __m256i piece = least(minus(nbytes, splat16(1)), splat16(UINT8_MAX));
        __m256i overlap = bit_and_not(splat16(SIZES_OVERLAP), at_most(length, distance));
        __m256i match = bit_or(least(length, splat16(SIZES_OVERLAP - 1)), overlap);
        __m256i sizes = bit_or(_mm256_slli_epi16(piece, SIZES_PIECE_SHIFT), match);
        __m256i overruns = bit_xor(at_most(ends, splat16(limit)), splat(-1));
        store(plan->sizes + i, bit_or(bit_or(sizes, at_most(to, distance)), overruns));
        i += VECTOR_NPIECES;
    } while (i < npieces);
    plan->to[0] = (uint16_t)at;
    plan->sizes[npieces] = UINT16_MAX;
}

/* Of distances as they are queued. */
AVX2 static inline __m256i are_near(__m256i distances)
{
    return at_most(distances, splat16(HISTORY_NBYTES - 1));
}

AVX2 static inline __m256i extra_costs(size_t style, __m256i sizes, __m256i distances)
{
    if (style == PLAN_NEAR)
        sizes = bit_and_not(sizes, splat16(SIZES_OVERLAP));
    __m256i unusual_bits = bit_and(sizes, splat16(plan_unusual_bits(style)));
    __m256i is_usual = _mm256_cmpeq_epi16(unusual_bits, splat16(0));
    __m256i costs = bit_and_not(splat16(UNUSUAL_COST), is_usual);
    return style == PLAN_NEAR ? costs
                              : plus(costs, bit_and(are_near(distances), splat16(WAIT_COST)));
}

AVX2 static inline enum plan_style choose_style(const struct plan *plan, const uint16_t *distances)
{
    static_assert(PLAN_NPIECES / SAMPLE_STRIDE * (UNUSUAL_COST + WAIT_COST) <= UINT8_MAX,
                  "a sum fits in a byte");
    __m256i costs[PLAN_NSTYLES] = {0};
    size_t nsamples = 0;
    for (size_t i = 0; i + VECTOR_NPIECES <= plan->npieces; i += SAMPLE_STRIDE) {
        __m256i sizes = load(plan->sizes + i), sample = load(distances + i);
#pragma GCC unroll PLAN_NSTYLES
        for (size_t style = 0; style < PLAN_NSTYLES; style++)
            costs[style] = plus(costs[style], extra_costs(style, sizes, sample));
        nsamples += VECTOR_NPIECES;
    }
    size_t best = SIZE_MAX;
#pragma GCC unroll PLAN_NSTYLES
    for (size_t style = 0; style < PLAN_NSTYLES; style++) {
        size_t cost = sum_of_bytes(costs[style]) + nsamples * plan_moves[style].cost;
        best = min_u64(best, cost << 8 | style);
    }
    return (enum plan_style)(uint8_t)best;
}

AVX2 static inline void part_near_from_far(struct plan *plan, const uint16_t *distances)
{
    for (size_t i = 0, npieces = plan->npieces; i < npieces; i += VECTOR_NPIECES) {
        __m256i distance = load(distances + i), is_near = are_near(distance);
        __m256i rows = _mm256_mullo_epi16(plus(distance, splat16(1)), splat16(CHUNK_NBYTES));
        store(plan->far_from + i, bit_and_not(load(plan->from + i), is_near));
        store(plan->near_rows + i, bit_and(rows, is_near));
        store(plan->sizes + i, bit_and_not(load(plan->sizes + i), splat16(SIZES_OVERLAP)));
    }
}

/* A kernel may overwrite just one chunk past what it writes. */
static inline void exclude_last_pieces(struct plan *plan, size_t limit)
{
    size_t end = min_u64(plan->to[plan->npieces], limit) + CHUNK_NBYTES;
    size_t nbytes = plan_moves[PLAN_LONG_RUNS].piece_nbytes;
    for (size_t i = plan->npieces; i-- > 0 && plan->to[i] + nbytes > end;)
        plan->sizes[i] = UINT16_MAX;
}

/* Plans pieces from match `first` towards match `end`, which is a later one and is in the queue.
 * `at` is the offset to write at. */
AVX2 NEVER_INLINE void make_plan(struct plan *plan, const struct symbol_queue *queue, size_t first,
                                 size_t end, size_t at, size_t limit)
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

#define EIGHT(f, i, p)                                                                             \
    f(i, p), f((i) + 1, p), f((i) + 2, p), f((i) + 3, p), f((i) + 4, p), f((i) + 5, p),            \
        f((i) + 6, p), f((i) + 7, p)
#define SIXTEEN(f, i, p) EIGHT(f, i, p), EIGHT(f, (i) + 8, p)
#define NOTHING(i, p) 0x80
#define ZERO(i, p) 0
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
        SIXTEEN(ZERO, 0, 0), SIXTEEN(ZERO, 0, 0), SIXTEEN(NOTHING, 0, 0), SIXTEEN(NOTHING, 0, 0)};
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
    return _mm_or_si128(_mm_shuffle_epi8(history, load_narrow(slides + HISTORY_NBYTES + nbytes)),
                        _mm_shuffle_epi8(bytes, load_narrow(slides + nbytes)));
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
        __m128i cycle =
            _mm_or_si128(load_narrow((const uint8_t *)cycles + plan->near_rows[i]), is_run);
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

AVX2 void avx2_copy_matches(const struct symbol_queue *queue, struct queue_cursor *cursor,
                            size_t end, struct tile_output *output)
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
        make_plan(&plan, queue, match, last, at, limit);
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
