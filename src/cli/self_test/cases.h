/* Tiles to try a decoder on: legal ones that encoders seldom write, broken ones for each rule, and
 * random ones. */
#ifndef GDTOOL_CLI_SELF_TEST_CASES_H
#define GDTOOL_CLI_SELF_TEST_CASES_H

#include "cli/self_test/builder.h"
#include "codec/decoder.h"

struct tile_case {
    const char *name;
    enum tile_status status; /* given room for TILE_NBYTES */
    void (*describe)(struct builder *builder);
};

/* Each list ends with a null name. A legal tile holds at least one byte. */
extern const struct tile_case legal_cases[];
extern const struct tile_case broken_cases[];

#define TILE_CASE(describe, status)                                                                \
    {                                                                                              \
#describe, status, describe                                                                \
    }

static inline void tile_case_build(const struct tile_case *tile_case, struct built_tile *tile)
{
    struct builder builder;
    builder_start(&builder, tile);
    tile_case->describe(&builder);
}

/* Seeded legal tiles, with codes and matches far stranger than an encoder's. Each holds from 1 to
 * `max_plain_nbytes` bytes, and often just that many. */
void random_tile_build(struct built_tile *tile, uint64_t seed, size_t max_plain_nbytes);

/* Flips bits, overwrites or drops words, or cuts the tile short. It may still be legal, but its
 * plain bytes no longer apply. */
void random_tile_damage(struct built_tile *tile, uint64_t seed);

#endif
