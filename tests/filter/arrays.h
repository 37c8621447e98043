/* Seeded arrays of numbers, like those in game assets. */
#ifndef GDTOOL_TESTS_FILTER_ARRAYS_H
#define GDTOOL_TESTS_FILTER_ARRAYS_H

#include <stddef.h>
#include <stdint.h>

enum array {
    ARRAY_SOUND8,
    ARRAY_STEREO16,
    ARRAY_PIXELS,  /* RGB, 250 to a row */
    ARRAY_FRAMES,  /* of 161 smooth 32-bit numbers */
    ARRAY_INDICES, /* records of three rising 32-bit numbers */
    ARRAY_BLOCKS,  /* of 8 bytes: two values, each from a palette of its own */
    ARRAY_LETTERS, /* no filter helps the rest */
    ARRAY_NOISE,
    ARRAY_ZEROS,
    NARRAYS,
};

void array_fill(enum array array, uint8_t *out, size_t nbytes, uint64_t seed);

#endif
