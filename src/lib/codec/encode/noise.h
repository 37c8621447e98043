/* Spots data that does not compress, for far less than a parse costs. */
#ifndef GDTOOL_CODEC_ENCODE_NOISE_H
#define GDTOOL_CODEC_ENCODE_NOISE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Whether all bytes are about equally common throughout a tile, and a sample shows no repeats. Most
 * other data is turned down after a glance. */
bool noise_detect(const uint8_t *in, size_t in_nbytes);

#endif
