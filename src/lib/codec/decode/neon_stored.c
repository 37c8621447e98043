/* Copies a stored block with NEON. */
#ifdef __aarch64__
#include "codec/decode/neon.h"

/* Four lanes' windows give a byte to each round. This writes sixteen lanes of four rounds. */
static inline void store_rounds(uint8_t *out, const struct lanes *lanes, size_t lane)
{
    uint16x8_t halves[4];
#pragma GCC unroll 4
    for (size_t i = 0; i < ARRAY_LENGTH(halves); i++)
        halves[i] = vreinterpretq_u16_u32(peek_vector(lanes, lane + i * VECTOR_NLANES));
    uint16x8x2_t low = vuzpq_u16(halves[0], halves[1]);
    uint16x8x2_t high = vuzpq_u16(halves[2], halves[3]);
#pragma GCC unroll 2
    for (size_t half = 0; half < 2; half++) {
        uint8x16x2_t rounds =
            vuzpq_u8(vreinterpretq_u8_u16(low.val[half]), vreinterpretq_u8_u16(high.val[half]));
        vst1q_u8(out + 2 * half * TILE_NLANES + lane, rounds.val[0]);
        vst1q_u8(out + (2 * half + 1) * TILE_NLANES + lane, rounds.val[1]);
    }
}

void neon_copy_stored(struct lanes *lanes, const int32_t order[TILE_NLANES], uint8_t *out,
                      size_t nbytes)
{
    for (size_t at = 0; at < nbytes; at += ROUND_MAX_NBYTES) {
        store_rounds(out + at, lanes, 0);
        store_rounds(out + at, lanes, TILE_NLANES / 2);
        lanes_refill_all(lanes, order);
    }
}
#endif
