#include "codec/encode/lazy.h"

enum {
    LATER_START_COST = COST_OF_BIT, /* a rival that leaves a literal behind must gain this more */
    MAX_FURTHER_COST = 5 * COST_OF_BIT, /* of a byte that another match would likely cover */
    MAX_NTRIES = 8,                     /* to improve one match */
    SAMPLE_NBYTES = 1024,
};

struct choice {
    size_t start, end, distance;
    int32_t gain;
};

static void fit_gains(struct lazy *lazy, const struct entropy *entropy,
                      const struct histogram *seen)
{
    struct costs costs;
    entropy_costs(entropy, seen, &costs);
    uint32_t nliterals = 1, literals_cost = 8 * COST_OF_BIT;
    for (unsigned byte = 0; byte < 256; byte++) {
        nliterals += seen->counts[byte];
        literals_cost += seen->counts[byte] * costs.of[byte];
    }
    int32_t further_cost = (int32_t)min_u64(literals_cost / nliterals, MAX_FURTHER_COST);
    for (int32_t length = MIN_MATCH_NBYTES; length < LONG_MATCH_NBYTES; length++) {
        lazy->length_gains[length] = (length - MIN_MATCH_NBYTES) * further_cost -
                                     costs.of[token_symbol(lazy->length_tokens[length])];
    }
    memcpy(lazy->literal_costs, costs.of, sizeof lazy->literal_costs);
    for (unsigned octave = 0; octave < DISTANCE_NOCTAVES; octave++) {
        const uint8_t *pair = &costs.of[FIRST_DISTANCE_SYMBOL + 2 * octave];
        lazy->octave_costs[octave] = (pair[0] + pair[1]) / 2;
    }
}

static inline struct choice weigh(const struct lazy *lazy, size_t start, size_t length,
                                  size_t distance)
{
    return (struct choice){start, start + length, distance,
                           lazy->length_gains[min_u64(length, LONG_MATCH_NBYTES)] -
                               lazy->octave_costs[floor_log2(distance)]};
}

static inline struct choice follow_link(const struct lazy *lazy, const struct window *window,
                                        size_t tier, size_t at)
{
    size_t from = window->tiers[tier].links[at];
    return weigh(lazy, at, window_match_nbytes(window, at, from), at - from);
}

static inline bool beats_literals(const struct lazy *lazy, struct choice choice,
                                  const uint8_t *bytes)
{
    const uint8_t *costs = lazy->literal_costs;
    return choice.gain + costs[bytes[0]] + costs[bytes[1]] + costs[bytes[2]] > 0;
}

/* Looks for a match that starts with `held` or a byte later, and ends later. It must hold the gram
 * that ends just past `held`, whose links lead to it sooner than those at its start. */
ALWAYS_INLINE void try_tier(const struct lazy *lazy, const struct window *window,
                            const struct tier *tier, unsigned depth, struct choice held,
                            struct choice *best)
{
    size_t second = held.start + 1;
    size_t at =
        held.end > second + tier->gram_nbytes - 1 ? held.end + 1 - tier->gram_nbytes : second;
    size_t from = at;
    do {
        from = tier->links[from];
        size_t distance = at - from;
        if (distance > held.start)
            return;
        size_t length = window_match_nbytes(window, second, second - distance);
        if (second + length <= held.end)
            continue;
        bool covers_first = window->bytes[held.start] == window->bytes[held.start - distance];
        struct choice rival = weigh(lazy, second - covers_first, length + covers_first, distance);
        if (rival.gain - (covers_first ? 0 : LATER_START_COST) > best->gain)
            *best = rival;
    } while (--depth > 0);
}

ALWAYS_INLINE struct choice improve(const struct lazy *lazy, const struct window *window,
                                    unsigned ntiers, struct choice best)
{
    for (unsigned left = MAX_NTRIES; left > 0 && best.end < window->nbytes; left--) {
        struct choice held = best;
        if (ntiers > 1)
            try_tier(lazy, window, &window->tiers[0], 1, held, &best);
        try_tier(lazy, window, &window->tiers[ntiers - 1], lazy->effort.depth, held, &best);
        if (best.end == held.end)
            break;
    }
    return best;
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

/* Parses from `mark` up to `stop`, or to the end of a match that crosses it. Returns the number of
 * litlens up to there. */
ALWAYS_INLINE uint32_t parse_span(const struct lazy *lazy, const struct window *window,
                                  unsigned ntiers, struct tokens *tokens, struct mark mark,
                                  size_t stop)
{
    const uint8_t *bytes = window->bytes;
    const uint16_t *links = window->tiers[0].links;
    uint32_t gram_mask = UINT32_MAX >> 8 * (4 - window->tiers[0].gram_nbytes);
    uint32_t *litlens = tokens->litlens + mark.nlitlens;
    uint32_t *distances = tokens->distances + mark.ndistances;
    size_t parsed = mark.nbytes;
    for (size_t at = max_u64(parsed, 1); at < stop; at++) {
        if ((load_le32(bytes + at) ^ load_le32(bytes + links[at])) & gram_mask)
            continue;
        struct choice best = follow_link(lazy, window, 0, at);
        if (ntiers > 1) {
            struct choice rival = follow_link(lazy, window, 1, at);
            best = rival.gain > best.gain ? rival : best;
        }
        if (!beats_literals(lazy, best, bytes + at))
            continue;
        best = improve(lazy, window, ntiers, best);
        while (best.start > max_u64(parsed, best.distance) &&
               bytes[best.start - 1] == bytes[best.start - 1 - best.distance])
            best.start--;
        size_t length = min_u64(best.end, window->nbytes) - best.start;
        if (RARELY(length < MIN_MATCH_NBYTES))
            break;

        litlens = put_literals(litlens, bytes + parsed, best.start - parsed);
        *litlens++ = RARELY(length >= LONG_MATCH_NBYTES) ? token_of_length(length)
                                                         : lazy->length_tokens[length];
        *distances++ = token_of_distance(best.distance);
        parsed = best.start + length;
        at = parsed - 1;
    }
    if (parsed < stop)
        litlens = put_literals(litlens, bytes + parsed, stop - parsed);
    return (uint32_t)(litlens - tokens->litlens);
}

/* The first span has only its own bytes, and a guess, to go by. */
static void guess_counts(struct histogram *seen, const struct window *window)
{
    memset(seen, 0, sizeof *seen);
    for (size_t at = 0; at < min_u64(window->nbytes, SAMPLE_NBYTES); at++)
        seen->counts[window->bytes[at]]++;
    for (unsigned i = 0; i < LENGTH_NSYMBOLS; i++)
        seen->counts[FIRST_LENGTH_SYMBOL + i] = 256 / (i + 1);
    for (unsigned i = 0; i < DISTANCE_NSYMBOLS; i++)
        seen->counts[FIRST_DISTANCE_SYMBOL + i] = 8;
}

void lazy_init(struct lazy *lazy)
{
    for (uint32_t length = 0; length < MIN_MATCH_NBYTES; length++)
        lazy->length_gains[length] = INT16_MIN;
    lazy->length_gains[LONG_MATCH_NBYTES] = INT16_MAX;
    for (uint32_t length = MIN_MATCH_NBYTES; length < LONG_MATCH_NBYTES; length++)
        lazy->length_tokens[length] = token_of_length(length);
}

void lazy_parse(struct lazy *lazy, const struct window *window, const struct lazy_effort *effort,
                const struct entropy *entropy, struct tokens *tokens, struct split *split)
{
    lazy->effort = *effort;
    struct histogram seen;
    guess_counts(&seen, window);

    split_clear(split);
    for (struct mark mark = {0}; mark.nbytes < window->nbytes; mark = split_end(split)) {
        fit_gains(lazy, entropy, &seen);
        size_t stop = min_u64(mark.nbytes + effort->span_nbytes, window->nbytes);
        /* A constant count of tiers lets the compiler keep each rival in registers. */
        uint32_t nlitlens = window->ntiers == 1 ? parse_span(lazy, window, 1, tokens, mark, stop)
                                                : parse_span(lazy, window, 2, tokens, mark, stop);
        split_append(split, tokens, nlitlens);
        for (unsigned symbol = 0; symbol < NSYMBOLS; symbol++)
            seen.counts[symbol] /= 2;
        histogram_add(&seen, &split->histograms[split->nspans - 1]);
    }
}
