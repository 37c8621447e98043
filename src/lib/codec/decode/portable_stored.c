/* Copies a stored block in plain C, in loops that compilers turn into vector code. */
#include "codec/decode/portable.h"

void portable_copy_stored(struct lanes *lanes, const int32_t order[TILE_NLANES], uint8_t *out,
                          size_t nbytes)
{
    /* With no spare bits, a lane's window is its newer word. In a block that starts the tile, that
     * goes for all lanes but the first. */
    size_t nshifted = TILE_NLANES;
    while (nshifted > 0 && lanes->spare_nbits[nshifted - 1] == 0)
        nshifted--;

    for (size_t at = 0; at < nbytes; at += ROUND_MAX_NBYTES) {
        uint32_t windows[TILE_NLANES];
        memcpy(windows, lanes->newer, sizeof windows);
        for (size_t lane = 0; lane < nshifted; lane++)
            windows[lane] = lanes_peek(lanes, lane);
        lanes_refill_all(lanes, order);
        for (size_t lane = 0; lane < TILE_NLANES; lane++) {
#pragma GCC unroll 4
            for (size_t round = 0; round < WORD_NBYTES; round++)
                out[at + round * TILE_NLANES + lane] = (uint8_t)(windows[lane] >> 8 * round);
        }
    }
}
