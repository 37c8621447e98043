/* Reads a tile bit by bit, and holds it to the rules that our encoder keeps for the sake of
 * decoders that check nothing. */
#ifndef GDTOOL_TESTS_ENCODE_INSPECT_H
#define GDTOOL_TESTS_ENCODE_INSPECT_H

#include <stddef.h>
#include <stdint.h>

#include "codec/symbols.h"

struct inspection {
    const char *broken_rule; /* NULL if none */
    unsigned nblocks_of_type[BLOCK_DYNAMIC + 1];
    unsigned longest_codeword_nbits, longest_match_nbytes, farthest_distance;
};

/* The tile must be one that our decoder accepts. */
struct inspection inspect_tile(const uint8_t *tile, size_t tile_nbytes);

#endif
