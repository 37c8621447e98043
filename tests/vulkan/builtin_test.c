/* What is built into the program: the self-test's tiles, and the shader's SPIR-V. */
#include "backend/vulkan/known_tiles.h"
#include "encode/inspect.h"
#include "support/check.h"

/* The encoder makes these tiles, so a change to it could lose a type. */
static void the_self_test_has_every_block_type(void)
{
    struct batch tiles;
    struct error error;
    CHECK(known_tiles_build(&tiles, &error));
    for (unsigned type = 0; type <= BLOCK_DYNAMIC; type++) {
        const struct region *region = &tiles.regions[type];
        struct inspection found =
            inspect_tile(tiles.compressed + region->src_offset, region->compressed_size);
        CHECK_THAT(found.nblocks_of_type[type] > 0, "type %u", type);
    }
    batch_release(&tiles);
}

/* So it needs no 8-bit storage, and no integers but those of 32 bits. */
static void the_shader_asks_only_for_subgroup_operations(void)
{
    static const uint32_t spirv[] = {
#include "shaders/decode.inc"
    };
    enum {
        HEADER_NWORDS = 5,
        OP_CAPABILITY = 2 << 16 | 17,
        SHADER = 1,
        SUBGROUP_BASIC = 61,
        SUBGROUP_ARITHMETIC = 63,
        SUBGROUP_BALLOT = 64,
        SUBGROUP_SHUFFLE = 65,
    };
    size_t at = HEADER_NWORDS;
    for (; spirv[at] == OP_CAPABILITY; at += 2) {
        uint32_t capability = spirv[at + 1];
        CHECK_THAT(capability == SHADER || capability == SUBGROUP_BASIC ||
                       capability == SUBGROUP_ARITHMETIC || capability == SUBGROUP_BALLOT ||
                       capability == SUBGROUP_SHUFFLE,
                   "capability %u", capability);
    }
    CHECK(at > HEADER_NWORDS);
}

int main(void)
{
    RUN(the_self_test_has_every_block_type);
    RUN(the_shader_asks_only_for_subgroup_operations);
    return 0;
}
