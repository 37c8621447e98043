#include "codec/encode/lazy.h"

#include "codec/encode/costs.h"

enum {
    DISTANCE_NOCTAVES = 16,
    LATER_START_COST = 3 * COST_OF_BIT / 2,
    DENSE_LATER_START_COST = 4 * COST_OF_BIT,
    MAX_FURTHER_COST = 5 * COST_OF_BIT, /* of a byte that another match would likely cover */
};

/* What it saves to cover one more byte with a match. */
static int32_t cost_of_further_byte(const struct costs *costs, const struct histogram *seen,
                                    enum data_class data_class, bool is_dense)
{
    uint32_t nliterals = 1, literals_cost = 8 * COST_OF_BIT;
    for (unsigned byte = 0; byte < 256; byte++) {
        nliterals += seen->counts[byte];
        literals_cost += seen->counts[byte] * costs->of[byte];
    }
    uint32_t cost = min_u64(literals_cost / nliterals, MAX_FURTHER_COST);
    if (data_class != DATA_NUMBERS && !is_dense)
        return (int32_t)cost;

    /* In columns of numbers, a far match that gains a few bytes locks all the later ones into far
     * matches too, though the line before would serve them. In dense data, the next match would
     * cover those bytes for next to nothing. */
    uint32_t nbytes = nliterals;
    for (unsigned i = 0; i < LENGTH_NSYMBOLS; i++)
        nbytes += seen->counts[FIRST_LENGTH_SYMBOL + i] * length_ranges[i].base;
    return (int32_t)min_u64(cost, costs_total(costs, seen) / 8 * (is_dense ? 11 : 6) / nbytes);
}

static void fill_gains(struct gains *gains, const struct costs *costs, int32_t further_cost)
{
    for (int32_t length = 0; length < MIN_MATCH_NBYTES; length++)
        gains->of_length[length] = INT16_MIN;
    for (int32_t length = MIN_MATCH_NBYTES, i = 0; length < LONG_MATCH_NBYTES; i++) {
        int32_t cost = costs->of[FIRST_LENGTH_SYMBOL + i];
        for (int32_t end = length + (1 << length_ranges[i].extra_nbits); length < end; length++)
            gains->of_length[length] = (length - MIN_MATCH_NBYTES) * further_cost - cost;
    }
    gains->of_length[LONG_MATCH_NBYTES] = INT16_MAX;
    for (unsigned byte = 0; byte < 256; byte++)
        gains->literal_costs[byte] = max_u64(costs->of[byte], MIN_LITERAL_COST);

    /* Half the toll, since flat costs already make a match look dearer than it is. */
    for (unsigned octave = 0; octave < DISTANCE_NOCTAVES; octave++) {
        size_t first = distance_slot(1U << octave), last = distance_slot((2U << octave) - 1);
        memset(gains->distance_costs + first,
               costs->of[FIRST_DISTANCE_SYMBOL + 2 * octave] + MATCH_PENALTY / 2, last + 1 - first);
    }
}

/* `seen` counts the symbols of the parse so far. */
NEVER_INLINE void gains_fit(struct gains *gains, const struct entropy *entropy,
                            const struct histogram *seen, enum data_class data_class, bool is_dense)
{
    /* Only extra bits tell distances apart, or those that came first would stay the cheapest. */
    struct costs costs;
    entropy_costs(entropy, seen, &costs);
    costs_flatten(&costs, seen, FIRST_DISTANCE_SYMBOL, DISTANCE_NSYMBOLS, 4);
    if (!is_dense)
        costs_flatten(&costs, seen, FIRST_LENGTH_SYMBOL, LENGTH_NSYMBOLS, 1);
    fill_gains(gains, &costs, cost_of_further_byte(&costs, seen, data_class, is_dense));
    gains->later_start_cost = is_dense ? DENSE_LATER_START_COST : LATER_START_COST;
}

enum {
    MAX_NTRIES = 8,    /* to improve one match */
    CROWDED_DEPTH = 4, /* which every level allows where grams are common */
    DENSE_DEPTH = 2,   /* of the first tier, beyond the nearest, where a match may start */
};

struct choice {
    size_t start, end, distance;
    int32_t gain;
};

static inline struct choice rate(const struct lazy *lazy, size_t start, size_t length,
                                 size_t distance)
{
    return (struct choice){start, start + length, distance,
                           gain_of_match(&lazy->gains, length, distance)};
}

static inline struct choice rate_from(const struct lazy *lazy, const struct match_finder *finder,
                                      size_t at, size_t from)
{
    return rate(lazy, at, finder_match_nbytes(finder, at, from), at - from);
}

static inline struct choice better(struct choice held, struct choice rival)
{
    return rival.gain > held.gain ? rival : held;
}

static inline struct choice try_next_entries(const struct lazy *lazy,
                                             const struct match_finder *finder, struct choice best)
{
    const uint16_t *prev = finder->chains[0].prev;
    size_t at = best.start, from = prev[at];
    for (int i = 0; i < DENSE_DEPTH; i++) {
        from = prev[from];
        best = better(best, rate_from(lazy, finder, at, from));
    }
    return best;
}

/* Short grams may never lead to a long repeat, such as the flat part of a texture. But the parse
 * repeats with the data, so it comes to the same word again. */
static inline struct choice try_earlier_start(struct lazy *lazy, const struct match_finder *finder,
                                              struct choice held)
{
    uint64_t hash = finder_hash(finder->bytes + held.start, FINDER_WORD_NBYTES, 1);
    uint16_t *entry = &lazy->starts[hash >> (64 - LAZY_HASH_NBITS)];
    size_t from = *entry;
    *entry = (uint16_t)held.start;
    return better(held, rate_from(lazy, finder, held.start, from));
}

static inline bool beats_literals(const struct lazy *lazy, struct choice choice,
                                  const uint8_t *bytes)
{
    const uint8_t *costs = lazy->gains.literal_costs;
    return choice.gain + costs[bytes[0]] + costs[bytes[1]] + costs[bytes[2]] > 0;
}

/* Looks for a match that starts with `held` or a byte later, and ends later. It must hold the gram
 * that ends just past `held`, whose links lead to it sooner than those at its start. */
ALWAYS_INLINE void try_chain(const struct lazy *lazy, const struct match_finder *finder,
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
                rate(lazy, second - covers_first, length + covers_first, distance);
            if (rival.gain - (covers_first ? 0 : lazy->gains.later_start_cost) > best->gain)
                *best = rival;
        }
        if (--depth == 0)
            break;
    }
}

ALWAYS_INLINE struct choice improve(const struct lazy *lazy, const struct match_finder *finder,
                                    unsigned nchains, bool is_dense, struct choice best)
{
    for (unsigned left = MAX_NTRIES; left > 0 && best.end < finder->nbytes; left--) {
        struct choice held = best;
        size_t length = held.end - held.start;
        unsigned depth = min_u64(lazy->min_depth + (length >> lazy->depth_shift), lazy->max_depth);

        /* The second tier leads to every rival of a match that is as long as its grams. A shorter
         * one has few there. */
        if (nchains > 1 && length < finder->chains[1].hash_nbytes) {
            try_chain(lazy, finder, &finder->chains[0], is_dense ? 2 : 1, held, &best);
            depth = min_u64(depth, lazy->min_depth + 1);
        }
        try_chain(lazy, finder, &finder->chains[nchains - 1], depth, held, &best);
        if (best.end == held.end)
            break;
    }
    return best;
}

/* A match that stops among zeros needs a second one for the rest. If they are nearly all of it, as
 * in sparse data, literals and the run of zeros alone are cheaper. */
static inline struct choice try_run(const struct match_finder *finder, struct choice held)
{
    size_t start = held.start + MIN_MATCH_NBYTES;
    if (!RARELY(load_le32(finder->bytes + held.end - 1) == 0) || held.end >= finder->nbytes ||
        start + MIN_MATCH_NBYTES > held.end)
        return held;
    size_t end = start + finder_match_nbytes(finder, start, start - 1);
    return end > held.end ? (struct choice){.start = start, .end = end, .distance = 1} : held;
}

/* Tokens for the bytes between two positions. Up to VECTOR_NBYTES more are overwritten. */
static inline uint32_t *put_literals(uint32_t *litlens, const uint8_t *bytes, size_t nbytes)
{
    size_t at = 0;
    do {
        vector_widen(litlens + at, bytes + at);
        at += VECTOR_NBYTES;
    } while (RARELY(at < nbytes));
    return litlens + nbytes;
}

ALWAYS_INLINE uint32_t parse_with(struct lazy *lazy, const struct match_finder *finder,
                                  unsigned nchains, bool is_dense, struct tokens *tokens,
                                  struct mark mark, size_t stop)
{
    const uint8_t *bytes = finder->bytes;
    uint32_t hash_mask = finder_hash_mask(finder);
    uint32_t *litlens = tokens->litlens + mark.nlitlens;
    uint32_t *distances = tokens->distances + mark.ndistances;
    size_t parsed = mark.nbytes;
    for (size_t at = max_u64(parsed, 1); at < stop; at++) {
        if (!finder_has_match(finder, hash_mask, at))
            continue;
        struct choice best = rate_from(lazy, finder, at, finder->chains[0].prev[at]);
        if (nchains > 1)
            best = better(best, rate_from(lazy, finder, at, finder->chains[1].prev[at]));
        if (is_dense)
            best = try_next_entries(lazy, finder, best);
        if (!beats_literals(lazy, best, bytes + at))
            continue;
        if (nchains == 1)
            best = try_earlier_start(lazy, finder, best);
        best = try_run(finder, improve(lazy, finder, nchains, is_dense, best));
        while (best.start > max_u64(parsed, best.distance) &&
               bytes[best.start - 1] == bytes[best.start - 1 - best.distance])
            best.start--;
        size_t length = min_u64(best.end, finder->nbytes) - best.start;
        if (RARELY(length < MIN_MATCH_NBYTES))
            break;

        litlens = put_literals(litlens, bytes + parsed, best.start - parsed);
        *litlens++ = RARELY(length >= LONG_MATCH_NBYTES) ? token_of_length(length)
                                                         : lazy->length_tokens[length];
        *distances++ = (uint32_t)best.distance;
        parsed = best.start + length;
        at = parsed - 1;
    }
    tokens_convert_distances(tokens->distances + mark.ndistances, distances);
    if (parsed < stop)
        litlens = put_literals(litlens, bytes + parsed, stop - parsed);
    return (uint32_t)(litlens - tokens->litlens);
}

void lazy_init(struct lazy *lazy, const struct lazy_effort *effort)
{
    lazy->effort = *effort;
    for (uint32_t length = MIN_MATCH_NBYTES; length < LONG_MATCH_NBYTES; length++)
        lazy->length_tokens[length] = token_of_length(length);
}

void lazy_start(struct lazy *lazy, const struct match_finder *finder)
{
    lazy->nchains = finder->nchains;
    memset(lazy->starts, 0, sizeof lazy->starts);
}

void lazy_fit(struct lazy *lazy, const struct entropy *entropy, const struct histogram *seen,
              enum data_class data_class, bool is_dense)
{
    /* With few values, even the last tier's grams are common. */
    bool is_crowded = data_class == DATA_SYMBOLS;
    lazy->min_depth = max_u64(lazy->effort.min_depth, is_crowded * lazy->effort.max_depth / 4);
    lazy->max_depth = max_u64(lazy->effort.max_depth, is_crowded ? CROWDED_DEPTH : 1);

    /* A match earns a link for every two bytes, or in text, whose phrases recur more, for each. */
    lazy->depth_shift = data_class != DATA_TEXT && data_class != DATA_NUMBERS;
    lazy->is_dense = is_dense;
    gains_fit(&lazy->gains, entropy, seen, data_class, is_dense);
}

uint32_t lazy_parse(struct lazy *lazy, const struct match_finder *finder, struct tokens *tokens,
                    struct mark mark, size_t stop)
{
    /* Constant switches let the compiler keep each rival in registers. */
    if (lazy->is_dense)
        return parse_with(lazy, finder, 2, true, tokens, mark, stop);
    return lazy->nchains == 1 ? parse_with(lazy, finder, 1, false, tokens, mark, stop)
                              : parse_with(lazy, finder, 2, false, tokens, mark, stop);
}
