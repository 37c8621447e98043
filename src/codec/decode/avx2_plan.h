/* All the arithmetic and all the checks for a stretch of the queue's matches, done sixteen at a
 * time before any is written. */
#ifndef GDTOOL_CODEC_DECODE_AVX2_PLAN_H
#define GDTOOL_CODEC_DECODE_AVX2_PLAN_H

#include "codec/decode/queue.h"

enum {
    PLAN_NMATCHES = 256,
    VECTOR_NMATCHES = 16,
    HISTORY_NBYTES = NARROW_NBYTES, /* a match is near if its distance is no more than this */

    LONG_RUN_NBYTES = 2 * CHUNK_NBYTES,
    SIZES_RUN_SHIFT = 8,
    SIZES_OVERLAP = 1 << 7,
};

/* How to write the usual match and the run of literals before it. A wide move spares a mispredicted
 * branch where it is needed, but more often overlaps a recent store, and must then wait for it. */
enum plan_style {
    PLAN_NARROW,
    PLAN_WIDE_MATCHES,
    PLAN_WIDE,
    PLAN_LONG_RUNS, /* two wide moves for each run */
    PLAN_NEAR,      /* even narrow moves would keep waiting, so near matches come from a register */
};

/* Offsets in the queue's literals and in the output. The first two arrays have one more element,
 * for where the last match leaves off. */
struct plan {
    alignas(32) uint16_t run_from[PLAN_NMATCHES + VECTOR_NMATCHES];
    uint16_t run_to[PLAN_NMATCHES + VECTOR_NMATCHES];
    uint16_t match_from[PLAN_NMATCHES];
    uint16_t match_to[PLAN_NMATCHES];

    /* The length less 1 and the size of the run, as far as they fit, and whether the match overlaps
     * its source, unless the style copes with that. Too large for any style if the match is invalid
     * or ends past the limit, and after the last. */
    uint16_t sizes[PLAN_NMATCHES + VECTOR_NMATCHES];

    /* Only for PLAN_NEAR. Each is 0 for the other kind of match. */
    uint16_t far_from[PLAN_NMATCHES];
    uint16_t near_rows[PLAN_NMATCHES]; /* the distance times CHUNK_NBYTES */

    size_t nmatches;
    enum plan_style style;
};

/* Plans matches from the cursor towards `end`, at least one. `at` is the offset to write at. */
void avx2_make_plan(struct plan *plan, const struct queue *queue, struct queue_cursor cursor,
                    size_t end, size_t at, size_t limit);

#endif
