/* Quick tests of what a tile holds, made before it is parsed. */
#ifndef GDTOOL_CODEC_ENCODE_DATA_CLASS_H
#define GDTOOL_CODEC_ENCODE_DATA_CLASS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Tells from a sample what a tile holds, which decides the sizes of gram worth linking. */

enum data_class {
    DATA_BINARY,  /* may repeat only 3 bytes at a time */
    DATA_TEXT,    /* UTF-8 prose, source, markup or logs, where only longer matches pay */
    DATA_NUMBERS, /* ASCII with few letters, where short matches hide the long ones */
    DATA_SYMBOLS, /* binary with few values, such as a mask, where every short gram recurs */
    DATA_SPARSE,  /* binary, mostly of a few values, with odd fields among them */
    DATA_NCLASSES,
};

enum data_class data_classify(const uint8_t *in, size_t in_nbytes);

/* Spots data that does not compress, for far less than a parse costs. */

/* Whether all bytes are about equally common throughout a tile, and a sample shows no repeats. Most
 * other data is turned down after a glance. */
bool data_is_noise(const uint8_t *in, size_t in_nbytes);

#endif
