/* Decides where one block ends and the next begins. */
#ifndef GDTOOL_CODEC_ENCODE_SPLIT_H
#define GDTOOL_CODEC_ENCODE_SPLIT_H

#include <stdint.h>

#include "codec/encode/block.h"
#include "codec/encode/costs.h"
#include "codec/encoder.h"

enum {
    SPLIT_MAX_NSPANS = 128,
    SPLIT_MIN_SPAN_NBYTES = 512,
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

/* A tile's cuts divide it into parts, and each part has a grid on which its spans end. */
struct span_limits {
    size_t part_start; /* of the part that holds most of the span */
    size_t stop;
};

/* For a span from split_end on, in a tile of `nbytes`. To avoid a shorter one than
 * SPLIT_MIN_SPAN_NBYTES, it may be longer than the grid by that much at each end. */
struct span_limits split_next_limits(const struct split *split, const struct encoder_cuts *cuts,
                                     size_t grid_nbytes, size_t nbytes);

/* Makes a span of the tokens from split_end up to litlen number `end_nlitlens`. */
void split_append(struct split *split, const struct tokens *tokens, uint32_t end_nlitlens);

/* Cuts all the tokens afresh, into spans of about `span_nlitlens`. */
void split_evenly(struct split *split, const struct tokens *tokens, uint32_t span_nlitlens);

/* Turns a span into literals unless its matches pay, and returns whether it did. A parser judges
 * each match by costs that assume the others, so together they may still lose. If the span is a
 * whole block, a close call is settled with more care. */
bool split_drop_matches(struct split *split, unsigned span, bool is_block,
                        const struct entropy *entropy, const uint8_t *tile, struct tokens *tokens);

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
