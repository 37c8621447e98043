/* The lazy parser. It takes a match only if that is cheaper than its literals, and first looks for
 * a better one that ends later. It searches only where a match starts, which makes it the fast one.
 */
#include "codec/encode/first_pass.h"

enum {
    MAX_NTRIES = 8, /* to improve one match */

    LATER_START_COST = 3 * COST_OF_BIT / 2, /* charged to a rival that leaves a literal behind */
    MAX_FURTHER_COST = 5 * COST_OF_BIT,     /* of a byte that another match would likely cover */

    DISTANCE_NOCTAVES = 16,
    DISTANCE_NSLOTS = 512,
};

/* A match's gain is what its bytes beyond the first three save, less the cost of its symbols. */
struct gains {
    int32_t of_length[LONG_MATCH_NBYTES + 1];
    uint8_t distance_costs[DISTANCE_NSLOTS];
    uint8_t literal_costs[256];
};

/* Slots tell powers of two apart without a bit scan, which is slow on AMD's CPUs. */
static inline size_t distance_slot(size_t distance)
{
    return min_u64(distance, 256) + distance / 256;
}

/* What it saves to cover one more byte with a match: the mean cost of a literal, up to a limit. */
static int32_t cost_of_further_byte(const struct span *span)
{
    uint32_t nliterals = 1, literals_cost = 8 * COST_OF_BIT;
    for (unsigned byte = 0; byte < 256; byte++) {
        nliterals += span->seen->counts[byte];
        literals_cost += span->seen->counts[byte] * span->costs.of[byte];
    }
    return (int32_t)min_u64(literals_cost / nliterals, MAX_FURTHER_COST);
}

NEVER_INLINE void set_gains(struct gains *gains, const struct span *span)
{
    /* Only extra bits tell distances apart, or those that came first would stay the cheapest. */
    struct costs costs = span->costs;
    costs_flatten(&costs, span->seen, FIRST_DISTANCE_SYMBOL, DISTANCE_NSYMBOLS, 4);

    uint8_t length_costs[LONG_MATCH_NBYTES + 1];
    costs_by_length(&costs, length_costs);
    int32_t further_cost = cost_of_further_byte(span);
    for (int32_t length = 0; length <= LONG_MATCH_NBYTES; length++)
        gains->of_length[length] =
            (length - MIN_MATCH_NBYTES) * further_cost - length_costs[length];
    for (int32_t length = 0; length < MIN_MATCH_NBYTES; length++)
        gains->of_length[length] = INT16_MIN;
    gains->of_length[LONG_MATCH_NBYTES] = INT16_MAX;
    memcpy(gains->literal_costs, costs.of, sizeof gains->literal_costs);

    for (unsigned octave = 0; octave < DISTANCE_NOCTAVES; octave++) {
        size_t first = distance_slot(1U << octave), last = distance_slot((2U << octave) - 1);
        memset(gains->distance_costs + first,
               costs.of[FIRST_DISTANCE_SYMBOL + 2 * octave] + FIRST_PASS_MATCH_PENALTY,
               last + 1 - first);
    }
}

struct choice {
    size_t start, end, distance;
    int32_t gain;
};

static inline struct choice rate(const struct gains *gains, size_t start, size_t length,
                                 size_t distance)
{
    int32_t gain = gains->of_length[min_u64(length, LONG_MATCH_NBYTES)] -
                   gains->distance_costs[distance_slot(distance)];
    return (struct choice){start, start + length, distance, gain};
}

static inline struct choice rate_from(const struct gains *gains, const struct match_finder *finder,
                                      size_t at, size_t from)
{
    return rate(gains, at, finder_match_nbytes(finder, at, from), at - from);
}

static inline struct choice better(struct choice held, struct choice rival)
{
    return rival.gain > held.gain ? rival : held;
}

/* A chain of short hashes may never lead to a long repeat, such as the flat part of a texture. But
 * the parse repeats with the data, so an earlier match is likely to have started with the same 8
 * bytes. That stands in for a second chain. */
static inline struct choice try_earlier_start(struct lazy *lazy, const struct gains *gains,
                                              const struct match_finder *finder, struct choice held)
{
    uint64_t hash = finder_hash(finder->bytes + held.start, FINDER_WORD_NBYTES, 1);
    uint16_t *entry = &lazy->starts[hash >> (64 - LAZY_HASH_NBITS)];
    size_t from = *entry;
    *entry = (uint16_t)held.start;
    return better(held, rate_from(gains, finder, held.start, from));
}

static inline bool beats_literals(const struct gains *gains, struct choice choice,
                                  const uint8_t *bytes)
{
    const uint8_t *costs = gains->literal_costs;
    return choice.gain + costs[bytes[0]] + costs[bytes[1]] + costs[bytes[2]] > 0;
}

/* Looks for a match that starts with `held` or a byte later, and ends later. Such a match includes
 * the bytes that end just past `held`, and their chain leads to it sooner than the start's. */
ALWAYS_INLINE void try_chain(const struct gains *gains, const struct match_finder *finder,
                             const struct hash_chain *chain, unsigned depth, struct choice held,
                             struct choice *best)
{
    size_t second = held.start + 1;
    size_t at =
        held.end > second + chain->hash_nbytes - 1 ? held.end + 1 - chain->hash_nbytes : second;
    for (size_t from = chain->prev[at]; from > 0; from = chain->prev[from]) {
        /* Any distance that is in reach may be measured, which spares a branch. */
        size_t distance = min_u64(at - from, held.start);
        size_t length = finder_match_nbytes(finder, second, second - distance);
        if (second + length > held.end) {
            bool covers_first = finder->bytes[held.start] == finder->bytes[held.start - distance];
            struct choice rival =
                rate(gains, second - covers_first, length + covers_first, distance);
            if (rival.gain - (covers_first ? 0 : LATER_START_COST) > best->gain)
                *best = rival;
        }
        if (--depth == 0)
            break;
    }
}

ALWAYS_INLINE struct choice improve(const struct lazy_effort *effort, const struct gains *gains,
                                    const struct match_finder *finder, unsigned nchains,
                                    struct choice best)
{
    for (unsigned left = MAX_NTRIES; left > 0 && best.end < finder->nbytes; left--) {
        struct choice held = best;
        size_t length = held.end - held.start;
        unsigned depth =
            min_u64(effort->min_depth + 1 + length - MIN_MATCH_NBYTES, effort->max_depth);

        /* The second chain has every rival of a match that is as long as its hash. A shorter match
         * has few rivals there. */
        if (nchains > 1 && length < finder->chains[1].hash_nbytes) {
            try_chain(gains, finder, &finder->chains[0], 1, held, &best);
            depth = min_u64(depth, effort->min_depth + 1);
        }
        try_chain(gains, finder, &finder->chains[nchains - 1], depth, held, &best);
        if (best.end == held.end)
            break;
    }
    return best;
}

/* Returns the first position from `at` < `stop` that has a match, or else `stop`. */
static inline size_t skip_to_match(const struct match_finder *finder, uint32_t hash_mask, size_t at,
                                   size_t stop)
{
    while (!finder_has_match(finder, hash_mask, at) && ++at < stop)
        continue;
    return at;
}

ALWAYS_INLINE uint32_t parse_with(unsigned nchains, struct lazy *lazy, const struct gains *gains,
                                  const struct match_finder *finder, const struct span *span,
                                  struct tokens *tokens)
{
    const uint8_t *bytes = finder->bytes;
    uint32_t hash_mask = finder_hash_mask(finder);
    uint32_t *litlens = tokens->litlens + span->start.nlitlens;
    uint32_t *distances = tokens->distances + span->start.ndistances;
    size_t parsed = span->start.nbytes, stop = span->stop;
    for (size_t at = max_u64(parsed, 1); at < stop; at++) {
        at = skip_to_match(finder, hash_mask, at, stop);
        if (at == stop)
            break;
        struct choice best = rate_from(gains, finder, at, finder->chains[0].prev[at]);
        if (nchains > 1)
            best = better(best, rate_from(gains, finder, at, finder->chains[1].prev[at]));
        if (!beats_literals(gains, best, bytes + at))
            continue;
        if (nchains == 1)
            best = try_earlier_start(lazy, gains, finder, best);
        best = improve(&lazy->effort, gains, finder, nchains, best);
        while (best.start > max_u64(parsed, best.distance) &&
               bytes[best.start - 1] == bytes[best.start - 1 - best.distance])
            best.start--;
        size_t length = min_u64(best.end, finder->nbytes) - best.start;
        if (RARELY(length < MIN_MATCH_NBYTES))
            break;

        litlens = tokens_put_literals(vector_widen, litlens, bytes + parsed, best.start - parsed);
        *litlens++ = RARELY(length >= LONG_MATCH_NBYTES) ? token_of_length(length)
                                                         : lazy->length_tokens[length];
        *distances++ = (uint32_t)best.distance;
        parsed = best.start + length;
        at = parsed - 1;
    }
    tokens_convert_distances(tokens->distances + span->start.ndistances, distances);
    if (parsed < stop)
        litlens = tokens_put_literals(vector_widen, litlens, bytes + parsed, stop - parsed);
    return (uint32_t)(litlens - tokens->litlens);
}

void lazy_init(struct lazy *lazy, const struct lazy_effort *effort)
{
    lazy->effort = *effort;
    for (uint32_t length = MIN_MATCH_NBYTES; length < LONG_MATCH_NBYTES; length++)
        lazy->length_tokens[length] = token_of_length(length);
}

uint32_t lazy_parse(struct lazy *lazy, const struct match_finder *finder, const struct span *span,
                    struct tokens *tokens)
{
    struct gains gains;
    set_gains(&gains, span);
    /* With a constant number of chains, the compiler keeps each rival in registers. */
    return span->nchains == 1 ? parse_with(1, lazy, &gains, finder, span, tokens)
                              : parse_with(2, lazy, &gains, finder, span, tokens);
}
