/* Trades a few bits of a block's data for more of its header. A Huffman code is the best for the
 * data alone, but lengths that repeat, and few different ones, are cheaper to state. */
#ifndef GDTOOL_CODEC_ENCODE_SMOOTH_H
#define GDTOOL_CODEC_ENCODE_SMOOTH_H

#include "codec/encode/header.h"

/* Given the Huffman lengths for NSYMBOLS counts and their header, replaces both if it finds a
 * smaller block. The codes stay complete, and grow no deeper. More rounds find more. */
void smooth_lengths(const uint32_t *counts, uint8_t *lengths, struct header *header,
                    unsigned nrounds);

#endif
