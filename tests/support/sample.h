/* Seeded plain data for round trips. */
#ifndef GDTOOL_TESTS_SAMPLE_H
#define GDTOOL_TESTS_SAMPLE_H

#include <stddef.h>
#include <stdint.h>

/* A patchwork of noise, skewed letters, runs and repeats, so that every kind of block and match
 * turns up. */
void sample_fill(uint8_t *out, size_t nbytes, uint64_t seed);

#endif
