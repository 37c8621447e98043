/* Seeded legal tiles, with codes and matches far stranger than an encoder's. */
#ifndef GDTOOL_CLI_SELF_TEST_RANDOM_TILE_H
#define GDTOOL_CLI_SELF_TEST_RANDOM_TILE_H

#include "cli/self_test/builder.h"

/* The tile holds from 1 to `max_plain_nbytes` bytes, and often just that many. */
void random_tile_build(struct built_tile *tile, uint64_t seed, size_t max_plain_nbytes);

/* Flips bits, overwrites or drops words, or cuts the tile short. It may still be legal, but its
 * plain bytes no longer apply. */
void random_tile_damage(struct built_tile *tile, uint64_t seed);

#endif
