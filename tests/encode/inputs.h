/* Seeded plain data of many kinds, each hard on some part of an encoder. */
#ifndef GDTOOL_TESTS_ENCODE_INPUTS_H
#define GDTOOL_TESTS_ENCODE_INPUTS_H

#include <stddef.h>
#include <stdint.h>

enum input_kind {
    INPUT_NOISE,
    INPUT_ZEROS,
    INPUT_SHORT_PERIOD,
    INPUT_TWO_SYMBOLS,
    INPUT_FIBONACCI,
    INPUT_BROKEN_RUNS, /* zeros, with a stray byte every few hundred */
    INPUT_PATCHWORK,
    INPUT_WORDS,
    INPUT_RECORDS,
    INPUT_SKEWED,       /* a Huffman tree for its bytes is deeper than the format allows */
    INPUT_NEARLY_NOISE, /* about as small stored as coded */
    INPUT_FAR_REPEAT,   /* noise that ends as it began */
    INPUT_SHIFTING,     /* a new alphabet so often that it asks for too many blocks */
    INPUT_GRID,         /* records that are all alike, but for a few long runs */
    INPUT_NKINDS,
};

const char *input_name(enum input_kind kind);
void input_fill(enum input_kind kind, uint8_t *out, size_t nbytes, uint64_t seed);

#endif
