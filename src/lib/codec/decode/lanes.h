/* The 32 bit queues of a tile, and the words that refill them. */
#ifndef GDTOOL_CODEC_DECODE_LANES_H
#define GDTOOL_CODEC_DECODE_LANES_H

#include <stdalign.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/bytes.h"
#include "base/gdeflate.h"

enum {
    WORD_NBYTES = 4,
    WORD_NBITS = 32,
    ROUND_MAX_NBYTES = TILE_NLANES * WORD_NBYTES, /* what a round takes if every lane refills */
};

/* A lane holds the top `spare_nbits` (0 to 31) of its older word, then all of its newer word. The
 * words are never shifted, so a step is a subtraction, and a refill is due when that borrows. */
struct lanes {
    alignas(32) uint32_t older[TILE_NLANES];
    uint32_t newer[TILE_NLANES];
    uint32_t spare_nbits[TILE_NLANES];
    const uint8_t *next, *end; /* the unread words */
    bool truncated;            /* a refill has found no word, and has taken zeros */
};

/* `in_nbytes` is at least ROUND_MAX_NBYTES. */
static inline void lanes_start(struct lanes *lanes, const uint8_t *in, size_t in_nbytes)
{
    memset(lanes, 0, sizeof *lanes);
    memcpy(lanes->newer, in, ROUND_MAX_NBYTES);
    lanes->next = in + ROUND_MAX_NBYTES;
    lanes->end = in + in_nbytes / WORD_NBYTES * WORD_NBYTES;
}

static inline size_t lanes_unread_nbytes(const struct lanes *lanes)
{
    return (size_t)(lanes->end - lanes->next);
}

/* The lane's window: its next 32 bits. */
static inline uint32_t lanes_peek(const struct lanes *lanes, size_t lane)
{
    uint64_t both = (uint64_t)lanes->newer[lane] << WORD_NBITS | lanes->older[lane];
    return (uint32_t)(both >> (WORD_NBITS - lanes->spare_nbits[lane]));
}

/* Takes a step of at most 31 bits. */
static inline void lanes_skip(struct lanes *lanes, size_t lane, unsigned nbits)
{
    bool refill = nbits > lanes->spare_nbits[lane];
    lanes->spare_nbits[lane] = (lanes->spare_nbits[lane] - nbits) % WORD_NBITS;
    if (!refill)
        return;
    lanes->older[lane] = lanes->newer[lane];
    if (lanes->next == lanes->end) {
        lanes->newer[lane] = 0;
        lanes->truncated = true;
        return;
    }
    lanes->newer[lane] = load_le32(lanes->next);
    lanes->next += WORD_NBYTES;
}

/* Takes 32 bits from every lane. Of the next 32 words, which must exist, lane i gets order[i]. */
static inline void lanes_refill_all(struct lanes *lanes, const int32_t order[TILE_NLANES])
{
    const uint8_t *words = lanes->next;
    memcpy(lanes->older, lanes->newer, sizeof lanes->older);
#pragma GCC unroll 32
    for (size_t lane = 0; lane < TILE_NLANES; lane++)
        lanes->newer[lane] = load_le32(words + (size_t)order[lane] * WORD_NBYTES);
    lanes->next += ROUND_MAX_NBYTES;
}

static inline uint32_t lanes_take(struct lanes *lanes, size_t lane, unsigned nbits)
{
    uint32_t bits = lanes_peek(lanes, lane) & ((1U << nbits) - 1);
    lanes_skip(lanes, lane, nbits);
    return bits;
}

#endif
