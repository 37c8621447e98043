/* The optimal parser. It lists the matches at every position, and finds the cheapest path through
 * them. Each pass takes its costs from the parse before, starting with the first pass's. */
#ifndef GDTOOL_CODEC_ENCODE_OPTIMAL_H
#define GDTOOL_CODEC_ENCODE_OPTIMAL_H

#include "codec/encode/matches.h"
#include "codec/encode/split.h"
#include "codec/simd.h"

struct optimal_effort {
    struct matches_effort matches;

    /* Each round makes passes, and then cuts the blocks anew. */
    uint8_t nrounds, npasses;
    uint8_t nspare_passes;  /* more passes, made only while the costs still change much */
    uint16_t span_nlitlens; /* between the places tried for cuts; with 0, cuts only move */
    bool finds_best_cuts;   /* in the last round */
};

/* Matches and scratch space. */
struct optimal;

/* Returns NULL when out of memory. Release it with free(). */
struct optimal *optimal_new(enum simd simd);
size_t optimal_nbytes(void);

/* Improves the parse in `tokens` and `split`. Both before and after, there are at most
 * TILE_MAX_NBLOCKS spans. */
void optimal_parse(struct optimal *optimal, const struct match_finder *finder,
                   const struct optimal_effort *effort, const struct entropy *entropy,
                   struct tokens *tokens, struct split *split);

/* One more pass after optimal_parse, under the real codes of each span's block. */
void optimal_polish(struct optimal *optimal, const struct match_finder *finder,
                    const struct entropy *entropy, const struct block_plan *blocks,
                    struct tokens *tokens, struct split *split);

#endif
