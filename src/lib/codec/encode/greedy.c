#include "codec/encode/greedy.h"

enum {
    MIN_HASH_NBITS = 8,
    MIN_NBYTES = 4, /* of a match */
};

static inline const uint8_t *tile_of(const struct greedy *greedy)
{
    return greedy->padded + PROBE_BEHIND_NBYTES;
}

/* Its places count from the start of its chunk. */
struct match {
    int32_t start, end;
    size_t distance;
};

/* Takes each candidate of which enough is left after `parsed`, unless the next one covers that and
 * more. Which are taken cannot be predicted, so there is no branch. Returns the end of the matches.
 */
ALWAYS_INLINE struct match *choose(const struct greedy *greedy, size_t chunk_start, size_t parsed,
                                   candidate *candidates, size_t count, struct match *matches)
{
    candidates[count] = UINT32_MAX << CANDIDATE_END_SHIFT; /* starts too late to cover any */
    ptrdiff_t done = (ptrdiff_t)(parsed - chunk_start);
    ptrdiff_t next_end = (ptrdiff_t)candidate_end(candidates[0]);
    ptrdiff_t next_start = next_end - (ptrdiff_t)candidate_nbytes(candidates[0]);
    for (const candidate *next = candidates + 1; next <= candidates + count; next++) {
        ptrdiff_t start = next_start > done ? next_start : done, end = next_end;
        size_t distance = candidate_distance(next[-1]);
        bool may_run_on = end - next_start >= PROBE_AHEAD_NBYTES;
        next_end = (ptrdiff_t)candidate_end(*next);
        next_start = next_end - (ptrdiff_t)candidate_nbytes(*next);

        /* Each `is_` is negative if it holds. A candidate that is not extended ends before the
         * next. */
        ptrdiff_t is_uncovered = start + 1 - next_start;
        if (RARELY(may_run_on) && end >= done) {
            end = (ptrdiff_t)(match_end(tile_of(greedy), greedy->nbytes, chunk_start + (size_t)end,
                                        distance) -
                              chunk_start);
            is_uncovered |= next_end - end - 1;
        }
        ptrdiff_t is_long_enough = start + MIN_NBYTES - 1 - end;
        bool takes = (is_uncovered & is_long_enough) < 0;
        *matches = (struct match){(int32_t)start, (int32_t)end, distance};
        KEEP_IN_REGISTER(end); /* or the choice becomes a branch */
        done = takes ? end : done;
        KEEP_IN_REGISTER(done);
        matches += takes;
    }
    return matches;
}

/* Parses from `start` up to `stop`, or to the end of a match that crosses it. Returns the number of
 * litlens that are then in `tokens`. */
ALWAYS_INLINE uint32_t parse_with(probe_fn *probe, widen_fn *widen, struct greedy *greedy,
                                  struct mark start, size_t stop, struct tokens *tokens)
{
    const uint8_t *tile = tile_of(greedy);
    uint32_t *litlens = tokens->litlens + start.nlitlens;
    uint32_t *distances = tokens->distances + start.ndistances;
    size_t parsed = start.nbytes;
    struct chunk chunk = {.tile = tile, .tile_nbytes = greedy->nbytes};
    for (size_t probed = 0; max_u64(probed, parsed) < stop; probed = chunk.start + chunk.nbytes) {
        chunk.start = max_u64(probed, parsed - parsed % PROBE_GROUP_NBYTES);
        chunk.nbytes =
            min_u64(round_up(stop - chunk.start, PROBE_GROUP_NBYTES), PROBE_CHUNK_NBYTES);
        candidate candidates[PROBE_CHUNK_NBYTES + 1];
        size_t count = probe(&greedy->table, chunk, candidates);
        struct match matches[PROBE_CHUNK_NBYTES / 2];
        struct match *last = choose(greedy, chunk.start, parsed, candidates, count, matches);
        for (const struct match *next = matches; next < last; next++) {
            struct match match = *next;
            litlens = tokens_put_literals(widen, litlens, tile + parsed,
                                          chunk.start + (size_t)match.start - parsed);
            uint32_t length = (uint32_t)(match.end - match.start);
            *litlens++ = RARELY(length >= LONG_MATCH_NBYTES) ? token_of_length(length)
                                                             : greedy->length_tokens[length];
            *distances++ = (uint32_t)match.distance;
            parsed = chunk.start + (size_t)match.end;
        }
    }
    tokens_convert_distances(tokens->distances + start.ndistances, distances);
    if (parsed < stop)
        litlens = tokens_put_literals(widen, litlens, tile + parsed, stop - parsed);
    return (uint32_t)(litlens - tokens->litlens);
}

#ifdef __x86_64__
#include "codec/avx2.h"

AVX2 static inline void widen_avx2(uint32_t *to, const uint8_t *from)
{
    store(to, _mm256_cvtepu8_epi32(load_row(from)));
    store(to + 8, _mm256_cvtepu8_epi32(load_row(from + 8)));
}

AVX2 static uint32_t parse_avx2(struct greedy *greedy, struct mark start, size_t stop,
                                struct tokens *tokens)
{
    return parse_with(probe_avx2, widen_avx2, greedy, start, stop, tokens);
}
#endif

static uint32_t parse(struct greedy *greedy, struct mark start, size_t stop, struct tokens *tokens)
{
#ifdef __x86_64__
    if (greedy->has_avx2)
        return parse_avx2(greedy, start, stop, tokens);
#endif
    return parse_with(probe_portable, vector_widen, greedy, start, stop, tokens);
}

void greedy_init(struct greedy *greedy, const struct greedy_effort *effort, enum simd simd)
{
    greedy->effort = *effort;
    greedy->has_avx2 = simd_has_avx2(simd);
    greedy->table.takes_pairs = effort->takes_pairs;
    memset(greedy->padded, 0, PROBE_BEHIND_NBYTES);
    for (uint32_t length = MIN_MATCH_NBYTES; length < LONG_MATCH_NBYTES; length++)
        greedy->length_tokens[length] = token_of_length(length);
}

static void start_tile(struct greedy *greedy, unsigned hash_nbytes, const uint8_t *in,
                       size_t in_nbytes)
{
    greedy->nbytes = in_nbytes;
    memcpy(greedy->padded + PROBE_BEHIND_NBYTES, in, in_nbytes);
    memset(greedy->padded + PROBE_BEHIND_NBYTES + in_nbytes, 0, FINDER_NSPARE);
    greedy->repeats.next_insert = 0;

    /* A small tile has no use for the whole table, which takes time to clear. */
    struct probe_table *table = &greedy->table;
    table->hash_nbytes = hash_nbytes;
    table->hash_nbits = min_u64(greedy->effort.hash_nbits,
                                floor_log2(2 * (uint32_t)in_nbytes | 1 << MIN_HASH_NBITS));
    memset(table->entries, 0, sizeof *table->entries << table->hash_nbits);
}

void greedy_parse(struct greedy *greedy, unsigned hash_nbytes, const uint8_t *in, size_t in_nbytes,
                  const struct encoder_cuts *cuts, const struct entropy *entropy,
                  struct tokens *tokens, struct split *split)
{
    start_tile(greedy, hash_nbytes, in, in_nbytes);
    split_clear(split);
    bool matches_pay = false;
    for (size_t part_start = SIZE_MAX; split_end(split).nbytes < in_nbytes;) {
        struct mark start = split_end(split);
        struct span_limits limits =
            split_next_limits(split, cuts, greedy->effort.span_nbytes, in_nbytes);
        bool is_trial = limits.part_start != part_start;
        part_start = limits.part_start;
        size_t stop = limits.stop;
        if (is_trial && start.nbytes + 2 * greedy->effort.trial_nbytes < stop)
            stop = start.nbytes + greedy->effort.trial_nbytes;

        /* Probes go by whole groups, and a position that is probed twice would match itself. */
        stop = min_u64(round_up(stop, PROBE_GROUP_NBYTES), in_nbytes);
        split_append(split, tokens,
                     is_trial || matches_pay ? parse(greedy, start, stop, tokens)
                                             : repeats_parse(&greedy->repeats, tile_of(greedy),
                                                             in_nbytes, start, stop, tokens));
        split_drop_matches(split, split->nspans - 1, false, entropy, in, tokens);
        matches_pay = split_end(split).ndistances > start.ndistances;
    }
}
