/* A block's codes in a form that fits in vector registers, and takes little time to make. */
#ifndef GDTOOL_CODEC_DECODE_SORTED_CODES_H
#define GDTOOL_CODEC_DECODE_SORTED_CODES_H

#include <stdalign.h>
#include <stdint.h>

#include "codec/symbols.h"

enum {
    PREFIX_NBITS = 6,
    NPREFIXES = 1 << PREFIX_NBITS,
    NLITERALS = END_OF_BLOCK_SYMBOL,
    CODE_NOTHERS = 32, /* the symbols of either code that are not literals */

    /* A class is the codewords of one code and one length. Its number is that length, plus this in
     * the distance code. */
    DISTANCE_CLASSES = MAX_CODEWORD_NBITS + 1,
    NCLASSES = 2 * DISTANCE_CLASSES,
};

/* Read from their first bit down, a class's codewords are consecutive numbers, with the literals'
 * first. So a codeword plus an offset is its symbol's place in a list that is sorted by class. */
struct sorted_codes {
    /* For each code and prefix. Longer codewords count as one bit longer than the prefix. */
    alignas(64) uint8_t prefix_classes[2 * NPREFIXES];

    /* For each class. */
    uint16_t ends[NCLASSES]; /* the first 15 bits that start a longer codeword */
    uint16_t first_others[NCLASSES];
    uint16_t literal_offsets[NCLASSES];
    uint16_t other_offsets[NCLASSES];

    /* For each code and place. A special symbol has the upper half of its entry for extra bits. */
    uint16_t bases[2 * CODE_NOTHERS];
    uint16_t extra_nbits[2 * CODE_NOTHERS];

    uint8_t literals[NLITERALS + 64]; /* with room for the surplus of a store */
};

#endif
