/* Deals a tile's fields and tokens out to the lanes, and interleaves the lanes into words. */
#ifndef GDTOOL_CODEC_ENCODE_LANE_WRITER_H
#define GDTOOL_CODEC_ENCODE_LANE_WRITER_H

#include <stddef.h>
#include <stdint.h>

#include "codec/encode/tokens.h"
#include "codec/simd.h"

enum {
    TILE_MAX_NBLOCKS = 32,

    /* Three rounds start a block, its code lengths take up to ten, and three may be part empty. */
    LANES_MAX_NSTEPS = TILE_NBYTES + TILE_MAX_NBLOCKS * 16 * TILE_NLANES,
};

/* Four rounds of stored bytes are kept as one, whose steps have this many bits. No other step has.
 */
enum {
    FOUR_BYTES_NBITS = 32,
};

/* How to write a symbol. */
struct lanes_code {
    uint16_t codeword;
    uint8_t codeword_nbits;
    uint8_t step_nbits; /* with the extra bits */
};

/* How far a block's tokens have been dealt. */
struct lanes_dealer {
    const uint32_t *litlens, *distances;
    uint32_t *dealt;
    uint32_t owing; /* a bit for each lane that owes a distance */
};

/* Every step of the decoder, in its order. Step i is on lane i % TILE_NLANES; a lane that sits a
 * round out takes a step of no bits. Set `nsteps` to 0 to start a tile. */
struct lane_writer {
    size_t nsteps;

    /* Deals rounds of tokens until the litlens reach `stop`, which they may pass by less than a
     * round. */
    struct lanes_dealer (*deal)(struct lanes_dealer dealer, const uint32_t *stop);
    /* Adds the steps for whole rounds of dealt tokens, which may lie in the place of their bits. */
    void (*code)(struct lane_writer *lanes, const struct lanes_code *codes, const uint32_t *tokens,
                 size_t ntokens, bool are_literals);
    /* Writes the tile that ends at `end`, given the bits that fill up each lane's last word. */
    void (*interleave)(const struct lane_writer *lanes, const uint32_t *unused_nbits, uint8_t *end);

    uint32_t bits[LANES_MAX_NSTEPS];
    uint8_t nbits[LANES_MAX_NSTEPS];
};

/* The kernel must be available. Every kernel writes the same bytes. */
void lanes_init(struct lane_writer *lanes, enum simd simd);

static inline void lanes_put(struct lane_writer *lanes, uint32_t bits, unsigned nbits)
{
    lanes->bits[lanes->nsteps] = bits;
    lanes->nbits[lanes->nsteps++] = (uint8_t)nbits;
}

/* Goes back to lane 0. */
void lanes_end_phase(struct lane_writer *lanes);

/* A whole phase: the bytes of a stored block. */
void lanes_put_bytes(struct lane_writer *lanes, const uint8_t *bytes, size_t nbytes);

/* A whole phase: the tokens between two marks, and the end of the block. `codes` has NSYMBOLS
 * entries, and those of the reserved symbols are zero. */
void lanes_put_tokens(struct lane_writer *lanes, const struct lanes_code *codes,
                      const struct tokens *tokens, struct mark start, struct mark end);

/* The bits that each lane holds in all, which settle the size of the tile. */
struct lanes_totals {
    uint32_t nbits[TILE_NLANES];
};

struct lanes_totals lanes_sum(const struct lane_writer *lanes);
size_t lanes_tile_nbytes(const struct lanes_totals *totals);

/* The size of a tile with so many bits, if none of its lanes needs padding. */
static inline size_t lanes_least_tile_nbytes(size_t nbits)
{
    return 4 * (TILE_NLANES + (nbits + 31) / 32);
}

/* Writes exactly lanes_tile_nbytes(totals) bytes. */
void lanes_interleave(const struct lane_writer *lanes, const struct lanes_totals *totals,
                      uint8_t *out);

#ifdef __x86_64__
/* Sets the three functions. The CPU must have AVX2. */
void lanes_use_avx2(struct lane_writer *lanes);
#endif

#endif
