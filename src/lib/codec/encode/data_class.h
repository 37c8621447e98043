/* Quick tests of what a tile holds, made before it is parsed. */
#ifndef GDTOOL_CODEC_ENCODE_DATA_CLASS_H
#define GDTOOL_CODEC_ENCODE_DATA_CLASS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The class decides how many bytes the match finder hashes. */
enum data_class {
    DATA_BINARY,     /* may repeat only 3 bytes at a time */
    DATA_TEXT,       /* UTF-8 with words in it, where only longer matches pay */
    DATA_FEW_VALUES, /* digits, masks or sparse records, where short matches hide the long ones */
    DATA_NCLASSES,
};

/* Looks at a sample of about 256 bytes. */
enum data_class data_classify(const uint8_t *in, size_t in_nbytes);

/* Whether all bytes are about equally common throughout a tile, and a sample shows no repeats. Such
 * a tile is stored without a parse. Most other data is ruled out by its first 2 KiB. In a
 * hurry it looks at far fewer bytes, and may pass over a saving of about 1%. */
bool data_is_noise(const uint8_t *in, size_t in_nbytes, bool hurries);

#endif
