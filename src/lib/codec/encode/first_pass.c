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
    REGULAR_PERCENT = 71,
    COVERED_ALIKE_PERCENT = 55, /* where most matches follow another directly */
    THROUGHOUT_PERCENT = 55,
    MIXED_THROUGHOUT_PERCENT = 75, /* several blocks may be records of several kinds */

    ALIGNED_PERCENT = 75,
    MAX_NFIELD_LENGTHS = 6,
    LONG_TOKEN_NBYTES = 7, /* tokens this long are so few that a better parse takes little time */
};

/* The last span's counts, and a sample of the latest distances. */
struct span_stats {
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

static bool reuses_distances(const struct span_stats *stats)
{
    unsigned percent =
        2 * stats->nliterals < stats->nmatches ? COVERED_ALIKE_PERCENT : REGULAR_PERCENT;
    return 100 * stats->nreuses > percent * stats->ndistances;
}

/* Two lengths drawn from n that are equally common agree once in n times. */
static bool has_few_lengths(const struct span_stats *stats)
{
    uint64_t nagreeing = 0;
    for (unsigned i = 0; i < LENGTH_NSYMBOLS; i++)
        nagreeing += (uint64_t)stats->length_counts[i] * stats->length_counts[i];
    return MAX_NFIELD_LENGTHS * nagreeing > (uint64_t)stats->nmatches * stats->nmatches;
}

static bool is_aligned(const struct span_stats *stats)
{
    uint32_t naligned = 0;
    for (size_t i = 0; i < stats->ndistances; i++)
        naligned += token_distance(stats->distances[i]) % FIELD_NBYTES == 0;
    return 100 * naligned > ALIGNED_PERCENT * stats->ndistances;
}

/* Textures are aligned too, but most of their matches are of 3 or 4 bytes. */
static bool has_fields(const struct span_stats *stats)
{
    uint32_t nshort = stats->length_counts[0] + stats->length_counts[1];
    return stats->nliterals < 4 * stats->nmatches && 2 * nshort < stats->nmatches &&
           has_few_lengths(stats) && is_aligned(stats);
}

/* As in rotated matrices, where the lazy parser too often leaves a byte between two matches. A
 * texture has more literals. */
static bool has_random_fields(const struct span_stats *stats)
{
    return 4 * stats->nliterals > 5 * stats->nmatches && stats->nliterals < 2 * stats->nmatches &&
           4 * stats->nreuses < stats->ndistances;
}

/* Where many matches are as short as can be, as in sound, no search would find longer ones. */
static bool is_covered_by_short_matches(const struct span_stats *stats)
{
    uint32_t short_nbytes = 4 * stats->nliterals < stats->nmatches ? 16 : 8;
    return 2 * stats->nliterals < 3 * stats->nmatches &&
           stats->nbytes < short_nbytes * stats->nmatches &&
           10 * stats->length_counts[0] < 3 * stats->nmatches;
}

enum span_class classify_last_span(const struct tokens *tokens, const struct split *split)
{
    struct mark start = split->marks[split->nspans - 1], end = split_end(split);
    if (end.ndistances < 2 * NRECENT_MATCHES)
        return SPAN_ORDINARY;
    struct span_stats stats = {
        .nbytes = end.nbytes - start.nbytes,
        .nmatches = end.ndistances - start.ndistances,
        .length_counts = split->histograms[split->nspans - 1].counts + FIRST_LENGTH_SYMBOL,
        .ndistances = min_u64(end.ndistances - NRECENT_MATCHES, SAMPLE_NMATCHES),
    };
    stats.nliterals = end.nlitlens - start.nlitlens - stats.nmatches;
    stats.distances = tokens->distances + end.ndistances - stats.ndistances;

    if (stats.nliterals >= MAX_NLITERALS_PER_MATCH * stats.nmatches ||
        stats.nbytes >= MAX_NBYTES_PER_MATCH * stats.nmatches)
        return SPAN_ORDINARY;
    stats.nreuses = count_reuses(stats.distances, stats.ndistances);
    if (reuses_distances(&stats))
        return SPAN_REGULAR;
    if (has_fields(&stats)) {
        bool has_long_tokens =
            stats.nbytes > LONG_TOKEN_NBYTES * (stats.nliterals + stats.nmatches);
        return has_long_tokens || has_random_fields(&stats) ? SPAN_REGULAR : SPAN_FIELDS;
    }
    return is_covered_by_short_matches(&stats) ? SPAN_SHORT_MATCHES : SPAN_ORDINARY;
}

bool order_is_throughout(const struct tokens *tokens, const struct split *split)
{
    struct mark end = split_end(split);
    if (end.ndistances < NRECENT_MATCHES)
        return false;
    if (split->nspans == 1 && classify_last_span(tokens, split) == SPAN_REGULAR)
        return true;
    uint32_t nreuses =
        count_reuses(tokens->distances + NRECENT_MATCHES, end.ndistances - NRECENT_MATCHES);
    unsigned percent = split->nspans == 1 ? THROUGHOUT_PERCENT : MIXED_THROUGHOUT_PERCENT;
    return 100 * nreuses > percent * end.ndistances && MAX_NBYTES_PER_REUSE * nreuses > end.nbytes;
}

enum {
    FIRST_SPAN_NBYTES = 1024,
    DENSE_HASH_NBYTES = 6, /* of the second tier, if the level has none */
    REGULAR_HASH_NBYTES = 8,
    MIN_FORWARD_DEPTH = 4,
    MAX_FORWARD_DEPTH = 12,
};

void first_pass_init(struct first_pass *pass, const struct first_pass_effort *effort)
{
    pass->effort = *effort;
    lazy_init(&pass->lazy, &effort->lazy);
    forward_init(&pass->forward);
}

/* The first span has only its own bytes, and a guess, to go by. */
static void guess_counts(struct histogram *seen, const struct match_finder *finder)
{
    memset(seen, 0, sizeof *seen);
    for (size_t at = 0; at < min_u64(finder->nbytes, FIRST_SPAN_NBYTES); at++)
        seen->counts[finder->bytes[at]]++;
    for (unsigned i = 0; i < LENGTH_NSYMBOLS; i++)
        seen->counts[FIRST_LENGTH_SYMBOL + i] = 256 / (i + 1);
    for (unsigned i = 0; i < DISTANCE_NSYMBOLS; i++)
        seen->counts[FIRST_DISTANCE_SYMBOL + i] = 8;
}

/* Spans start short, so that real counts soon replace the guess. Then they keep to a grid, as the
 * planes and fields of a filtered tile do. */
static size_t span_stop(const struct first_pass *pass, const struct match_finder *finder,
                        bool is_near_records, size_t start)
{
    size_t grid_nbytes = pass->effort.span_nbytes;
    /* Order may come and go with the rows of a grid, and gains much from fresh costs. */
    if (is_near_records)
        grid_nbytes = min_u64(grid_nbytes, FORWARD_MAX_NBYTES);
    size_t nbytes = min_u64(max_u64(FIRST_SPAN_NBYTES, 3 * start), grid_nbytes);
    size_t line = round_up(start + FIRST_SPAN_NBYTES / 2, grid_nbytes);
    return min_u64(min_u64(start + nbytes, line), finder->nbytes);
}

static uint32_t parse_span(struct first_pass *pass, struct match_finder *finder,
                           const struct entropy *entropy, const struct histogram *seen,
                           enum span_class span_class, struct tokens *tokens, struct mark mark,
                           size_t stop)
{
    if (span_class != SPAN_ORDINARY && finder->nchains == 1)
        finder_add_chain(finder,
                         span_class == SPAN_REGULAR ? REGULAR_HASH_NBYTES : DENSE_HASH_NBYTES);
    if (span_class == SPAN_REGULAR) {
        unsigned depth =
            min_u64(MIN_FORWARD_DEPTH + pass->effort.lazy.max_depth / 4, MAX_FORWARD_DEPTH);
        forward_fit(&pass->forward, entropy, seen, mark);
        return forward_parse(&pass->forward, finder, depth, tokens, mark, stop);
    }
    lazy_fit(&pass->lazy, entropy, seen, finder->data_class, span_class != SPAN_ORDINARY);
    return lazy_parse(&pass->lazy, finder, tokens, mark, stop);
}

void first_pass_parse(struct first_pass *pass, struct match_finder *finder,
                      const struct entropy *entropy, struct tokens *tokens, struct split *split)
{
    struct histogram seen;
    guess_counts(&seen, finder);
    lazy_start(&pass->lazy, finder);
    split_clear(split);
    enum span_class span_class = SPAN_ORDINARY, last_class = SPAN_ORDINARY;
    for (struct mark mark = {0}; mark.nbytes < finder->nbytes; mark = split_end(split)) {
        size_t stop = span_stop(
            pass, finder, span_class != SPAN_ORDINARY || last_class != SPAN_ORDINARY, mark.nbytes);
        split_append(split, tokens,
                     parse_span(pass, finder, entropy, &seen, span_class, tokens, mark, stop));
        last_class = span_class;
        span_class = classify_last_span(tokens, split);
        if (span_class < pass->effort.least_class)
            span_class = SPAN_ORDINARY;

        /* The lazy parser's first counts would pass its habit on. */
        if (split->nspans == 1 && last_class == SPAN_ORDINARY && span_class == SPAN_REGULAR) {
            lazy_start(&pass->lazy, finder);
            split_clear(split);
            continue;
        }
        for (unsigned symbol = 0; symbol < NSYMBOLS; symbol++)
            seen.counts[symbol] /= 2;
        histogram_add(&seen, &split->histograms[split->nspans - 1]);
    }
}
