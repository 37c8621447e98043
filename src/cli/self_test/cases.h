/* Tiles described by hand: legal ones that encoders seldom write, and broken ones for each rule. */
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

#endif
