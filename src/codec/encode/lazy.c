#include "codec/encode/lazy.h"

#include "codec/encode/habits.h"

enum {
    MAX_NTRIES = 8,    /* to improve one match */
    CROWDED_DEPTH = 4, /* which every level allows where grams are common */
    FIRST_SPAN_NBYTES = 1024,
    TRIAL_NBYTES = 3072,
    TRIAL_WEIGHT = 16,
    TRIAL_SPACING = 3, /* each trial is at least this many times as far into the tile as the last */
};

struct choice {
    size_t start, end, distance;
    int32_t gain;
};

static inline struct choice weigh(const struct lazy *lazy, size_t start, size_t length,
                                  size_t distance)
{
    return (struct choice){start, start + length, distance,
                           gain_of_match(&lazy->gains, length, distance)};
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
    /* A trial leaves starts that are still to come. */
    if (!RARELY(vector_common_nbytes(bytes + held.start, bytes + from) == VECTOR_NBYTES) ||
        from >= held.start)
        return held;
    return better(held, weigh(lazy, held.start, window_match_nbytes(window, held.start, from),
                              held.start - from));
}

static inline bool beats_literals(const struct lazy *lazy, struct choice choice,
                                  const uint8_t *bytes)
{
    const uint8_t *costs = lazy->gains.literal_costs;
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
    for (size_t from = tier->links[at]; from > 0; from = tier->links[from]) {
        /* Any distance that is in reach may be measured, which spares a branch. */
        size_t distance = min_u64(at - from, held.start);
        size_t length = window_match_nbytes(window, second, second - distance);
        if (second + length > held.end) {
            bool covers_first = window->bytes[held.start] == window->bytes[held.start - distance];
            struct choice rival =
                weigh(lazy, second - covers_first, length + covers_first, distance);
            if (rival.gain - (covers_first ? 0 : lazy->gains.later_start_cost) > best->gain)
                *best = rival;
        }
        if (--depth == 0)
            break;
    }
}

ALWAYS_INLINE struct choice improve(const struct lazy *lazy, const struct window *window,
                                    unsigned ntiers, struct choice best)
{
    for (unsigned left = MAX_NTRIES; left > 0 && best.end < window->nbytes; left--) {
        struct choice held = best;
        size_t length = held.end - held.start;
        unsigned depth = min_u64(lazy->min_depth + (length >> lazy->depth_shift), lazy->max_depth);

        /* The second tier leads to every rival of a match that is as long as its grams. A shorter
         * one has few there. */
        if (ntiers > 1 && length < window->tiers[1].gram_nbytes) {
            try_tier(lazy, window, &window->tiers[0], 1, held, &best);
            depth = min_u64(depth, lazy->min_depth + 1);
        }
        try_tier(lazy, window, &window->tiers[ntiers - 1], depth, held, &best);
        if (best.end == held.end)
            break;
    }
    return best;
}

/* A match that stops among zeros needs a second one for the rest. If they are nearly all of it, as
 * in sparse data, literals and the run of zeros alone are cheaper. */
static inline struct choice try_run(const struct window *window, struct choice held)
{
    size_t start = held.start + MIN_MATCH_NBYTES;
    if (!RARELY(load_le32(window->bytes + held.end - 1) == 0) || held.end >= window->nbytes ||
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
ALWAYS_INLINE uint32_t parse_tiers(struct lazy *lazy, const struct window *window, unsigned ntiers,
                                   struct tokens *tokens, struct mark mark, size_t stop)
{
    const uint8_t *bytes = window->bytes;
    uint32_t gram_mask = window_gram_mask(window);
    uint32_t *litlens = tokens->litlens + mark.nlitlens;
    uint32_t *distances = tokens->distances + mark.ndistances;
    size_t parsed = mark.nbytes;
    for (size_t at = max_u64(parsed, 1); at < stop; at++) {
        if (!window_gram_repeats(window, gram_mask, at))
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
        *distances++ = (uint32_t)best.distance;
        parsed = best.start + length;
        at = parsed - 1;
    }
    tokens_convert_distances(tokens->distances + mark.ndistances, distances);
    if (parsed < stop)
        litlens = put_literals(litlens, bytes + parsed, stop - parsed);
    return (uint32_t)(litlens - tokens->litlens);
}

static uint32_t parse_span(struct lazy *lazy, const struct window *window, struct tokens *tokens,
                           struct mark mark, size_t stop)
{
    /* A constant count of tiers lets the compiler keep each rival in registers. */
    return window->ntiers == 1 ? parse_tiers(lazy, window, 1, tokens, mark, stop)
                               : parse_tiers(lazy, window, 2, tokens, mark, stop);
}

/* Its symbols will share a code with those seen before, so these count a little too. */
static uint32_t cost_of_trial(const struct entropy *entropy, const struct histogram *trial,
                              const struct histogram *seen)
{
    _Static_assert(TRIAL_WEIGHT * TRIAL_NBYTES < TILE_NBYTES, "the sum suits entropy_log");
    struct histogram both;
    for (unsigned symbol = 0; symbol < NSYMBOLS; symbol++)
        both.counts[symbol] = TRIAL_WEIGHT * trial->counts[symbol] + seen->counts[symbol];
    struct costs costs;
    entropy_costs(entropy, &both, &costs);
    return costs_total(&costs, trial);
}

/* Records that are all alike go on as they start, so a few of them show which manner suits. */
static enum manner try_manners(struct lazy *lazy, const struct window *window,
                               const struct entropy *entropy, const struct histogram *seen,
                               struct tokens *tokens, struct mark mark)
{
    enum manner best = MANNER_ADAPTIVE;
    uint64_t best_cost = UINT64_MAX;
    for (enum manner manner = 0; manner < NMANNERS; manner++) {
        gains_fit(&lazy->gains, manner, entropy, seen, window->content);
        uint32_t nlitlens = parse_span(lazy, window, tokens, mark, mark.nbytes + TRIAL_NBYTES);
        struct histogram histogram;
        struct mark end = histogram_count(&histogram, tokens, mark, nlitlens - mark.nlitlens);
        uint64_t cost = (uint64_t)cost_of_trial(entropy, &histogram, seen) * TILE_NBYTES /
                        (end.nbytes - mark.nbytes);
        if (cost < best_cost) {
            best = manner;
            best_cost = cost;
        }
    }
    return best;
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

static void fit_depths(struct lazy *lazy, enum content content, bool is_regular)
{
    /* With few values, even the last tier's grams are common. */
    bool is_crowded = content == CONTENT_SYMBOLS;
    lazy->min_depth = max_u64(lazy->effort.min_depth, is_crowded * lazy->effort.max_depth / 4);
    lazy->max_depth = max_u64(lazy->effort.max_depth, is_crowded || is_regular ? CROWDED_DEPTH : 1);

    /* A match earns a link for every two bytes, or in text, whose phrases recur more, for each. */
    lazy->depth_shift = content != CONTENT_WORDS && content != CONTENT_NUMBERS;
}

void lazy_parse(struct lazy *lazy, const struct window *window, const struct entropy *entropy,
                struct tokens *tokens, struct split *split)
{
    struct histogram seen;
    guess_counts(&seen, window);
    memset(lazy->starts, 0, sizeof lazy->starts);

    split_clear(split);
    enum manner manner = MANNER_ADAPTIVE;
    size_t next_trial = TRIAL_NBYTES;
    for (struct mark mark = {0}; mark.nbytes < window->nbytes; mark = split_end(split)) {
        bool is_regular = habits_end_regular(tokens, split);
        fit_depths(lazy, window->content, is_regular);
        if (!is_regular) {
            manner = MANNER_ADAPTIVE;
        } else if (mark.nbytes >= next_trial && mark.nbytes + 4 * TRIAL_NBYTES < window->nbytes) {
            manner = try_manners(lazy, window, entropy, &seen, tokens, mark);
            next_trial = TRIAL_SPACING * (size_t)mark.nbytes;
        }
        gains_fit(&lazy->gains, manner, entropy, &seen, window->content);
        size_t stop = span_stop(lazy, window, mark.nbytes);
        split_append(split, tokens, parse_span(lazy, window, tokens, mark, stop));
        for (unsigned symbol = 0; symbol < NSYMBOLS; symbol++)
            seen.counts[symbol] /= 2;
        histogram_add(&seen, &split->histograms[split->nspans - 1]);
    }
}
