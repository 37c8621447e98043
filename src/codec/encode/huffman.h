/* Huffman codes from symbol counts. */
#ifndef GDTOOL_CODEC_ENCODE_HUFFMAN_H
#define GDTOOL_CODEC_ENCODE_HUFFMAN_H

#include <stdint.h>

/* Gives each of 2 to LITLEN_MAX_NLENGTHS symbols a codeword length of at most `max_nbits`, or 0 if
 * it does not occur. The code is complete: if fewer than two symbols occur, others fill it up. */
void huffman_lengths(const uint32_t *counts, unsigned nsymbols, unsigned max_nbits,
                     uint8_t *lengths);

/* The bits of all the codewords. */
static inline uint32_t huffman_nbits(const uint32_t *counts, const uint8_t *lengths,
                                     unsigned nsymbols)
{
    uint32_t nbits = 0;
    for (unsigned symbol = 0; symbol < nsymbols; symbol++)
        nbits += counts[symbol] * lengths[symbol];
    return nbits;
}

/* The canonical codewords, first bit lowest; 0 for a symbol without one. */
void huffman_codewords(const uint8_t *lengths, unsigned nsymbols, uint16_t *codewords);

#endif
