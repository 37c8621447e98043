/* addresses WIDTH: holds decode.comp to the CPU decoder. After each dispatch the whole
 * buffer must be as foreseen, so a byte written outside a region fails the test too. */
#include <string.h>

#include "base/batch.h"
#include "base/bytes.h"
#include "cli/self_test/cases.h"
#include "shader/device.h"
#include "support/check.h"

enum {
    MAX_NREGIONS = 64,
    MAX_STRIDE = 100,
    BACKGROUND = 0xA5,

    /* Aligned to 4 and no more. */
    COUNT_AT = 4,
    STATUSES_AT = 12,
    TABLE_AT = STATUSES_AT + 4 * MAX_NREGIONS,
    TILES_AT = TABLE_AT + MAX_STRIDE * MAX_NREGIONS,
    BUFFER_NBYTES = 4 << 20,
};

static const uint32_t spirv[] = {
#include "shaders/decode.inc"
};

static struct test_device gpu;
static struct test_shader shader = {.spirv = spirv, .spirv_nbytes = sizeof spirv};
static struct decoder *decoder;
static struct built_tile tile;

static struct region regions[MAX_NREGIONS]; /* with offsets in the buffer */
static uint32_t nregions;
static size_t used_nbytes;
static uint8_t expected[BUFFER_NBYTES];

static size_t take_room(uint64_t nbytes)
{
    size_t at = used_nbytes;
    used_nbytes += round_up(nbytes, 4);
    CHECK(used_nbytes <= BUFFER_NBYTES);
    return at;
}

static void clear_regions(void)
{
    memset(gpu.bytes, BACKGROUND, BUFFER_NBYTES);
    nregions = 0;
    used_nbytes = TILES_AT;
}

/* All of `tile` goes in the buffer, whatever the region says of its size. */
static void add_region(uint64_t compressed_nbytes, uint64_t plain_nbytes)
{
    CHECK(nregions < MAX_NREGIONS);
    size_t src_offset = take_room(tile.nbytes);
    memcpy(gpu.bytes + src_offset, tile.bytes, tile.nbytes);
    regions[nregions++] = (struct region){src_offset, take_room(min_u64(plain_nbytes, TILE_NBYTES)),
                                          compressed_nbytes, plain_nbytes};
}

static void add_small_regions(uint32_t count)
{
    clear_regions();
    for (unsigned seed = 0; seed < count; seed++) {
        random_tile_build(&tile, seed, 1 + 7 * seed);
        add_region(tile.nbytes, tile.plain_nbytes);
    }
}

/* A bad tile may leave anything in its own region, and may get any status that blames a tile. */
static void foresee_region(uint32_t index, bool has_status)
{
    static uint8_t plain[TILE_NBYTES];
    const struct region *region = &regions[index];
    size_t room = min_u64(region->decompressed_size, TILE_NBYTES);
    struct decode_result result =
        decoder_decode(decoder, expected + region->src_offset,
                       min_u64(region->compressed_size, TILE_MAX_COMPRESSED_NBYTES), plain, room);
    if (result.status == TILE_OK)
        memcpy(expected + region->dst_offset, plain, result.out_nbytes);
    else
        memcpy(expected + region->dst_offset, gpu.bytes + region->dst_offset, room);
    if (has_status) {
        size_t at = STATUSES_AT + 4 * index;
        uint32_t status = load_le32(gpu.bytes + at);
        uint32_t if_legal =
            result.out_nbytes < region->decompressed_size ? STATUS_TOO_SHORT : STATUS_OK;
        CHECK_THAT(result.status == TILE_OK ? status == if_legal
                                            : status != STATUS_OK && status <= STATUS_TOO_LONG,
                   "region %u has status %u, not %d", index, status, result.status);
        store_le32(expected + at, status);
    }
}

static void expect_decoded(uint32_t ndecoded, struct vulkan_arguments arguments, uint32_t ngroups)
{
    arguments.regions = gpu.address + TABLE_AT;
    arguments.max_nblocks = UINT32_MAX;
    for (size_t i = 0; i < nregions; i++) {
        struct region entry = regions[i];
        entry.src_offset += gpu.address;
        entry.dst_offset += gpu.address;
        memcpy(gpu.bytes + TABLE_AT + i * arguments.stride, &entry, sizeof entry);
    }
    memcpy(expected, gpu.bytes, BUFFER_NBYTES);
    device_dispatch(&gpu, &shader, &arguments, ngroups);
    for (uint32_t i = 0; i < ndecoded; i++)
        foresee_region(i, arguments.statuses != 0);
    CHECK(memcmp(gpu.bytes, expected, BUFFER_NBYTES) == 0);
}

static void expect_all_decoded(void)
{
    struct vulkan_arguments arguments = {
        .statuses = gpu.address + STATUSES_AT,
        .end = nregions,
        .stride = sizeof *regions,
    };
    expect_decoded(nregions, arguments, nregions);
}

static void legal_cases_decode(void)
{
    for (unsigned i = 0; legal_cases[i].name; i++) {
        clear_regions();
        tile_case_build(&legal_cases[i], &tile);
        add_region(tile.nbytes, tile.plain_nbytes);
        expect_all_decoded();
    }
}

/* The last two of the 258 longest codewords start a range of keys. The shorter ones in that range
 * then take up to 64 entries each. */
static void a_code_that_needs_a_large_table_decodes(void)
{
    static const uint8_t shorter[] = {14, 13, 12, 11, 10, 9, 8, 6, 5, 4, 3, 2, 1};
    struct block_codes codes = block_codes_for_all_symbols();
    memset(codes.litlen, 0, sizeof codes.litlen);
    memcpy(codes.litlen, shorter, sizeof shorter);
    memset(codes.litlen + sizeof shorter, 15, 258);
    struct builder builder;
    builder_start(&builder, &tile);
    builder_begin_dynamic(&builder, FINAL_BLOCK, &codes);
    for (unsigned i = 0; i < 8192; i++)
        builder_literal(&builder, i % 2 ? i / 2 % sizeof shorter : i / 2 % 256);
    builder_match(&builder, 3, 1);
    builder_end_block(&builder);
    clear_regions();
    add_region(tile.nbytes, tile.plain_nbytes);
    expect_all_decoded();
}

static void the_limit_on_blocks_can_be_lifted(void)
{
    struct builder builder;
    builder_start(&builder, &tile);
    for (unsigned i = 0; i < 2 * SHADER_MAX_NBLOCKS; i++) {
        builder_begin_fixed(&builder, MORE_BLOCKS);
        builder_end_block(&builder);
    }
    builder_stored(&builder, FINAL_BLOCK, "end", 3);
    clear_regions();
    add_region(tile.nbytes, tile.plain_nbytes);
    expect_all_decoded();
}

/* Larger than the builder makes. Zeros are empty stored blocks of 19 bits, all from lane 0, whose
 * words after the first start at word 32. Then comes a final one, with one byte. */
static void a_tile_may_be_larger_than_our_readers_take(void)
{
    const size_t nlane_words = (size_t)19 * 4000,
                 nbytes = 4 * (nlane_words + 3 * (size_t)TILE_NLANES);
    clear_regions();
    size_t src = take_room(nbytes), dst = take_room(1);
    memset(gpu.bytes + src, 0, nbytes);
    store_le32(gpu.bytes + src + 4 * (TILE_NLANES - 1 + nlane_words), 1 | 1 << 3 | 'x' << 19);
    memcpy(gpu.bytes + TABLE_AT, &(struct region){gpu.address + src, gpu.address + dst, nbytes, 1},
           sizeof *regions);
    struct vulkan_arguments arguments = {gpu.address + TABLE_AT,
                                         .statuses = gpu.address + STATUSES_AT, .end = 1,
                                         .max_nblocks = UINT32_MAX};
    device_dispatch(&gpu, &shader, &arguments, 1);
    uint32_t status = load_le32(gpu.bytes + STATUSES_AT);
    if (status == STATUS_CUT_SHORT)
        puts("the driver cuts loops short, so it cannot decode this tile");
    else
        CHECK_THAT(nbytes > TILE_MAX_COMPRESSED_NBYTES && status == STATUS_OK &&
                       gpu.bytes[dst] == 'x',
                   "status %u", status);
}

static void any_stride_will_do(void)
{
    static const uint32_t strides[] = {32, 36, 40, 96, MAX_STRIDE};
    for (size_t i = 0; i < ARRAY_LENGTH(strides); i++) {
        add_small_regions(12);
        expect_decoded(12, (struct vulkan_arguments){.end = 12, .stride = strides[i]}, 12);
    }
}

static void the_lesser_count_holds(void)
{
    static const uint32_t counts[][2] = {{0, 9}, {9, 0},          {5, 9},
                                         {9, 5}, {UINT32_MAX, 7}, {7, UINT32_MAX}};
    for (size_t i = 0; i < ARRAY_LENGTH(counts); i++) {
        add_small_regions(9);
        store_le32(gpu.bytes + COUNT_AT, counts[i][0]);
        struct vulkan_arguments arguments = {
            .count = gpu.address + COUNT_AT,
            .end = counts[i][1],
            .stride = sizeof *regions,
        };
        expect_decoded(min_u64(counts[i][0], counts[i][1]), arguments, 20);
    }
}

static void sizes_may_be_larger_than_the_tile(void)
{
    static const uint64_t spares[] = {1, 2, 3, 4, 1000, TILE_NBYTES, (1ULL << 32) - 300};
    clear_regions();
    for (unsigned seed = 0; seed < 4 * ARRAY_LENGTH(spares); seed++) {
        random_tile_build(&tile, seed, 300 + seed % 4);
        add_region(tile.nbytes + spares[seed / 4], tile.plain_nbytes + spares[seed / 4]);
    }
    expect_all_decoded();
}

static void sizes_that_are_too_small_are_kept_to(void)
{
    clear_regions();
    for (unsigned seed = 0; seed < 10; seed++) {
        random_tile_build(&tile, seed, 1000 + seed);
        add_region(tile.nbytes - 1 - seed, tile.plain_nbytes);
        add_region(seed, tile.plain_nbytes);
        add_region(tile.nbytes, tile.plain_nbytes - 1);
        add_region(tile.nbytes, seed);
    }
    expect_all_decoded();
}

static void bad_tiles_stay_in_their_regions(void)
{
    for (unsigned i = 0; broken_cases[i].name; i++) {
        clear_regions();
        tile_case_build(&broken_cases[i], &tile);
        add_region(tile.nbytes, TILE_NBYTES);
        expect_all_decoded();
    }
    clear_regions();
    for (unsigned seed = 0; seed < MAX_NREGIONS; seed++) {
        random_tile_build(&tile, seed, 2000 + seed);
        size_t plain_nbytes = tile.plain_nbytes;
        random_tile_damage(&tile, seed);
        add_region(tile.nbytes, plain_nbytes);
    }
    expect_all_decoded();
}

int main(int argc, char **argv)
{
    CHECK(argc == 2);
    shader.width = strtoul(argv[1], NULL, 10);
    decoder = decoder_new(SIMD_NONE);
    CHECK(decoder);
    device_open(&gpu, BUFFER_NBYTES);
    test_shader_init(&gpu, &shader);

    RUN(legal_cases_decode);
    RUN(a_code_that_needs_a_large_table_decodes);
    RUN(the_limit_on_blocks_can_be_lifted);
    RUN(a_tile_may_be_larger_than_our_readers_take);
    RUN(any_stride_will_do);
    RUN(the_lesser_count_holds);
    RUN(sizes_may_be_larger_than_the_tile);
    RUN(sizes_that_are_too_small_are_kept_to);
    RUN(bad_tiles_stay_in_their_regions);

    test_shader_release(&gpu, &shader);
    device_close(&gpu);
    decoder_free(decoder);
    return 0;
}
