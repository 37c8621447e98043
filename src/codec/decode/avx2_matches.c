/* Writes the queue's matches with AVX2. All the arithmetic and all the checks are done first, eight
 * matches at a time, so that the usual match is left with two moves and one branch. */
#ifdef __x86_64__
#include "codec/decode/avx2.h"

enum {
    PLAN_NMATCHES = 256,
    WIDE_ONE_IN = 12,
};

/* Offsets in the queue's literals and in the output. */
struct plan {
    alignas(32) uint32_t literals_from[PLAN_NMATCHES + 8];
    uint32_t literals_to[PLAN_NMATCHES + 8];
    int32_t match_from[PLAN_NMATCHES];
    uint32_t match_to[PLAN_NMATCHES];

    /* The length less 1, and in the high half the number of literals. All ones for a match that
     * overlaps its source or is not ours to write, and after the last. */
    uint32_t sizes[PLAN_NMATCHES + 1];
};

AVX2 static inline __m256i running_sums(__m256i terms)
{
    terms = add(terms, _mm256_slli_si256(terms, 4));
    terms = add(terms, _mm256_slli_si256(terms, 8));
    __m256i totals = _mm256_shuffle_epi32(terms, 0xFF);
    return add(terms, _mm256_permute2x128_si256(totals, totals, 0x08));
}

/* Plans `nmatches`, at least one, from the cursor on. */
AVX2 static inline void make_plan(struct plan *plan, const struct queue *queue,
                                  struct queue_cursor cursor, size_t nmatches, size_t at,
                                  size_t limit)
{
    __m256i earlier_nbytes = splat((int)(at - cursor.nliterals));
    __m256i earlier_ends = splat((int)cursor.nliterals);
    size_t i = 0;
    do {
        __m256i lengths = load(queue->lengths + cursor.nmatches + i);
        __m256i nbytes = add(lengths & splat(0xFFFF), splat(MIN_MATCH_NBYTES));
        __m256i distances =
            add(load(queue->distances + cursor.nmatches + i) & splat(0xFFFF), splat(1));

        __m256i literal_ends = _mm256_srli_epi32(lengths, 16);
        __m256i rotated_ends = permute(literal_ends, _mm256_setr_epi32(7, 0, 1, 2, 3, 4, 5, 6));
        __m256i literals_from = _mm256_blend_epi32(rotated_ends, earlier_ends, 1);
        earlier_ends = rotated_ends;

        __m256i summed_nbytes = add(running_sums(nbytes), earlier_nbytes);
        earlier_nbytes = permute(summed_nbytes, splat(7));
        __m256i match_ends = add(summed_nbytes, literal_ends);
        __m256i match_to = subtract(match_ends, nbytes);
        store(plan->literals_from + i, literals_from);
        store(plan->literals_to + i, add(subtract(summed_nbytes, nbytes), literals_from));
        store(plan->match_from + i, subtract(match_to, distances));
        store(plan->match_to + i, match_to);

        __m256i sizes = _mm256_adds_epu16(subtract(lengths, _mm256_slli_epi32(literals_from, 16)),
                                          splat(MIN_MATCH_NBYTES - 1));
        sizes |= _mm256_cmpgt_epi32(nbytes, distances) | _mm256_cmpgt_epi32(distances, match_to) |
                 _mm256_cmpgt_epi32(match_ends, splat((int)limit));
        store(plan->sizes + i, sizes);
        i += 8;
    } while (i < nmatches);
    struct queued last = queue->lengths[cursor.nmatches + nmatches - 1];
    plan->literals_from[nmatches] = last.nliterals;
    plan->literals_to[nmatches] = plan->match_to[nmatches - 1] + queued_nbytes(last);
    plan->sizes[nmatches] = UINT32_MAX;
}

/* Counts the matches, and in the high half the runs, that fit a chunk but not a narrow move. */
AVX2 static inline uint32_t count_wide(const struct plan *plan, size_t nmatches)
{
    __m256i counts = splat(0);
    for (size_t i = 0; i + 8 <= nmatches; i += 8) {
        __m256i extra_moves =
            _mm256_srli_epi16(load(plan->sizes + i), __builtin_ctz(NARROW_NBYTES));
        counts = _mm256_sub_epi16(counts, _mm256_cmpeq_epi16(extra_moves, _mm256_set1_epi16(1)));
    }
    return (uint32_t)_mm256_extract_epi32(running_sums(counts), 7);
}

AVX2 static inline void move(uint8_t *to, const uint8_t *from, size_t nbytes)
{
    if (nbytes == CHUNK_NBYTES)
        store(to, load(from));
    else
        _mm_storeu_si128((void *)to, _mm_loadu_si128((const void *)from));
}

AVX2 static inline void move_chunks(uint8_t *to, const uint8_t *from, size_t nbytes)
{
    size_t at = 0;
    do {
        move(to + at, from + at, CHUNK_NBYTES);
        at += CHUNK_NBYTES;
    } while (at < nbytes);
}

#define EIGHT_MOD(i, p)                                                                            \
    (i) % (p), ((i) + 1) % (p), ((i) + 2) % (p), ((i) + 3) % (p), ((i) + 4) % (p),                 \
        ((i) + 5) % (p), ((i) + 6) % (p), ((i) + 7) % (p)
#define CYCLE(p)                                                                                   \
    {                                                                                              \
        EIGHT_MOD(0, p), EIGHT_MOD(8, p), EIGHT_MOD(16, p), EIGHT_MOD(24, p)                       \
    }

/* Repeats the `period` <= 16 bytes before `to`. */
AVX2 static inline void repeat(uint8_t *to, size_t period, size_t nbytes)
{
    alignas(32) static const uint8_t cycles[16][CHUNK_NBYTES] = {
        CYCLE(1), CYCLE(2),  CYCLE(3),  CYCLE(4),  CYCLE(5),  CYCLE(6),  CYCLE(7),  CYCLE(8),
        CYCLE(9), CYCLE(10), CYCLE(11), CYCLE(12), CYCLE(13), CYCLE(14), CYCLE(15), CYCLE(16),
    };
    const uint8_t *cycle = cycles[period - 1];
    __m256i source = _mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)(to - period)));
    __m256i pattern = _mm256_shuffle_epi8(source, load(cycle));
    size_t stride = cycle[CHUNK_NBYTES - 1] + 1 == (int)period
                        ? CHUNK_NBYTES
                        : CHUNK_NBYTES - 1 - cycle[CHUNK_NBYTES - 1];
    size_t at = 0;
    do {
        store(to + at, pattern);
        at += stride;
    } while (at < nbytes);
}

AVX2 static inline void copy_any_match(uint8_t *to, size_t distance, size_t nbytes)
{
    if (distance >= min_u64(nbytes, CHUNK_NBYTES)) {
        move_chunks(to, to - distance, nbytes);
    } else if (distance <= 16) {
        repeat(to, distance, nbytes);
    } else {
        __m256i pattern = load(to - distance);
        for (size_t at = 0; at < nbytes; at += distance)
            store(to + at, pattern);
    }
}

/* Returns how many matches it wrote. The usual run and match are each one move of the given size.
 */
AVX2 ALWAYS_INLINE size_t follow_plan(const struct plan *plan, size_t nmatches,
                                      const uint8_t *literals, uint8_t *out, size_t limit,
                                      size_t run_nbytes, size_t match_nbytes)
{
    uint32_t unusual = ~(uint32_t)((run_nbytes - 1) << 16 | (match_nbytes - 1));
    for (size_t i = 0;; i++) {
        for (; !(plan->sizes[i] & unusual); i++) {
            move(out + plan->literals_to[i], literals + plan->literals_from[i], run_nbytes);
            move(out + plan->match_to[i], out + plan->match_from[i], match_nbytes);
        }
        if (i == nmatches)
            return i;
        size_t to = plan->match_to[i];
        size_t end = plan->literals_to[i + 1];
        if (end > limit || plan->match_from[i] < 0)
            return i;
        move_chunks(out + plan->literals_to[i], literals + plan->literals_from[i],
                    to - plan->literals_to[i]);
        copy_any_match(out + to, to - (size_t)plan->match_from[i], end - to);
    }
}

AVX2 void avx2_copy_matches(const struct queue *queue, struct queue_cursor *cursor,
                            struct output *output)
{
    uint8_t *out = output->start;
    size_t limit = (size_t)(output->end - out) - CHUNK_NBYTES;
    while (cursor->nmatches < queue->ndistances) {
        size_t nmatches = min_u64(queue->ndistances - cursor->nmatches, PLAN_NMATCHES);
        struct plan plan;
        make_plan(&plan, queue, *cursor, nmatches, (size_t)(output->next - out), limit);

        /* A wide move spares a mispredicted branch where it is needed. Elsewhere it is slower,
         * mostly because it more often has to wait for the stores just before it. */
        uint32_t nwide = count_wide(&plan, nmatches);
        size_t nwritten;
        if (nwide >> 16 > nmatches / WIDE_ONE_IN)
            nwritten = follow_plan(&plan, nmatches, queue->literals, out, limit, CHUNK_NBYTES,
                                   CHUNK_NBYTES);
        else if ((nwide & 0xFFFF) > nmatches / WIDE_ONE_IN)
            nwritten = follow_plan(&plan, nmatches, queue->literals, out, limit, NARROW_NBYTES,
                                   CHUNK_NBYTES);
        else
            nwritten = follow_plan(&plan, nmatches, queue->literals, out, limit, NARROW_NBYTES,
                                   NARROW_NBYTES);
        output->next = out + plan.literals_to[nwritten];
        *cursor = (struct queue_cursor){cursor->nmatches + nwritten, plan.literals_from[nwritten]};
        if (nwritten < nmatches)
            break;
    }
}
#endif
