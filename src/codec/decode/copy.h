/* The loop that writes matches, which each kernel instantiates with its own moves. */
#ifndef GDTOOL_CODEC_DECODE_COPY_H
#define GDTOOL_CODEC_DECODE_COPY_H

#include "codec/decode/queue.h"
#include "codec/symbols.h"

enum {
    CHUNK_NBYTES = 32, /* most runs of literals and most matches take a single chunk */

    /* From here on, memcpy's wider and aligned moves repay the call. */
    COPY_MAX_NBYTES = 1024,
};

/* Loads a chunk, and then stores it. */
typedef void move_chunk_fn(uint8_t *to, const uint8_t *from);

/* Repeats the `period` < CHUNK_NBYTES bytes before `to`, up to `end` and less than a chunk more. */
typedef void repeat_fn(uint8_t *to, const uint8_t *end, size_t period);

#define ALWAYS_INLINE __attribute__((always_inline)) static inline
#define RARELY(condition) __builtin_expect(!!(condition), 0)

ALWAYS_INLINE void move_chunks(move_chunk_fn *move_chunk, uint8_t *to, const uint8_t *from,
                               size_t nbytes)
{
    move_chunk(to, from);
    move_chunk(to + CHUNK_NBYTES, from + CHUNK_NBYTES);
    for (size_t at = 2 * CHUNK_NBYTES; at < nbytes; at += CHUNK_NBYTES)
        move_chunk(to + at, from + at);
}

/* Keeps the contract of copy_matches_fn. */
ALWAYS_INLINE void copy_matches_with(move_chunk_fn *move_chunk, repeat_fn *repeat,
                                     const struct queue *queue, struct queue_cursor *cursor,
                                     struct output *output)
{
    uint8_t *out = output->start;
    size_t at = (size_t)(output->next - out);
    if (output->end - output->next < CHUNK_NBYTES)
        return;
    size_t limit = (size_t)(output->end - out) - CHUNK_NBYTES;
    size_t literal_at = cursor->nliterals;
    size_t match = cursor->nmatches;

    for (size_t nmatches = queue->ndistances; match < nmatches; match++) {
        size_t literal_end = queue->lengths[match].nliterals;
        size_t nliterals = literal_end - literal_at;
        size_t nbytes = (size_t)queue->lengths[match].value + MIN_MATCH_NBYTES;
        size_t distance = (size_t)queue->distances[match].value + 1;
        size_t match_at = at + nliterals;
        size_t match_end = match_at + nbytes;
        if (RARELY(match_end > limit || distance > match_at))
            break;

        if (RARELY(nliterals > CHUNK_NBYTES))
            move_chunks(move_chunk, out + at, queue->literals + literal_at, nliterals);
        else
            move_chunk(out + at, queue->literals + literal_at);

        const uint8_t *from = out + (match_at - distance);
        if (!RARELY(nbytes > CHUNK_NBYTES || nbytes > distance))
            move_chunk(out + match_at, from);
        else if (distance < CHUNK_NBYTES)
            repeat(out + match_at, out + match_end, distance);
        else if (nbytes < COPY_MAX_NBYTES)
            move_chunks(move_chunk, out + match_at, from, nbytes);
        else
            break;
        at = match_end;
        literal_at = literal_end;
    }
    output->next = out + at;
    *cursor = (struct queue_cursor){match, literal_at};
}

#endif
