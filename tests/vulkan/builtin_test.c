/* What is built into the program: the known tiles, the limits, and the shader's SPIR-V. */
#include <string.h>

#include "backend/backend.h"
#include "backend/checksum.h"
#include "backend/vulkan/state.h"
#include "encode/inspect.h"
#include "support/check.h"
#include "vulkan/known_tiles.h"

static void the_known_tiles_have_every_block_type(void)
{
    for (unsigned type = 0; type <= BLOCK_DYNAMIC; type++) {
        struct inspection found =
            inspect_tile((const uint8_t *)known_tiles[type].words, known_tiles[type].nbytes);
        CHECK_THAT(found.nblocks_of_type[type] > 0, "type %u", type);
    }
}

static void the_known_tiles_have_the_hashes_that_the_cpu_finds(void)
{
    struct batch batch;
    struct backend_worker worker = {0};
    struct error error;
    CHECK(batch_init(&batch, batch_limits_for(NKNOWN_TILES)));
    for (const struct known_tile *tile = known_tiles; tile < known_tiles + NKNOWN_TILES; tile++) {
        const struct region *region = batch_add(&batch, tile->nbytes, tile->plain_nbytes,
                                                (struct tile_origin){.filter = tile->filter});
        memcpy(batch.compressed + region->src_offset, tile->words, tile->nbytes);
    }
    CHECK_THAT(backend_decode(&(struct backend){0}, &worker, &batch, &error), "%s", error.text);
    for (size_t i = 0; i < NKNOWN_TILES; i++) {
        uint32_t hash =
            known_tile_hash(batch.plain + batch.regions[i].dst_offset, known_tiles[i].plain_nbytes);
        CHECK_THAT(hash == known_tiles[i].hash, "tile %zu has 0x%08X", i, hash);
        CHECK(known_tiles[i].compressed_crc == checksum_compressed(&batch, i) &&
              known_tiles[i].plain_crc == checksum_plain(&batch, i));
    }
    backend_worker_release(&worker);
    batch_release(&batch);
}

static struct vulkan_physical physical_of(VkPhysicalDeviceType type, uint64_t heap_mib)
{
    return (struct vulkan_physical){
        .properties.deviceType = type,
        .memory = {2,
                   {{VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT, 0},
                    {VK_MEMORY_PROPERTY_HOST_CACHED_BIT, 1}},
                   2,
                   {{.size = heap_mib << 20}, {.size = 16ULL << 30}}},
        .max_buffer_nbytes = UINT32_MAX,
    };
}

static struct sizing sizing_of(VkPhysicalDeviceType type, uint64_t heap_mib, size_t wanted_ntiles)
{
    struct vulkan_physical physical = physical_of(type, heap_mib);
    struct sizing sizing;
    struct error error;
    CHECK_THAT(sizing_init(&sizing, &physical, wanted_ntiles, GPU_VERIFIES, &error), "%s",
               error.text);
    return sizing;
}

/* The figures of docs/gpu.md. */
static void the_device_sets_the_limits(void)
{
    const VkPhysicalDeviceType discrete = VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU;
    const VkPhysicalDeviceType integrated = VK_PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU;
    CHECK(sizing_of(discrete, 1024, 0).batch.ntiles == 512);
    CHECK(sizing_of(discrete, 1980, 0).batch.ntiles == 1024);
    CHECK(sizing_of(discrete, 4096, 0).batch.ntiles == 2048);
    CHECK(sizing_of(discrete, 24576, 0).batch.ntiles == 4096);
    CHECK(sizing_of(integrated, 24576, 0).batch.ntiles == 256);
    CHECK(sizing_of(integrated, 128, 0).batch.ntiles == 126);

    CHECK(sizing_of(discrete, 24576, 0).max_nslots == 23);
    CHECK(sizing_of(discrete, 24576, 256).max_nslots == GPU_MAX_NSLOTS);
    CHECK(sizing_of(discrete, 24576, BATCH_MAX_NTILES).max_nslots == 5);

    struct vulkan_physical large = physical_of(discrete, 24576);
    CHECK(vulkan_submission_limits(&large, GPU_EXT).ntiles == 4096);
    CHECK(vulkan_submission_limits(&large, GPU_EXT).compressed_nbytes >> 20 == 64);
}

/* So it needs no 8-bit storage, and no integers but those of 32 bits. */
static void the_shader_asks_only_for_subgroup_operations(void)
{
    static const uint32_t spirv[] = {
#include "shaders/decode_bound.inc"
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
    RUN(the_known_tiles_have_every_block_type);
    RUN(the_known_tiles_have_the_hashes_that_the_cpu_finds);
    RUN(the_device_sets_the_limits);
    RUN(the_shader_asks_only_for_subgroup_operations);
    return 0;
}
