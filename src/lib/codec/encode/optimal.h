/* The optimal parser: improves a parse in passes, each under the costs that the last one led to. */
#ifndef GDTOOL_CODEC_ENCODE_OPTIMAL_H
#define GDTOOL_CODEC_ENCODE_OPTIMAL_H

#include "codec/encode/matches.h"
#include "codec/encode/split.h"
#include "codec/simd.h"

/* A parse sets the costs for the next, so a parser tends to do as it has done. */

enum {
    HABITS_NBLANKS = 3,
};

/* A whole parse, as one code sees it. */
struct habit {
    struct costs costs;
    uint32_t total_cost;
};

struct habit habit_of(const struct entropy *entropy, const struct split *split);

struct optimal_effort {
    struct matches_effort matches;

    /* Each round makes passes under ideal costs, and then cuts the blocks anew. Those of the first
     * half start from flattened costs, and the rest from sharpened ones. */
    uint8_t nrounds, npasses;
    uint8_t nspare_passes;  /* for a round whose costs are still on the move */
    uint16_t span_nlitlens; /* the grain of the cuts; with 0 they only move */
    bool finds_best_cuts;   /* in the last round */
    bool never_gives_up;    /* in optimal_restart */
};

/* Matches and scratch space. */
struct optimal;

/* Returns NULL when out of memory. Release it with free(). */
struct optimal *optimal_new(enum simd simd);
size_t optimal_nbytes(void);

/* Replaces the parse of `finder` that is in `tokens`, and its at most TILE_MAX_NBLOCKS spans. */
void optimal_parse(struct optimal *optimal, const struct match_finder *finder,
                   const struct optimal_effort *effort, const struct entropy *entropy,
                   struct tokens *tokens, struct split *split);

/* After optimal_parse, starts over from habits_blank. Returns false if it soon gives up. */
bool optimal_restart(struct optimal *optimal, const struct match_finder *finder,
                     const struct optimal_effort *effort, const struct entropy *entropy,
                     const struct habit *known, unsigned blank, struct tokens *tokens,
                     struct split *split);

/* One more pass after optimal_parse, under the real codes of each span's block. It shakes the costs
 * of matches by up to `jitter_cost`, which may lead to a worse parse, or out of a rut. */
void optimal_polish(struct optimal *optimal, const struct match_finder *finder,
                    const struct entropy *entropy, const struct block *blocks, int jitter_cost,
                    struct tokens *tokens, struct split *split);

#endif
