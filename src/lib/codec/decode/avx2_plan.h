/* All the arithmetic and all the checks for a stretch of the queue's matches, done sixteen at a
 * time before any is written. A piece is a match and the run of literals after it. */
#ifndef GDTOOL_CODEC_DECODE_AVX2_PLAN_H
#define GDTOOL_CODEC_DECODE_AVX2_PLAN_H

#include "codec/decode/queue.h"

enum {
    PLAN_NPIECES = 256,
    VECTOR_NPIECES = 16,
    HISTORY_NBYTES = NARROW_NBYTES, /* a match is near if its distance is no more than this */

    SIZES_PIECE_SHIFT = 8,
    SIZES_OVERLAP = 1 << 7,
};

/* How to write the usual piece. Wide moves spare a mispredicted branch where they are needed. But
 * the store is slower, and the load more often overlaps a recent store, and must wait for it. */
enum plan_style {
    PLAN_NARROW,
    PLAN_WIDE_RUNS,
    PLAN_WIDE,
    PLAN_LONG_RUNS,
    PLAN_NEAR, /* even narrow loads would keep waiting, so near matches come from a register */
    PLAN_NSTYLES,
};

static const struct plan_moves {
    uint8_t match_nbytes, piece_nbytes;
    uint8_t cost; /* in cycles, over the cheapest */
} plan_moves[PLAN_NSTYLES] = {
    [PLAN_NARROW] = {NARROW_NBYTES, NARROW_NBYTES, 0},
    [PLAN_WIDE_RUNS] = {NARROW_NBYTES, CHUNK_NBYTES, 1},
    [PLAN_WIDE] = {CHUNK_NBYTES, CHUNK_NBYTES, 2},
    [PLAN_LONG_RUNS] = {CHUNK_NBYTES, 2 * CHUNK_NBYTES, 5},
    [PLAN_NEAR] = {NARROW_NBYTES, NARROW_NBYTES, 2},
};

/* A piece is usual for the style if its sizes have none of these bits. */
static inline uint16_t plan_unusual_bits(enum plan_style style)
{
    struct plan_moves moves = plan_moves[style];
    return (uint16_t) ~((moves.piece_nbytes - 1) << SIZES_PIECE_SHIFT | (moves.match_nbytes - 1));
}

struct plan {
    /* Offsets in the output. The first array has one more, for where the last piece ends. */
    alignas(32) uint16_t to[PLAN_NPIECES + VECTOR_NPIECES];
    uint16_t from[PLAN_NPIECES];

    /* The run's slot less the match's length: a load from there has the run in its place. */
    int16_t run_from[PLAN_NPIECES];

    /* The sizes of the match and of the piece, less 1 and as far as they fit, and whether the match
     * overlaps its source, unless the style copes with that. Too large for any style if the match
     * is invalid or the piece ends past the limit, and after the last. */
    uint16_t sizes[PLAN_NPIECES + VECTOR_NPIECES];

    /* Only for PLAN_NEAR. Each is 0 for the other kind of match. */
    uint16_t far_from[PLAN_NPIECES];
    uint16_t near_rows[PLAN_NPIECES]; /* the distance times CHUNK_NBYTES */

    const struct queued_length *lengths;
    size_t npieces;
    enum plan_style style;
};

/* Plans pieces from match `first` towards match `end`, which is a later one and is in the queue.
 * `at` is the offset to write at. */
void avx2_make_plan(struct plan *plan, const struct queue *queue, size_t first, size_t end,
                    size_t at, size_t limit);

#endif
