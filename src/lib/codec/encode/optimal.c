#include "codec/encode/optimal.h"

#include <stdlib.h>

#include "codec/encode/path.h"
#include "codec/encode/tolls.h"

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

static void parse_with_tolls(struct optimal *optimal, const struct window *window,
                             struct tokens *tokens, struct split *split)
{
    for (unsigned span = 0; span < split->nspans; span++) {
        for (unsigned i = 0; i < DISTANCE_NSYMBOLS; i++)
            optimal->costs[span].of[FIRST_DISTANCE_SYMBOL + i] += toll_of_match(i);
    }
    path_parse(&optimal->path, window, &optimal->matches, optimal->costs, tokens, split);
}

static void make_passes(struct optimal *optimal, const struct window *window,
                        const struct optimal_effort *effort, bool forgets,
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
            if (forgets && pass == 0)
                habits_forget(&optimal->costs[span], &split->histograms[span],
                              effort->nrounds * effort->npasses == 1);
            else if (pass == 0)
                habits_firm(&optimal->costs[span], &split->histograms[span]);
            else if (split->nspans == last_nspans)
                habits_extrapolate(&optimal->costs[span], &optimal->ideal[span]);
            optimal->ideal[span] = ideal;
        }
        last_nspans = split->nspans;
        parse_with_tolls(optimal, window, tokens, split);
    }
}

static void make_rounds(struct optimal *optimal, const struct window *window,
                        const struct optimal_effort *effort, bool forgets,
                        const struct entropy *entropy, struct tokens *tokens, struct split *split)
{
    for (unsigned round = 1; round <= effort->nrounds; round++) {
        make_passes(optimal, window, effort, forgets && 2 * round <= effort->nrounds + 1U, entropy,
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

void optimal_parse(struct optimal *optimal, const struct window *window,
                   const struct optimal_effort *effort, const struct entropy *entropy,
                   struct tokens *tokens, struct split *split)
{
    optimal->random = 0;
    matches_find(&optimal->matches, window, &effort->matches);
    matches_adopt(&optimal->matches, tokens, split_end(split).nlitlens);
    make_rounds(optimal, window, effort, true, entropy, tokens, split);
}

bool optimal_restart(struct optimal *optimal, const struct window *window,
                     const struct optimal_effort *effort, const struct entropy *entropy,
                     const struct habit *known, unsigned blank, struct tokens *tokens,
                     struct split *split)
{
    split->marks[1] = split_end(split);
    split->nspans = 1;
    habits_blank(&optimal->costs[0], blank);
    parse_with_tolls(optimal, window, tokens, split);
    if (!effort->never_gives_up && !habit_has_rival(known, entropy, split))
        return false;
    make_rounds(optimal, window, effort, false, entropy, tokens, split);
    return true;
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
        struct costs *costs = &optimal->costs[span];
        if (blocks[span].type == BLOCK_STORED)
            entropy_costs(entropy, &split->histograms[span], costs);
        else
            entropy_costs_of_code(blocks[span].lengths, costs);
        for (unsigned symbol = FIRST_LENGTH_SYMBOL; symbol < NSYMBOLS; symbol++)
            costs_adjust(costs, symbol, jitter(optimal, heat));
    }
    parse_with_tolls(optimal, window, tokens, split);
}
