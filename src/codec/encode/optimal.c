#include "codec/encode/optimal.h"

#include <stdlib.h>

#include "codec/encode/path.h"

struct optimal {
    struct matches matches;
    struct path path;
    struct costs costs[TILE_MAX_NBLOCKS]; /* of each span in the next pass */
    struct costs ideal[TILE_MAX_NBLOCKS]; /* of each span before the last pass */
    uint32_t random;                      /* starts afresh with each tile */
};

struct optimal *optimal_new(void)
{
    struct optimal *optimal = malloc(sizeof *optimal);
    if (optimal)
        matches_init(&optimal->matches);
    return optimal;
}

/* The lazy parser passes over many matches, so its counts make them look dearer than they are. */
static void favour_matches(struct costs *costs)
{
    for (unsigned symbol = FIRST_LENGTH_SYMBOL; symbol < LITLEN_NSYMBOLS; symbol++)
        costs_adjust(costs, symbol, -COST_OF_BIT);
}

/* Costs creep the same way for many passes. Doubling each step gets there in fewer. */
static void extrapolate(struct costs *costs, const struct costs *before)
{
    for (unsigned symbol = 0; symbol < NSYMBOLS; symbol++)
        costs_adjust(costs, symbol, costs->of[symbol] - before->of[symbol]);
}

static void make_passes(struct optimal *optimal, const struct window *window, unsigned npasses,
                        bool follows_lazy, const struct entropy *entropy, struct tokens *tokens,
                        struct split *split)
{
    for (unsigned pass = 0, last_nspans = 0; pass < npasses; pass++) {
        for (unsigned span = 0; span < split->nspans; span++) {
            struct costs ideal;
            entropy_costs(entropy, &split->histograms[span], &ideal);
            optimal->costs[span] = ideal;
            if (follows_lazy && pass == 0)
                favour_matches(&optimal->costs[span]);
            else if (split->nspans == last_nspans)
                extrapolate(&optimal->costs[span], &optimal->ideal[span]);
            optimal->ideal[span] = ideal;
        }
        last_nspans = split->nspans;
        path_parse(&optimal->path, window, &optimal->matches, optimal->costs, tokens, split);
    }
}

void optimal_parse(struct optimal *optimal, const struct window *window,
                   const struct optimal_effort *effort, const struct entropy *entropy,
                   struct tokens *tokens, struct split *split)
{
    optimal->random = 0;
    matches_find(&optimal->matches, window, &effort->matches);
    for (unsigned round = 1; round <= effort->nrounds; round++) {
        make_passes(optimal, window, effort->npasses, round == 1, entropy, tokens, split);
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

/* From -reach to reach. */
static int jitter(struct optimal *optimal, int reach)
{
    optimal->random = optimal->random * 1664525 + 1013904223;
    return (int)((optimal->random >> 16) % (unsigned)(2 * reach + 1)) - reach;
}

void optimal_polish(struct optimal *optimal, const struct window *window,
                    const struct entropy *entropy, const struct block *blocks, int heat,
                    struct tokens *tokens, struct split *split)
{
    for (unsigned span = 0; span < split->nspans; span++) {
        struct costs *costs = &optimal->costs[span], ideal;
        entropy_costs(entropy, &split->histograms[span], &ideal);
        if (blocks[span].type == BLOCK_STORED)
            *costs = ideal;
        else
            entropy_costs_of_code(blocks[span].lengths, costs);
        for (unsigned symbol = 0; symbol < NSYMBOLS; symbol++) {
            int pull = (ideal.of[symbol] - costs->of[symbol]) * heat / OPTIMAL_MAX_HEAT;
            costs_adjust(costs, symbol, pull + jitter(optimal, heat * 5 / 8));
        }
    }
    path_parse(&optimal->path, window, &optimal->matches, optimal->costs, tokens, split);
}
