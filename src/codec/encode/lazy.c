#include "codec/encode/lazy.h"

#include "codec/encode/tolls.h"

enum {
    LATER_START_COST = COST_OF_BIT, /* a rival that leaves a literal behind must gain this more */
    MAX_FURTHER_COST = 5 * COST_OF_BIT,    /* of a byte that another match would likely cover */
    FURTHER_MARGIN_COST = 2 * COST_OF_BIT, /* and no more than this above the mean of all bytes */
    MAX_NTRIES = 8,                        /* to improve one match */
    NBYTES_PER_LINK = 4,                   /* of a match, that earn it a deeper search */
    FIRST_SPAN_NBYTES = 1024,

    /* A literal is cheap only while matches leave it common, so its real cost would keep it so. */
    MIN_LITERAL_COST = 13 * COST_OF_BIT / 4,
};

struct choice {
    size_t start, end, distance;
    int32_t gain;
};

/* What it saves to cover one more byte with a match. */
static int32_t cost_of_further_byte(const struct costs *costs, const struct histogram *seen,
                                    enum content content)
{
    uint32_t nliterals = 1, literals_cost = 8 * COST_OF_BIT;
    for (unsigned byte = 0; byte < 256; byte++) {
        nliterals += seen->counts[byte];
        literals_cost += seen->counts[byte] * costs->of[byte];
    }
    uint32_t cost = min_u64(literals_cost / nliterals, MAX_FURTHER_COST);

    /* Where bytes are cheap, a far match that gains a few locks all the later records into far
     * matches too, though the one before would serve them. Columns of numbers are the worst. */
    uint32_t nbytes = nliterals;
    for (unsigned i = 0; i < LENGTH_NSYMBOLS; i++)
        nbytes += seen->counts[FIRST_LENGTH_SYMBOL + i] * length_ranges[i].base;
    uint32_t total = costs_total(costs, seen);
    return (int32_t)min_u64(cost, content == CONTENT_NUMBERS
                                      ? total / 4 * 3 / nbytes
                                      : total / nbytes + FURTHER_MARGIN_COST);
}

/* Slots tell octaves apart without a bit scan, which is slow on AMD's CPUs. */
static inline size_t distance_slot(size_t distance)
{
    return min_u64(distance, 256) + distance / 256;
}

static void fit_gains(struct lazy *lazy, const struct entropy *entropy,
                      const struct histogram *seen, enum content content)
{
    /* Only extra bits tell distances apart, or those that came first would stay the cheapest. */
    struct costs costs;
    entropy_costs(entropy, seen, &costs);
    costs_flatten(&costs, seen, FIRST_DISTANCE_SYMBOL, DISTANCE_NSYMBOLS, 4);
    costs_flatten(&costs, seen, FIRST_LENGTH_SYMBOL, LENGTH_NSYMBOLS, 1);

    int32_t further_cost = cost_of_further_byte(&costs, seen, content);
    for (int32_t length = MIN_MATCH_NBYTES; length < LONG_MATCH_NBYTES; length++) {
        lazy->length_gains[length] = (length - MIN_MATCH_NBYTES) * further_cost -
                                     costs.of[token_symbol(lazy->length_tokens[length])];
    }
    for (unsigned byte = 0; byte < 256; byte++)
        lazy->literal_costs[byte] = max_u64(costs.of[byte], MIN_LITERAL_COST);
    for (unsigned octave = 0; octave < DISTANCE_NOCTAVES; octave++) {
        size_t first = distance_slot(1U << octave), last = distance_slot((2U << octave) - 1);
        memset(lazy->distance_costs + first,
               costs.of[FIRST_DISTANCE_SYMBOL + 2 * octave] + MATCH_TOLL, last + 1 - first);
    }
}

static inline struct choice weigh(const struct lazy *lazy, size_t start, size_t length,
                                  size_t distance)
{
    return (struct choice){start, start + length, distance,
                           lazy->length_gains[min_u64(length, LONG_MATCH_NBYTES)] -
                               lazy->distance_costs[distance_slot(distance)]};
}

static inline struct choice better(struct choice held, struct choice rival)
{
    return rival.gain > held.gain ? rival : held;
}

static inline struct choice follow_link(const struct lazy *lazy, const struct window *window,
                                        size_t tier, size_t at)
{
    size_t from = window->tiers[tier].links[at];
    return weigh(lazy, at, window_match_nbytes(window, at, from), at - from);
}

/* Short grams may never lead to a long repeat, such as the flat part of a texture. But the parse
 * repeats with the data, so it comes to the same 16 bytes again. */
static inline struct choice try_earlier_start(struct lazy *lazy, const struct window *window,
                                              struct choice held)
{
    const uint8_t *bytes = window->bytes;
    uint16_t *entry =
        &lazy->starts[window_hash(bytes + held.start, VECTOR_NBYTES, 2) >> (64 - LAZY_HASH_NBITS)];
    size_t from = *entry;
    *entry = (uint16_t)held.start;
    if (!RARELY(vector_common_nbytes(bytes + held.start, bytes + from) == VECTOR_NBYTES))
        return held;
    return better(held, weigh(lazy, held.start, window_match_nbytes(window, held.start, from),
                              held.start - from));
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
        unsigned depth = min_u64(lazy->min_depth + (held.end - held.start) / NBYTES_PER_LINK,
                                 lazy->effort.max_depth);
        try_tier(lazy, window, &window->tiers[ntiers - 1], depth, held, &best);
        if (best.end == held.end)
            break;
    }
    return best;
}

/* A match that stops inside a run needs a second one for the rest. If the run is nearly all of it,
 * as in sparse data, literals and the run alone are cheaper. */
static inline struct choice try_run(const struct window *window, struct choice held)
{
    const uint8_t *last = window->bytes + held.end - 1;
    size_t start = held.start + MIN_MATCH_NBYTES;
    if (!RARELY(load_le32(last) == load_le32(last + 1)) || held.end >= window->nbytes ||
        start + MIN_MATCH_NBYTES > held.end)
        return held;
    size_t end = start + window_match_nbytes(window, start, start - 1);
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

/* Parses from `mark` up to `stop`, or to the end of a match that crosses it. Returns the number of
 * litlens up to there. */
ALWAYS_INLINE uint32_t parse_span(struct lazy *lazy, const struct window *window, unsigned ntiers,
                                  struct tokens *tokens, struct mark mark, size_t stop)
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
        if (ntiers > 1)
            best = better(best, follow_link(lazy, window, 1, at));
        if (!beats_literals(lazy, best, bytes + at))
            continue;
        if (ntiers == 1)
            best = try_earlier_start(lazy, window, best);
        best = try_run(window, improve(lazy, window, ntiers, best));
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
    for (size_t at = 0; at < min_u64(window->nbytes, FIRST_SPAN_NBYTES); at++)
        seen->counts[window->bytes[at]]++;
    for (unsigned i = 0; i < LENGTH_NSYMBOLS; i++)
        seen->counts[FIRST_LENGTH_SYMBOL + i] = 256 / (i + 1);
    for (unsigned i = 0; i < DISTANCE_NSYMBOLS; i++)
        seen->counts[FIRST_DISTANCE_SYMBOL + i] = 8;
}

void lazy_init(struct lazy *lazy, const struct lazy_effort *effort)
{
    lazy->effort = *effort;
    for (uint32_t length = 0; length < MIN_MATCH_NBYTES; length++)
        lazy->length_gains[length] = INT16_MIN;
    lazy->length_gains[LONG_MATCH_NBYTES] = INT16_MAX;
    for (uint32_t length = MIN_MATCH_NBYTES; length < LONG_MATCH_NBYTES; length++)
        lazy->length_tokens[length] = token_of_length(length);
}

/* Spans start short, so that real counts soon replace the guess. Then they keep to a grid, as the
 * planes and fields of a filtered tile do. */
static size_t span_stop(const struct lazy *lazy, const struct window *window, size_t start)
{
    size_t nbytes = min_u64(max_u64(FIRST_SPAN_NBYTES, 3 * start), lazy->effort.span_nbytes);
    size_t line = round_up(start + FIRST_SPAN_NBYTES / 2, lazy->effort.span_nbytes);
    return min_u64(min_u64(start + nbytes, line), window->nbytes);
}

void lazy_parse(struct lazy *lazy, const struct window *window, const struct entropy *entropy,
                struct tokens *tokens, struct split *split)
{
    struct histogram seen;
    guess_counts(&seen, window);
    /* With few values, even the last tier's grams are common. */
    bool is_crowded = window->content == CONTENT_SYMBOLS;
    lazy->min_depth = max_u64(lazy->effort.min_depth, is_crowded * lazy->effort.max_depth / 4);
    memset(lazy->starts, 0, sizeof lazy->starts);

    split_clear(split);
    for (struct mark mark = {0}; mark.nbytes < window->nbytes; mark = split_end(split)) {
        fit_gains(lazy, entropy, &seen, window->content);
        size_t stop = span_stop(lazy, window, mark.nbytes);
        /* A constant count of tiers lets the compiler keep each rival in registers. */
        uint32_t nlitlens = window->ntiers == 1 ? parse_span(lazy, window, 1, tokens, mark, stop)
                                                : parse_span(lazy, window, 2, tokens, mark, stop);
        split_append(split, tokens, nlitlens);
        for (unsigned symbol = 0; symbol < NSYMBOLS; symbol++)
            seen.counts[symbol] /= 2;
        histogram_add(&seen, &split->histograms[split->nspans - 1]);
    }
}
