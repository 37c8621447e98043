#include "codec/encode/habits.h"

enum {
    BLANK_CODEWORD_NBITS = 4,
    NRECENT_MATCHES = 6,  /* as many as a record may take */
    REGULAR_PERCENT = 60, /* of matches, which reuse a recent distance */
    DEEP_PERCENT = 55,
    MIXED_DEEP_PERCENT = 75,   /* several blocks may be records of several kinds */
    MAX_NBYTES_PER_REUSE = 32, /* with fewer matches, their choice matters little */
    HOPELESS_SHARE = 16,       /* later passes do not make up one part in this */
    ALIKE_SHARE = 100, /* a parse is alike if the known costs add less than one part in this */
};

void habits_forget(struct costs *costs, const struct histogram *histogram, bool is_only_pass)
{
    costs_flatten(costs, histogram, FIRST_LENGTH_SYMBOL, LENGTH_NSYMBOLS, is_only_pass ? 1 : 3);
    costs_flatten(costs, histogram, FIRST_DISTANCE_SYMBOL, DISTANCE_NSYMBOLS, is_only_pass ? 0 : 1);
    for (unsigned symbol = FIRST_DISTANCE_SYMBOL; symbol < NSYMBOLS; symbol++)
        costs_adjust(costs, symbol, -COST_OF_BIT / 2);
}

void habits_firm(struct costs *costs, const struct histogram *histogram)
{
    costs_flatten(costs, histogram, FIRST_LENGTH_SYMBOL, LENGTH_NSYMBOLS, -2);
    costs_flatten(costs, histogram, FIRST_DISTANCE_SYMBOL, DISTANCE_NSYMBOLS, -2);
}

void habits_extrapolate(struct costs *costs, const struct costs *before)
{
    for (unsigned symbol = 0; symbol < NSYMBOLS; symbol++)
        costs_adjust(costs, symbol, costs->of[symbol] - before->of[symbol]);
}

void habits_blank(struct costs *costs, unsigned literal_nbits)
{
    for (unsigned symbol = 0; symbol < NSYMBOLS; symbol++) {
        unsigned nbits = symbol < END_OF_BLOCK_SYMBOL ? literal_nbits : BLANK_CODEWORD_NBITS;
        costs->of[symbol] = (uint8_t)(COST_OF_BIT * (nbits + symbol_extra_nbits(symbol)));
    }
}

static bool has_reuses(const struct tokens *tokens, struct mark start, struct mark end,
                       unsigned least_percent)
{
    const uint32_t *distances = tokens->distances;
    uint32_t nreused = 0;
    for (size_t i = start.ndistances + NRECENT_MATCHES; i < end.ndistances; i++) {
        bool is_reused = false;
#pragma GCC unroll NRECENT_MATCHES
        for (size_t back = 1; back <= NRECENT_MATCHES; back++)
            is_reused |= distances[i] == distances[i - back];
        nreused += is_reused;
    }
    return 100 * nreused > least_percent * (end.ndistances - start.ndistances) &&
           MAX_NBYTES_PER_REUSE * nreused > end.nbytes - start.nbytes;
}

bool habits_end_regular(const struct tokens *tokens, const struct split *split)
{
    if (split->nspans == 0)
        return false;

    /* The last eighth is sample enough. */
    struct mark start = split->marks[split->nspans - 1], end = split_end(split);
    start.nbytes = end.nbytes - (end.nbytes - start.nbytes) / 8;
    start.ndistances = end.ndistances - (end.ndistances - start.ndistances) / 8;
    return has_reuses(tokens, start, end, REGULAR_PERCENT);
}

bool habits_are_deep(const struct tokens *tokens, const struct split *split)
{
    return has_reuses(tokens, split->marks[0], split_end(split),
                      split->nspans == 1 ? DEEP_PERCENT : MIXED_DEEP_PERCENT);
}

struct habit habit_of(const struct entropy *entropy, const struct split *split)
{
    struct histogram all = {{0}};
    for (unsigned span = 0; span < split->nspans; span++)
        histogram_add(&all, &split->histograms[span]);
    struct habit habit;
    entropy_costs(entropy, &all, &habit.costs);
    habit.total_cost = costs_total(&habit.costs, &all);
    return habit;
}

bool habit_has_rival(const struct habit *known, const struct entropy *entropy,
                     const struct split *split)
{
    uint32_t cost = habit_of(entropy, split).total_cost;
    return cost <= known->total_cost + known->total_cost / HOPELESS_SHARE &&
           costs_total(&known->costs, &split->histograms[0]) > cost + cost / ALIKE_SHARE;
}
