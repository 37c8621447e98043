/* Symbols that have been decoded but not yet written, and the output that they go to. */
#ifndef GDTOOL_CODEC_DECODE_QUEUE_H
#define GDTOOL_CODEC_DECODE_QUEUE_H

#include <stdalign.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/compiler.h"
#include "base/gdeflate.h"
#include "codec/decoder.h"
#include "codec/symbols.h"

/* Small enough to stay in the first-level cache, since few blocks fill both parts. The slack takes
 * one more burst of rounds, and the surplus of a kernel's whole-vector loads and stores. */
enum {
    QUEUE_NSLOTS = 16384,
    QUEUE_NMATCHES = 2048,
    BURST_NROUNDS = 96, /* the most that a kernel takes with no look at the queue */
    QUEUE_SLACK = (BURST_NROUNDS + 4) * TILE_NLANES,
};

/* The size of a vector's element. */
struct queued_length {
    uint16_t value; /* the length less 3 */
    uint16_t slot;
};

static inline struct queued_length make_length(uint32_t value, size_t slot)
{
    return (struct queued_length){(uint16_t)value, (uint16_t)slot};
}

static inline size_t queued_nbytes(struct queued_length length)
{
    return (size_t)length.value + MIN_MATCH_NBYTES;
}

static inline size_t queued_distance(uint16_t value)
{
    return (size_t)value + 1;
}

/* Each literal and each length takes the next slot of one byte. A length leaves junk in its slot,
 * which is cheaper to skip than to remove. Distances arrive in the order of their lengths, so match
 * i is lengths[i] and distances[i]. */
struct symbol_queue {
    alignas(32) struct queued_length lengths[QUEUE_NMATCHES + QUEUE_SLACK];
    uint16_t distances[QUEUE_NMATCHES + QUEUE_SLACK];
    uint8_t slots[QUEUE_NSLOTS + QUEUE_SLACK]; /* a load may start up to a chunk before these */
    size_t nlengths, ndistances, nslots;
};

struct tile_output {
    uint8_t *start, *next, *end;
};

static inline size_t output_room(const struct tile_output *output)
{
    return (size_t)(output->end - output->next);
}

enum {
    PREFETCH_ROUND_NBYTES = 2 * CACHE_LINE_NBYTES, /* about twice what a round yields */
};

/* Decoding symbols leaves the memory bus idle, and writing them would otherwise wait for it. */
static inline void prefetch_round(const uint8_t *out)
{
    PREFETCH_TO_WRITE(out);
    PREFETCH_TO_WRITE(out + CACHE_LINE_NBYTES);
}

static inline void output_prefetch(struct tile_output *ahead)
{
    if (output_room(ahead) >= PREFETCH_ROUND_NBYTES) {
        prefetch_round(ahead->next);
        ahead->next += PREFETCH_ROUND_NBYTES;
    }
}

/* How much of a queue has been written. */
struct queue_cursor {
    size_t nmatches, nslots;
};

/* Kernels copy whole chunks. Half of one is enough for most matches, and for the literals before
 * them. */
enum {
    CHUNK_NBYTES = 32,
    NARROW_NBYTES = CHUNK_NBYTES / 2,
};

/* Writes the matches before `end`, each after its literals. It needs room for a chunk, and stops no
 * later than a match that is invalid or leaves less room. It may overwrite the chunk after what it
 * writes. */
typedef void copy_matches_fn(const struct symbol_queue *queue, struct queue_cursor *cursor,
                             size_t end, struct tile_output *output);

static inline bool queue_is_full(const struct symbol_queue *queue)
{
    return queue->nslots >= QUEUE_NSLOTS || queue->nlengths >= QUEUE_NMATCHES;
}

/* Writes and removes all that comes before the first match with no distance yet. */
enum tile_status queue_flush(struct symbol_queue *queue, struct tile_output *output,
                             copy_matches_fn *copy_matches);

#endif
