/* Writes the queue's matches with AVX2. All the arithmetic and all the checks are done first, eight
 * matches at a time, so that the usual match is left with two moves and one branch. */
#ifdef __x86_64__
#include "codec/decode/avx2.h"

enum {
    PLAN_NMATCHES = QUEUE_NMATCHES + QUEUE_SLACK,
};

/* Offsets in the queue's literals and in the output. */
struct plan {
    alignas(32) uint32_t literals_from[PLAN_NMATCHES];
    uint32_t literals_to[PLAN_NMATCHES];
    int32_t match_from[PLAN_NMATCHES]; /* negative unless a chunk for each will do */
    uint32_t match_to[PLAN_NMATCHES];
};

AVX2 static inline __m256i running_sums(__m256i terms)
{
    terms = add(terms, _mm256_slli_si256(terms, 4));
    terms = add(terms, _mm256_slli_si256(terms, 8));
    __m256i totals = _mm256_shuffle_epi32(terms, 0xFF);
    return add(terms, _mm256_permute2x128_si256(totals, totals, 0x08));
}

/* Plans the matches from the cursor on. */
AVX2 static inline void make_plan(struct plan *plan, const struct queue *queue,
                                  struct queue_cursor cursor, size_t at, size_t limit)
{
    __m256i earlier_nbytes = splat((int)(at - cursor.nliterals));
    __m256i earlier_ends = splat((int)cursor.nliterals);
    for (size_t i = cursor.nmatches; i < queue->ndistances; i += 8) {
        __m256i lengths = load(queue->lengths + i);
        __m256i nbytes = add(lengths & splat(0xFFFF), splat(MIN_MATCH_NBYTES));
        __m256i distances = add(load(queue->distances + i) & splat(0xFFFF), splat(1));

        __m256i literal_ends = _mm256_srli_epi32(lengths, 16);
        __m256i rotated_ends = permute(literal_ends, _mm256_setr_epi32(7, 0, 1, 2, 3, 4, 5, 6));
        __m256i literals_from = _mm256_blend_epi32(rotated_ends, earlier_ends, 1);
        __m256i nliterals = subtract(literal_ends, literals_from);
        earlier_ends = rotated_ends;

        __m256i summed_nbytes = add(running_sums(nbytes), earlier_nbytes);
        earlier_nbytes = permute(summed_nbytes, splat(7));
        __m256i match_ends = add(summed_nbytes, literal_ends);
        __m256i match_to = subtract(match_ends, nbytes);

        __m256i unusual =
            _mm256_cmpgt_epi32(_mm256_max_epi32(nbytes, nliterals), splat(CHUNK_NBYTES)) |
            _mm256_cmpgt_epi32(nbytes, distances) |
            _mm256_cmpgt_epi32(match_ends, splat((int)limit));
        store(plan->literals_from + i, literals_from);
        store(plan->literals_to + i, subtract(match_to, nliterals));
        store(plan->match_from + i, subtract(match_to, distances) | unusual);
        store(plan->match_to + i, match_to);
    }
    plan->match_from[queue->ndistances] = -1;
}

AVX2 static inline void move_chunk(uint8_t *to, const uint8_t *from)
{
    store(to, load(from));
}

AVX2 static inline void move_chunks(uint8_t *to, const uint8_t *from, size_t nbytes)
{
    size_t at = 0;
    do {
        move_chunk(to + at, from + at);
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

AVX2 void avx2_copy_matches(const struct queue *queue, struct queue_cursor *cursor,
                            struct output *output)
{
    uint8_t *out = output->start;
    size_t limit = (size_t)(output->end - out) - CHUNK_NBYTES;
    struct plan plan;
    make_plan(&plan, queue, *cursor, (size_t)(output->next - out), limit);

    size_t i = cursor->nmatches;
    for (;; i++) {
        for (; plan.match_from[i] >= 0; i++) {
            const uint8_t *from = out + plan.match_from[i];
            move_chunk(out + plan.literals_to[i], queue->literals + plan.literals_from[i]);
            move_chunk(out + plan.match_to[i], from);
        }
        if (i == queue->ndistances)
            break;
        size_t to = plan.match_to[i];
        size_t nbytes = queued_nbytes(queue->lengths[i]);
        size_t distance = queued_distance(queue->distances[i]);
        if (to + nbytes > limit || distance > to)
            break;
        move_chunks(out + plan.literals_to[i], queue->literals + plan.literals_from[i],
                    to - plan.literals_to[i]);
        copy_any_match(out + to, distance, nbytes);
    }
    if (i > cursor->nmatches) {
        struct queued last = queue->lengths[i - 1];
        output->next = out + plan.match_to[i - 1] + queued_nbytes(last);
        *cursor = (struct queue_cursor){i, last.nliterals};
    }
}
#endif
