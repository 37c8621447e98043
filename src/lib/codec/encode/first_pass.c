#include "codec/encode/first_pass.h"

enum span_class {
    SPAN_ORDINARY,

    /* Short matches are so common that the nearest is seldom the best, so the lazy parser gets a
     * second hash chain. */
    SPAN_DENSE,

    /* Records that are all alike, such as a mesh's vertices or indices. Each choice repeats in all
     * the later records, so the slower forward parser pays. */
    SPAN_REGULAR,

    /* The rest of a plane whose matches have not paid. A plane is of one kind throughout, but other
     * data may change at any time, so there only whole blocks are judged. */
    SPAN_LITERAL,
};

enum {
    FIRST_SPAN_NBYTES = 1024,
    SPAN_GROWTH = 3, /* a span has at most this many times the bytes before it */

    SECOND_HASH_NBYTES = 7, /* of a second chain, where the level has none */

    MIN_FORWARD_DEPTH = 4,
    MAX_FORWARD_DEPTH = 12,
    LAZY_DEPTH_PER_FORWARD_DEPTH = 4,
};

/* The signs of each class. */
enum {
    SAMPLE_NMATCHES = 128,

    /* With fewer matches than these allow, their choice matters little. */
    MAX_NLITERALS_PER_MATCH = 5,
    MAX_NBYTES_PER_MATCH = 40,

    /* Regular records keep reusing the distance of a recent match. */
    NRECENT_MATCHES = 6, /* as many as one record may take */
    MIN_REUSED_PERCENT = 71,

    /* Records of 32-bit fields have aligned distances. So have textures, which gain nothing, but
     * most of their matches are of 3 or 4 bytes. */
    FIELD_NBYTES = 4,
    MIN_ALIGNED_PERCENT = 75,
    FIELDS_MAX_NLITERALS_PER_MATCH = 4,
    FIELDS_MAX_SHORT_PERCENT = 50,

    /* Short matches may cover nearly all of a span. If many have just 3 bytes, as in sound, no
     * search would find longer ones. */
    COVERED_MAX_LITERALS_PERCENT = 150, /* of the matches */
    COVERED_MAX_NBYTES_PER_MATCH = 8,
    COVERED_MAX_SHORTEST_PERCENT = 30,
    SOLID_MAX_LITERALS_PERCENT = 25, /* with so few literals, longer matches count as short */
    SOLID_MAX_NBYTES_PER_MATCH = 16,
};

/* The last span's counts, and a sample of the latest distances. */
struct span_stats {
    uint32_t nbytes, nliterals, nmatches;
    const uint32_t *length_counts; /* by symbol */
    const uint32_t *distances;     /* NRECENT_MATCHES more come before these */
    uint32_t ndistances;
};

static bool reuses_distances(const struct span_stats *stats)
{
    uint32_t nreused = 0;
    for (size_t i = 0; i < stats->ndistances; i++) {
        const uint32_t *distance = stats->distances + i;
        bool is_reused = false;
#pragma GCC unroll NRECENT_MATCHES
        for (int back = 1; back <= NRECENT_MATCHES; back++)
            is_reused |= *distance == distance[-back];
        nreused += is_reused;
    }
    return 100 * nreused > MIN_REUSED_PERCENT * stats->ndistances;
}

static bool has_fields(const struct span_stats *stats)
{
    uint32_t nshort = stats->length_counts[0] + stats->length_counts[1];
    if (stats->nliterals >= FIELDS_MAX_NLITERALS_PER_MATCH * stats->nmatches ||
        100 * nshort >= FIELDS_MAX_SHORT_PERCENT * stats->nmatches)
        return false;
    uint32_t naligned = 0;
    for (size_t i = 0; i < stats->ndistances; i++)
        naligned += token_distance(stats->distances[i]) % FIELD_NBYTES == 0;
    return 100 * naligned > MIN_ALIGNED_PERCENT * stats->ndistances;
}

static bool is_covered_by_short_matches(const struct span_stats *stats)
{
    uint32_t nmatches = stats->nmatches;
    bool is_solid = 100 * stats->nliterals < SOLID_MAX_LITERALS_PERCENT * nmatches;
    uint32_t short_nbytes = is_solid ? SOLID_MAX_NBYTES_PER_MATCH : COVERED_MAX_NBYTES_PER_MATCH;
    return 100 * stats->nliterals < COVERED_MAX_LITERALS_PERCENT * nmatches &&
           stats->nbytes < short_nbytes * nmatches &&
           100 * stats->length_counts[0] < COVERED_MAX_SHORTEST_PERCENT * nmatches;
}

static enum span_class classify_last_span(const struct first_pass_effort *effort,
                                          const struct tokens *tokens, const struct split *split)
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
    if (reuses_distances(&stats))
        return SPAN_REGULAR;
    bool is_dense = has_fields(&stats) ||
                    (!effort->ignores_short_matches && is_covered_by_short_matches(&stats));
    return is_dense ? SPAN_DENSE : SPAN_ORDINARY;
}

/* The first span has only its own bytes to go by, and a guess that short matches are commoner. */
static void guess_counts(struct histogram *seen, const struct match_finder *finder)
{
    enum {
        SHORTEST_LENGTH_COUNT = 256,
        DISTANCE_COUNT = 8,
    };
    memset(seen, 0, sizeof *seen);
    for (size_t at = 0; at < min_u64(finder->nbytes, FIRST_SPAN_NBYTES); at++)
        seen->counts[finder->bytes[at]]++;
    for (unsigned i = 0; i < LENGTH_NSYMBOLS; i++)
        seen->counts[FIRST_LENGTH_SYMBOL + i] = SHORTEST_LENGTH_COUNT / (i + 1);
    for (unsigned i = 0; i < DISTANCE_NSYMBOLS; i++)
        seen->counts[FIRST_DISTANCE_SYMBOL + i] = DISTANCE_COUNT;
}

/* Spans start short, so that real counts soon replace the guess. */
static size_t latest_stop(size_t start)
{
    return start + max_u64(FIRST_SPAN_NBYTES, SPAN_GROWTH * start);
}

static uint32_t parse_span(const struct first_pass_effort *effort, enum span_class class,
                           struct lazy *lazy, const struct match_finder *finder,
                           const struct span *span, struct tokens *tokens)
{
    if (class == SPAN_LITERAL)
        return repeats_parse(&lazy->repeats, finder->bytes, finder->nbytes, span->start, span->stop,
                             tokens);
    if (class != SPAN_REGULAR)
        return lazy_parse(lazy, finder, span, tokens);
    unsigned depth = MIN_FORWARD_DEPTH + effort->lazy.max_depth / LAZY_DEPTH_PER_FORWARD_DEPTH;
    return forward_parse(finder, span, min_u64(depth, MAX_FORWARD_DEPTH), tokens);
}

void first_pass_parse(const struct first_pass_effort *effort, struct lazy *lazy,
                      struct match_finder *finder, const struct encoder_cuts *cuts,
                      const struct entropy *entropy, struct tokens *tokens, struct split *split)
{
    unsigned usual_nchains = finder->nchains;
    struct histogram seen;
    guess_counts(&seen, finder);
    memset(lazy->starts, 0, sizeof lazy->starts);
    lazy->repeats.next_insert = 0;
    split_clear(split);

    size_t literal_part = SIZE_MAX; /* the start of one whose matches have not paid */
    for (enum span_class class = SPAN_ORDINARY; split_end(split).nbytes < finder->nbytes;
         class = classify_last_span(effort, tokens, split)) {
        struct span span = {.start = split_end(split), .seen = &seen, .nchains = usual_nchains};
        size_t grid_nbytes = effort->span_nbytes;
        if (class != SPAN_ORDINARY) {
            /* Records gain much from fresh costs, so their spans are short. */
            grid_nbytes = min_u64(grid_nbytes, FORWARD_GRID_NBYTES);
            span.nchains = 2;
        }
        if (finder->nchains < span.nchains)
            finder_add_chain(finder, SECOND_HASH_NBYTES);
        struct span_limits limits = split_next_limits(split, cuts, grid_nbytes, finder->nbytes);
        span.stop = min_u64(limits.stop, latest_stop(span.start.nbytes));
        if (limits.part_start == literal_part)
            class = SPAN_LITERAL;
        entropy_costs(entropy, &seen, &span.costs);
        split_append(split, tokens, parse_span(effort, class, lazy, finder, &span, tokens));

        bool is_literal = class == SPAN_LITERAL
                              ? split_end(split).ndistances == span.start.ndistances
                              : cuts->count > 0 &&
                                    span.stop - span.start.nbytes > FIRST_SPAN_NBYTES &&
                                    split_drop_matches(split, split->nspans - 1, false, entropy,
                                                       finder->bytes, tokens);
        literal_part = is_literal ? limits.part_start : SIZE_MAX;

        for (unsigned symbol = 0; symbol < NSYMBOLS; symbol++)
            seen.counts[symbol] /= 2;
        histogram_add(&seen, &split->histograms[split->nspans - 1]);
    }
}
