/* Symbols that have been decoded but not yet written, and the output that they are bound for. */
#ifndef GDTOOL_CODEC_DECODE_QUEUE_H
#define GDTOOL_CODEC_DECODE_QUEUE_H

#include <stdalign.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "codec/decoder.h"
#include "codec/gdeflate.h"

/* Small enough to stay in the first-level cache. The slack takes one more round, and the surplus
 * of a kernel's whole-vector loads and stores. */
enum {
    QUEUE_NLITERALS = 4096,
    QUEUE_NMATCHES = 512,
    QUEUE_SLACK = 4 * TILE_NLANES,
};

/* Distances arrive in the order of their lengths, so match i is lengths[i] and distances[i]. */
struct queue {
    /* Low half: the length less 3. High half: how many of the literals come before the match. */
    alignas(32) uint32_t lengths[QUEUE_NMATCHES + QUEUE_SLACK];
    /* Low half: the distance less 1. High half: anything. */
    uint32_t distances[QUEUE_NMATCHES + QUEUE_SLACK];
    uint8_t literals[QUEUE_NLITERALS + QUEUE_SLACK];
    size_t nlengths, ndistances, nliterals;
};

struct output {
    uint8_t *start, *next, *end;
};

/* How much of a queue has been written. */
struct queue_cursor {
    size_t nmatches, nliterals;
};

/* A kernel's way to write whole matches, each after its literals. It may scribble on the rest of
 * the output. It stops before any match that is invalid or too near the end for it. */
typedef void copy_matches_fn(const struct queue *queue, struct queue_cursor *cursor,
                             struct output *output);

static inline bool queue_is_full(const struct queue *queue)
{
    return queue->nliterals >= QUEUE_NLITERALS || queue->nlengths >= QUEUE_NMATCHES;
}

/* Writes and removes all that comes before the first match with no distance yet. */
enum tile_status queue_flush(struct queue *queue, struct output *output,
                             copy_matches_fn *copy_matches);

#endif
