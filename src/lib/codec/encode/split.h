/* Decides where one block ends and the next begins. */
#ifndef GDTOOL_CODEC_ENCODE_SPLIT_H
#define GDTOOL_CODEC_ENCODE_SPLIT_H

#include <stdint.h>

#include "codec/encode/block.h"
#include "codec/encode/costs.h"

enum {
    SPLIT_MAX_NSPANS = 128,
};

/* A tile's tokens, cut into spans. Span i runs from marks[i] to marks[i + 1]. */
struct split {
    unsigned nspans;
    struct mark marks[SPLIT_MAX_NSPANS + 1];
    struct histogram histograms[SPLIT_MAX_NSPANS];
};

static inline void split_clear(struct split *split)
{
    split->nspans = 0;
    split->marks[0] = (struct mark){0};
}

static inline struct mark split_end(const struct split *split)
{
    return split->marks[split->nspans];
}

/* Makes a span of the tokens from split_end up to litlen number `end_nlitlens`. */
void split_append(struct split *split, const struct tokens *tokens, uint32_t end_nlitlens);

/* Cuts all the tokens afresh, into spans of about `span_nlitlens`. */
void split_evenly(struct split *split, const struct tokens *tokens, uint32_t span_nlitlens);

/* Plans one span as a block. */
void split_plan(const struct split *split, unsigned span, unsigned nsmoothings,
                struct block_plan *block);

/* Joins neighbours, best first, until each cut that is left saves bits and at most
 * TILE_MAX_NBLOCKS spans remain. */
void split_join_greedily(struct split *split, const struct entropy *entropy);

/* Keeps the best choice of cuts by real bit costs, for at most TILE_MAX_NBLOCKS spans. Its time
 * grows with the square of the number of spans. */
void split_join_best(struct split *split, const struct entropy *entropy,
                     const struct tokens *tokens);

/* Moves each cut to the token where the next span's code starts to suit better. */
void split_move_cuts(struct split *split, const struct entropy *entropy,
                     const struct tokens *tokens);

#endif
