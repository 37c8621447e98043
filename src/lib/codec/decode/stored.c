/* In any four rounds of a stored block, each lane gives 32 bits and refills once, always in the
 * same order. So the bulk of the block is a fixed shuffle of every 32 words, which a kernel does.
 */
#include "codec/decode/stored.h"

static void find_refill_order(const struct lanes *lanes, int32_t order[TILE_NLANES])
{
    int32_t nrefills = 0;
    for (unsigned round = 0; round < WORD_NBYTES; round++) {
        for (unsigned lane = 0; lane < TILE_NLANES; lane++) {
            if (lanes->spare_nbits[lane] / 8 == round)
                order[lane] = nrefills++;
        }
    }
}

enum tile_status stored_decode(struct lanes *lanes, struct output *output,
                               copy_stored_fn *copy_stored)
{
    size_t nbytes = lanes_take(lanes, 0, 16);
    if (nbytes > output_room(output))
        return TILE_TOO_LONG;

    size_t at = min_u64(nbytes, lanes_unread_nbytes(lanes)) / ROUND_MAX_NBYTES * ROUND_MAX_NBYTES;
    if (at > 0) {
        int32_t order[TILE_NLANES];
        find_refill_order(lanes, order);
        copy_stored(lanes, order, output->next, at);
    }
    for (; at < nbytes; at++)
        output->next[at] = (uint8_t)lanes_take(lanes, at % TILE_NLANES, 8);
    output->next += nbytes;
    return TILE_OK;
}
