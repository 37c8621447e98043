/* Copies a stored block in plain C. */
#include "codec/decode/portable.h"

void portable_copy_stored(struct lanes *lanes, const int32_t order[TILE_NLANES], uint8_t *out,
                          size_t nbytes)
{
    for (size_t at = 0; at < nbytes; at += ROUND_MAX_NBYTES) {
        uint32_t windows[TILE_NLANES];
        for (unsigned lane = 0; lane < TILE_NLANES; lane++) {
            windows[lane] = lanes_peek(lanes, lane);
            lanes->older[lane] = lanes->newer[lane];
            lanes->newer[lane] = load_le32(lanes->next + order[lane] * WORD_NBYTES);
        }
        lanes->next += ROUND_MAX_NBYTES;
        for (size_t round = 0; round < WORD_NBYTES; round++) {
            for (size_t lane = 0; lane < TILE_NLANES; lane++)
                out[at + round * TILE_NLANES + lane] = (uint8_t)(windows[lane] >> 8 * round);
        }
    }
}
