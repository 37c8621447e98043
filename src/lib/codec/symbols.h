/* The alphabets of a tile's Huffman codes, for the decoders and the encoder alike. */
#ifndef GDTOOL_CODEC_SYMBOLS_H
#define GDTOOL_CODEC_SYMBOLS_H

#include <stdint.h>

enum block_type {
    BLOCK_STORED,
    BLOCK_FIXED,
    BLOCK_DYNAMIC,
};

enum {
    STORED_MAX_NBYTES = 65535,

    MIN_MATCH_NBYTES = 3,
    MAX_SHORT_MATCH_NBYTES = 258, /* longer matches need LONG_LENGTH_SYMBOL */

    END_OF_BLOCK_SYMBOL = 256,
    FIRST_LENGTH_SYMBOL = 257,
    LONG_LENGTH_SYMBOL = 285,

    LENGTH_NSYMBOLS = 29,
    LITLEN_NSYMBOLS = 286,     /* those that may occur in the data */
    LITLEN_MAX_NLENGTHS = 288, /* a code may give the two reserved symbols a length too */
    DISTANCE_NSYMBOLS = 32,
    PRECODE_NSYMBOLS = 19,

    /* What HLIT, HDIST and HCLEN count from. */
    LITLEN_MIN_NLENGTHS = 257,
    DISTANCE_MIN_NLENGTHS = 1,
    PRECODE_MIN_NLENGTHS = 4,

    MAX_CODEWORD_NBITS = 15,
    PRECODE_MAX_CODEWORD_NBITS = 7,
    FIXED_DISTANCE_NBITS = 5,

    /* The longest codewords that our decoder finds with one look-up. */
    LITLEN_ROOT_NBITS = 11,
    DISTANCE_ROOT_NBITS = 8,

    REPEAT_SYMBOL = 16, /* repeats the previous code length */
    SHORT_ZEROS_SYMBOL = 17,
    LONG_ZEROS_SYMBOL = 18,
};

/* A symbol stands for `base` plus the value of the extra bits that follow its codeword. */
struct symbol_range {
    uint16_t base;
    uint8_t extra_nbits;
};

/* Indexed from FIRST_LENGTH_SYMBOL. */
static const struct symbol_range length_ranges[LENGTH_NSYMBOLS] = {
    {3, 0},  {4, 0},  {5, 0},  {6, 0},   {7, 0},   {8, 0},   {9, 0},   {10, 0},  {11, 1}, {13, 1},
    {15, 1}, {17, 1}, {19, 2}, {23, 2},  {27, 2},  {31, 2},  {35, 3},  {43, 3},  {51, 3}, {59, 3},
    {67, 4}, {83, 4}, {99, 4}, {115, 4}, {131, 5}, {163, 5}, {195, 5}, {227, 5}, {3, 16},
};

static const struct symbol_range distance_ranges[DISTANCE_NSYMBOLS] = {
    {1, 0},      {2, 0},      {3, 0},      {4, 0},      {5, 1},     {7, 1},     {9, 2},
    {13, 2},     {17, 3},     {25, 3},     {33, 4},     {49, 4},    {65, 5},    {97, 5},
    {129, 6},    {193, 6},    {257, 7},    {385, 7},    {513, 8},   {769, 8},   {1025, 9},
    {1537, 9},   {2049, 10},  {3073, 10},  {4097, 11},  {6145, 11}, {8193, 12}, {12289, 12},
    {16385, 13}, {24577, 13}, {32769, 14}, {49153, 14},
};

/* How many code lengths a run stands for, indexed from REPEAT_SYMBOL. */
static const struct symbol_range run_ranges[PRECODE_NSYMBOLS - REPEAT_SYMBOL] = {
    {3, 2},
    {3, 3},
    {11, 7},
};

/* Lane i gives the length of precode symbol precode_order[i]. */
static const uint8_t precode_order[PRECODE_NSYMBOLS] = {
    16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15,
};

/* The length of a codeword in the fixed code, for a symbol below LITLEN_MAX_NLENGTHS. */
static inline unsigned fixed_litlen_nbits(unsigned symbol)
{
    if (symbol < 144 || symbol >= 280)
        return 8;
    return symbol < END_OF_BLOCK_SYMBOL ? 9 : 7;
}

#endif
