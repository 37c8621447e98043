#include "codec/encode/first_pass.h"

enum {
    NRECENT_MATCHES = 6, /* as many as a record may take */
    SAMPLE_NMATCHES = 128,
    FIELD_NBYTES = 4,

    /* With fewer matches than these allow, their choice matters little. */
    MAX_NLITERALS_PER_MATCH = 5,
    MAX_NBYTES_PER_MATCH = 128,
    MAX_NBYTES_PER_REUSE = 32,

    /* Of matches, which reuse a recent distance. */
    ALIKE_PERCENT = 71,
    COVERED_ALIKE_PERCENT = 55, /* where most matches follow another directly */
    THROUGHOUT_PERCENT = 55,
    MIXED_THROUGHOUT_PERCENT = 75, /* several blocks may be records of several kinds */

    ALIGNED_PERCENT = 75,
    MAX_NFIELD_LENGTHS = 6,
    LONG_TOKEN_NBYTES = 7, /* tokens this long are so few that a better parse takes little time */
};

/* The last span's counts, and a sample of the latest distances. */
struct look {
    uint32_t nbytes, nliterals, nmatches;
    const uint32_t *length_counts; /* by symbol */
    const uint32_t *distances;
    uint32_t ndistances, nreuses;
};

/* NRECENT_MATCHES more distances must come before these. */
static uint32_t count_reuses(const uint32_t *distances, size_t ndistances)
{
    uint32_t nreuses = 0;
    for (const uint32_t *distance = distances; distance < distances + ndistances; distance++) {
        bool is_reuse = false;
#pragma GCC unroll NRECENT_MATCHES
        for (int back = 1; back <= NRECENT_MATCHES; back++)
            is_reuse |= *distance == distance[-back];
        nreuses += is_reuse;
    }
    return nreuses;
}

static bool reuses_distances(const struct look *look)
{
    unsigned percent = 2 * look->nliterals < look->nmatches ? COVERED_ALIKE_PERCENT : ALIKE_PERCENT;
    return 100 * look->nreuses > percent * look->ndistances;
}

/* Two lengths drawn from n that are equally common agree once in n times. */
static bool has_few_lengths(const struct look *look)
{
    uint64_t nagreeing = 0;
    for (unsigned i = 0; i < LENGTH_NSYMBOLS; i++)
        nagreeing += (uint64_t)look->length_counts[i] * look->length_counts[i];
    return MAX_NFIELD_LENGTHS * nagreeing > (uint64_t)look->nmatches * look->nmatches;
}

static bool is_aligned(const struct look *look)
{
    uint32_t naligned = 0;
    for (size_t i = 0; i < look->ndistances; i++)
        naligned += token_distance(look->distances[i]) % FIELD_NBYTES == 0;
    return 100 * naligned > ALIGNED_PERCENT * look->ndistances;
}

/* Textures are aligned too, but most of their matches are of 3 or 4 bytes. */
static bool has_fields(const struct look *look)
{
    uint32_t nshort = look->length_counts[0] + look->length_counts[1];
    return look->nliterals < 4 * look->nmatches && 2 * nshort < look->nmatches &&
           has_few_lengths(look) && is_aligned(look);
}

/* As in rotated matrices, where the lazy parser too often leaves a byte between two matches. A
 * texture has more literals. */
static bool has_random_fields(const struct look *look)
{
    return 4 * look->nliterals > 5 * look->nmatches && look->nliterals < 2 * look->nmatches &&
           4 * look->nreuses < look->ndistances;
}

/* Where many matches are as short as can be, as in sound, no search would find longer ones. */
static bool is_covered_by_short_matches(const struct look *look)
{
    uint32_t short_nbytes = 4 * look->nliterals < look->nmatches ? 16 : 8;
    return 2 * look->nliterals < 3 * look->nmatches &&
           look->nbytes < short_nbytes * look->nmatches &&
           10 * look->length_counts[0] < 3 * look->nmatches;
}

enum order order_at_end(const struct tokens *tokens, const struct split *split)
{
    struct mark start = split->marks[split->nspans - 1], end = split_end(split);
    if (end.ndistances < 2 * NRECENT_MATCHES)
        return ORDER_LOOSE;
    struct look look = {
        .nbytes = end.nbytes - start.nbytes,
        .nmatches = end.ndistances - start.ndistances,
        .length_counts = split->histograms[split->nspans - 1].counts + FIRST_LENGTH_SYMBOL,
        .ndistances = min_u64(end.ndistances - NRECENT_MATCHES, SAMPLE_NMATCHES),
    };
    look.nliterals = end.nlitlens - start.nlitlens - look.nmatches;
    look.distances = tokens->distances + end.ndistances - look.ndistances;

    if (look.nliterals >= MAX_NLITERALS_PER_MATCH * look.nmatches ||
        look.nbytes >= MAX_NBYTES_PER_MATCH * look.nmatches)
        return ORDER_LOOSE;
    look.nreuses = count_reuses(look.distances, look.ndistances);
    if (reuses_distances(&look))
        return ORDER_ALIKE;
    if (has_fields(&look)) {
        bool has_long_tokens = look.nbytes > LONG_TOKEN_NBYTES * (look.nliterals + look.nmatches);
        return has_long_tokens || has_random_fields(&look) ? ORDER_ALIKE : ORDER_FIELDS;
    }
    return is_covered_by_short_matches(&look) ? ORDER_COVERED : ORDER_LOOSE;
}

bool order_is_throughout(const struct tokens *tokens, const struct split *split)
{
    struct mark end = split_end(split);
    if (end.ndistances < NRECENT_MATCHES)
        return false;
    if (split->nspans == 1 && order_at_end(tokens, split) == ORDER_ALIKE)
        return true;
    uint32_t nreuses =
        count_reuses(tokens->distances + NRECENT_MATCHES, end.ndistances - NRECENT_MATCHES);
    unsigned percent = split->nspans == 1 ? THROUGHOUT_PERCENT : MIXED_THROUGHOUT_PERCENT;
    return 100 * nreuses > percent * end.ndistances && MAX_NBYTES_PER_REUSE * nreuses > end.nbytes;
}

enum {
    FIRST_SPAN_NBYTES = 1024,
    DENSE_GRAM_NBYTES = 6, /* of the second tier, if the level has none */
    ALIKE_GRAM_NBYTES = 8,
    MIN_FORWARD_DEPTH = 4,
    MAX_FORWARD_DEPTH = 12,
};

void sweep_init(struct sweep *sweep, const struct sweep_effort *effort)
{
    sweep->effort = *effort;
    lazy_init(&sweep->lazy, &effort->lazy);
    forward_init(&sweep->forward);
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

/* Spans start short, so that real counts soon replace the guess. Then they keep to a grid, as the
 * planes and fields of a filtered tile do. */
static size_t span_stop(const struct sweep *sweep, const struct window *window, bool is_near_order,
                        size_t start)
{
    size_t grid_nbytes = sweep->effort.span_nbytes;
    /* Order may come and go with the rows of a grid, and gains much from fresh costs. */
    if (is_near_order)
        grid_nbytes = min_u64(grid_nbytes, FORWARD_MAX_NBYTES);
    size_t nbytes = min_u64(max_u64(FIRST_SPAN_NBYTES, 3 * start), grid_nbytes);
    size_t line = round_up(start + FIRST_SPAN_NBYTES / 2, grid_nbytes);
    return min_u64(min_u64(start + nbytes, line), window->nbytes);
}

static uint32_t parse_span(struct sweep *sweep, struct window *window,
                           const struct entropy *entropy, const struct histogram *seen,
                           enum order order, struct tokens *tokens, struct mark mark, size_t stop)
{
    if (order != ORDER_LOOSE && window->ntiers == 1)
        window_link(window, order == ORDER_ALIKE ? ALIKE_GRAM_NBYTES : DENSE_GRAM_NBYTES);
    if (order == ORDER_ALIKE) {
        unsigned depth =
            min_u64(MIN_FORWARD_DEPTH + sweep->effort.lazy.max_depth / 4, MAX_FORWARD_DEPTH);
        forward_fit(&sweep->forward, entropy, seen, mark);
        return forward_parse(&sweep->forward, window, depth, tokens, mark, stop);
    }
    lazy_fit(&sweep->lazy, entropy, seen, window->content, order != ORDER_LOOSE);
    return lazy_parse(&sweep->lazy, window, tokens, mark, stop);
}

void sweep_parse(struct sweep *sweep, struct window *window, const struct entropy *entropy,
                 struct tokens *tokens, struct split *split)
{
    struct histogram seen;
    guess_counts(&seen, window);
    lazy_start(&sweep->lazy, window);
    split_clear(split);
    enum order order = ORDER_LOOSE, last_order = ORDER_LOOSE;
    for (struct mark mark = {0}; mark.nbytes < window->nbytes; mark = split_end(split)) {
        size_t stop = span_stop(sweep, window, order != ORDER_LOOSE || last_order != ORDER_LOOSE,
                                mark.nbytes);
        split_append(split, tokens,
                     parse_span(sweep, window, entropy, &seen, order, tokens, mark, stop));
        last_order = order;
        order = order_at_end(tokens, split);
        if (order < sweep->effort.least_order)
            order = ORDER_LOOSE;

        /* The lazy parser's first counts would pass its habit on. */
        if (split->nspans == 1 && last_order == ORDER_LOOSE && order == ORDER_ALIKE) {
            lazy_start(&sweep->lazy, window);
            split_clear(split);
            continue;
        }
        for (unsigned symbol = 0; symbol < NSYMBOLS; symbol++)
            seen.counts[symbol] /= 2;
        histogram_add(&seen, &split->histograms[split->nspans - 1]);
    }
}
