#include "codec/encode/optimal.h"

#include <stdlib.h>

#include "codec/encode/costs.h"
#include "codec/encode/path.h"

enum {
    SETTLED_SHARE = 160, /* a parse is settled if fresh costs save less than one part in this */
    SEED_DISCOUNT_COST = COST_OF_BIT / 2,
};

struct optimal {
    struct matches matches;
    struct path path;
    struct costs costs[TILE_MAX_NBLOCKS]; /* of each span in the next pass */
    struct costs ideal[TILE_MAX_NBLOCKS]; /* of each span before the last pass */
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

/* Whether the last pass changed the costs so much that another pass is likely to gain. */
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

/* Costs come from the previous parse, so a symbol that it did not use seems expensive and would
 * stay unused. The first round therefore starts from flatter costs, and from cheaper matches. A
 * lone pass has no later one to correct it, so it gets less of that. */
static void seed_costs(struct costs *costs, const struct histogram *histogram, bool is_only_pass)
{
    costs_flatten(costs, histogram, FIRST_LENGTH_SYMBOL, LENGTH_NSYMBOLS, is_only_pass ? 1 : 3);
    costs_flatten(costs, histogram, FIRST_DISTANCE_SYMBOL, DISTANCE_NSYMBOLS, is_only_pass ? 0 : 1);
    for (unsigned symbol = FIRST_DISTANCE_SYMBOL; symbol < NSYMBOLS; symbol++)
        costs_adjust(costs, symbol, -SEED_DISCOUNT_COST);
}

static void make_passes(struct optimal *optimal, const struct match_finder *finder,
                        const struct optimal_effort *effort, bool is_first_round,
                        const struct entropy *entropy, struct tokens *tokens, struct split *split)
{
    for (unsigned pass = 0; pass < effort->npasses + effort->nspare_passes; pass++) {
        if (pass >= effort->npasses && !is_unsettled(optimal, entropy, split))
            break;
        for (unsigned span = 0; span < split->nspans; span++) {
            entropy_costs(entropy, &split->histograms[span], &optimal->ideal[span]);
            optimal->costs[span] = optimal->ideal[span];
            if (is_first_round && pass == 0)
                seed_costs(&optimal->costs[span], &split->histograms[span],
                           effort->nrounds * effort->npasses == 1);
        }
        parse_with_penalties(optimal, finder, tokens, split);
    }
}

void optimal_parse(struct optimal *optimal, const struct match_finder *finder,
                   const struct optimal_effort *effort, const struct entropy *entropy,
                   struct tokens *tokens, struct split *split)
{
    matches_find(&optimal->matches, finder, &effort->matches);
    matches_adopt(&optimal->matches, tokens, split_end(split).nlitlens);
    for (unsigned round = 1; round <= effort->nrounds; round++) {
        make_passes(optimal, finder, effort, round == 1, entropy, tokens, split);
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

void optimal_polish(struct optimal *optimal, const struct match_finder *finder,
                    const struct entropy *entropy, const struct block_plan *blocks,
                    struct tokens *tokens, struct split *split)
{
    for (unsigned span = 0; span < split->nspans; span++) {
        struct costs *costs = &optimal->costs[span];
        if (blocks[span].type == BLOCK_STORED)
            entropy_costs(entropy, &split->histograms[span], costs);
        else
            entropy_costs_of_code(blocks[span].lengths, costs);
    }
    parse_with_penalties(optimal, finder, tokens, split);
}
