/* Huffman codes from symbol counts. */
#ifndef GDTOOL_CODEC_ENCODE_HUFFMAN_H
#define GDTOOL_CODEC_ENCODE_HUFFMAN_H

#include <stdint.h>

#include "codec/symbols.h"

/* The best code with no limit on its codewords, from which that for any limit follows. */
struct huffman_tree {
    unsigned nsymbols;
    uint32_t leaves[LITLEN_MAX_NLENGTHS]; /* the rarest first */
    unsigned nleaves_at[MAX_CODEWORD_NBITS + 1];
};

/* For 2 to LITLEN_MAX_NLENGTHS symbols. If fewer than two occur, others complete the code. */
void huffman_build_tree(struct huffman_tree *tree, const uint32_t *counts, unsigned nsymbols);

/* Gives each symbol a codeword length of at most `max_nbits`, or 0 if it is not in the tree. */
void huffman_lengths(const struct huffman_tree *tree, unsigned max_nbits, uint8_t *lengths);

/* The bits of all the codewords. */
static inline uint32_t huffman_nbits(const uint32_t *counts, const uint8_t *lengths,
                                     unsigned nsymbols)
{
    uint32_t nbits = 0;
    for (unsigned symbol = 0; symbol < nsymbols; symbol++)
        nbits += counts[symbol] * lengths[symbol];
    return nbits;
}

/* The canonical codewords, first bit lowest; 0 for a symbol without one. `nsymbols` is a multiple
 * of 8. */
void huffman_codewords(const uint8_t *lengths, unsigned nsymbols, uint16_t *codewords);

#endif
