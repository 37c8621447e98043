#include "codec/encode/optimal.h"

#include <stdlib.h>

#include "codec/encode/costs.h"
#include "codec/encode/path.h"

enum {
    BLANK_CODEWORD_NBITS = 4,
    FAVOUR_COST = 2 * COST_OF_BIT,
    MAX_LEANING_LENGTH = 10, /* the last that has a symbol to itself */
    HOPELESS_SHARE = 16,     /* later passes do not make up one part in this */
    ALIKE_SHARE = 100, /* a parse is alike if the known costs add less than one part in this */
};

/* A symbol that one parse avoided looks dear, so every later pass would avoid it too. */
static void seed_costs(struct costs *costs, const struct histogram *histogram, bool is_only_pass)
{
    costs_flatten(costs, histogram, FIRST_LENGTH_SYMBOL, LENGTH_NSYMBOLS, is_only_pass ? 1 : 3);
    costs_flatten(costs, histogram, FIRST_DISTANCE_SYMBOL, DISTANCE_NSYMBOLS, is_only_pass ? 0 : 1);
    for (unsigned symbol = FIRST_DISTANCE_SYMBOL; symbol < NSYMBOLS; symbol++)
        costs_adjust(costs, symbol, -COST_OF_BIT / 2);
}

/* Later, the common symbols only grow more common. To overstate their lead saves passes. */
static void habits_firm(struct costs *costs, const struct histogram *histogram)
{
    costs_flatten(costs, histogram, FIRST_LENGTH_SYMBOL, LENGTH_NSYMBOLS, -2);
    costs_flatten(costs, histogram, FIRST_DISTANCE_SYMBOL, DISTANCE_NSYMBOLS, -2);
}

/* Costs creep the same way for many passes. Doubling each step gets there in fewer. */
static void extrapolate_costs(struct costs *costs, const struct costs *before)
{
    for (unsigned symbol = 0; symbol < NSYMBOLS; symbol++)
        costs_adjust(costs, symbol, costs->of[symbol] - before->of[symbol]);
}

/* Costs that owe nothing to any parse. Each `blank` below HABITS_NBLANKS leans its own way. */
static void habits_blank(struct costs *costs, unsigned blank)
{
    static const struct {
        uint8_t literal_nbits, favourite_length;
    } leanings[HABITS_NBLANKS] = {{8, 7}, {4, 9}, {12, 4}};
    unsigned literal_nbits = leanings[blank].literal_nbits;
    for (unsigned symbol = 0; symbol < NSYMBOLS; symbol++) {
        unsigned nbits = symbol < END_OF_BLOCK_SYMBOL ? literal_nbits : BLANK_CODEWORD_NBITS;
        costs->of[symbol] = (uint8_t)(COST_OF_BIT * (nbits + symbol_extra_nbits(symbol)));
    }

    /* Two matches may meet at any of several bytes. At some, their lengths share a symbol. */
    for (int length = MIN_MATCH_NBYTES; length <= MAX_LEANING_LENGTH; length++) {
        int off = length - leanings[blank].favourite_length;
        if (off * off < FAVOUR_COST)
            costs_adjust(costs, token_symbol(token_of_length(length)), off * off - FAVOUR_COST);
    }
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

/* Whether a first pass, in one span, is neither much worse than a known parse nor just like it. */
static bool habit_has_rival(const struct habit *known, const struct entropy *entropy,
                            const struct split *split)
{
    uint32_t cost = habit_of(entropy, split).total_cost;
    return cost <= known->total_cost + known->total_cost / HOPELESS_SHARE &&
           costs_total(&known->costs, &split->histograms[0]) > cost + cost / ALIKE_SHARE;
}

enum {
    SETTLED_SHARE = 160, /* a parse is settled if fresh costs save less than one part in this */
};

struct optimal {
    struct matches matches;
    struct path path;
    struct costs costs[TILE_MAX_NBLOCKS]; /* of each span in the next pass */
    struct costs ideal[TILE_MAX_NBLOCKS]; /* of each span before the last pass */
    uint32_t random;                      /* starts afresh with each tile */
};

size_t optimal_nbytes(void)
{
    return sizeof(struct optimal);
}

struct optimal *optimal_new(enum simd simd)
{
    struct optimal *optimal = malloc(sizeof *optimal);
    if (optimal)
        path_init(&optimal->path, simd);
    return optimal;
}

/* Whether the last pass moved so far from the costs that it started from that another will gain. */
static bool is_unsettled(const struct optimal *optimal, const struct entropy *entropy,
                         const struct split *split)
{
    uint32_t stale_cost = 0, cost = 0;
    for (unsigned span = 0; span < split->nspans; span++) {
        struct costs ideal;
        entropy_costs(entropy, &split->histograms[span], &ideal);
        stale_cost += costs_total(&optimal->ideal[span], &split->histograms[span]);
        cost += costs_total(&ideal, &split->histograms[span]);
    }
    return stale_cost > cost + cost / SETTLED_SHARE;
}

static void parse_with_penalties(struct optimal *optimal, const struct match_finder *finder,
                                 struct tokens *tokens, struct split *split)
{
    for (unsigned span = 0; span < split->nspans; span++) {
        for (unsigned i = 0; i < DISTANCE_NSYMBOLS; i++)
            optimal->costs[span].of[FIRST_DISTANCE_SYMBOL + i] += match_penalty(i);
    }
    path_parse(&optimal->path, finder, &optimal->matches, optimal->costs, tokens, split);
}

static void make_passes(struct optimal *optimal, const struct match_finder *finder,
                        const struct optimal_effort *effort, bool is_early,
                        const struct entropy *entropy, struct tokens *tokens, struct split *split)
{
    for (unsigned pass = 0, last_nspans = 0; pass < effort->npasses + effort->nspare_passes;
         pass++) {
        if (pass >= effort->npasses && !is_unsettled(optimal, entropy, split))
            break;
        for (unsigned span = 0; span < split->nspans; span++) {
            struct costs ideal;
            entropy_costs(entropy, &split->histograms[span], &ideal);
            optimal->costs[span] = ideal;
            if (is_early && pass == 0)
                seed_costs(&optimal->costs[span], &split->histograms[span],
                           effort->nrounds * effort->npasses == 1);
            else if (pass == 0)
                habits_firm(&optimal->costs[span], &split->histograms[span]);
            else if (split->nspans == last_nspans)
                extrapolate_costs(&optimal->costs[span], &optimal->ideal[span]);
            optimal->ideal[span] = ideal;
        }
        last_nspans = split->nspans;
        parse_with_penalties(optimal, finder, tokens, split);
    }
}

static void make_rounds(struct optimal *optimal, const struct match_finder *finder,
                        const struct optimal_effort *effort, bool is_early,
                        const struct entropy *entropy, struct tokens *tokens, struct split *split)
{
    for (unsigned round = 1; round <= effort->nrounds; round++) {
        make_passes(optimal, finder, effort, is_early && 2 * round <= effort->nrounds + 1U, entropy,
                    tokens, split);
        if (effort->span_nlitlens > 0) {
            split_evenly(split, tokens, effort->span_nlitlens);
            if (effort->finds_best_cuts && round == effort->nrounds)
                split_join_best(split, entropy, tokens);
            else
                split_join_greedily(split, entropy);
        }
        split_move_cuts(split, entropy, tokens);
    }
}

void optimal_parse(struct optimal *optimal, const struct match_finder *finder,
                   const struct optimal_effort *effort, const struct entropy *entropy,
                   struct tokens *tokens, struct split *split)
{
    optimal->random = 0;
    matches_find(&optimal->matches, finder, &effort->matches);
    matches_adopt(&optimal->matches, tokens, split_end(split).nlitlens);
    make_rounds(optimal, finder, effort, true, entropy, tokens, split);
}

bool optimal_restart(struct optimal *optimal, const struct match_finder *finder,
                     const struct optimal_effort *effort, const struct entropy *entropy,
                     const struct habit *known, unsigned blank, struct tokens *tokens,
                     struct split *split)
{
    split->marks[1] = split_end(split);
    split->nspans = 1;
    habits_blank(&optimal->costs[0], blank);
    parse_with_penalties(optimal, finder, tokens, split);
    if (!effort->never_gives_up && !habit_has_rival(known, entropy, split))
        return false;
    make_rounds(optimal, finder, effort, false, entropy, tokens, split);
    return true;
}

/* From -reach to reach. */
static int jitter(struct optimal *optimal, int reach)
{
    optimal->random = optimal->random * 1664525 + 1013904223;
    return (int)((optimal->random >> 16) % (unsigned)(2 * reach + 1)) - reach;
}

void optimal_polish(struct optimal *optimal, const struct match_finder *finder,
                    const struct entropy *entropy, const struct block *blocks, int jitter_cost,
                    struct tokens *tokens, struct split *split)
{
    for (unsigned span = 0; span < split->nspans; span++) {
        struct costs *costs = &optimal->costs[span];
        if (blocks[span].type == BLOCK_STORED)
            entropy_costs(entropy, &split->histograms[span], costs);
        else
            entropy_costs_of_code(blocks[span].lengths, costs);
        for (unsigned symbol = FIRST_LENGTH_SYMBOL; symbol < NSYMBOLS; symbol++)
            costs_adjust(costs, symbol, jitter(optimal, jitter_cost));
    }
    parse_with_penalties(optimal, finder, tokens, split);
}
