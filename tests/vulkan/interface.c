/* interface TEST METHOD [MINOR_VERSION]: the decoder of gdtool_vulkan.h, and recording. */
#include <string.h>

#include "base/bytes.h"
#include "cli/self_test/cases.h"
#include "codec/filter.h"
#include "os/thread.h"
#include "vulkan/engine.h"
#include "vulkan/extensions.h"

enum {
    MAX_NREGIONS = 1700, /* past one vkCmdUpdateBuffer, and three rounds of undoing filters */
    STRIDE = 44,
    NTHREADS = 4,
};

static struct built_tile tile;

/* ---- A job, and what it should give ---- */

/* What the device sees. Each part is aligned to 4 and no more. */
struct memory {
    uint32_t count, statuses[MAX_NREGIONS], filters[MAX_NREGIONS], crcs[MAX_NREGIONS];
    struct gdtool_checksums checksums[MAX_NREGIONS];
    uint8_t table[MAX_NREGIONS][STRIDE];
    uint8_t compressed[2 << 20], plain[3 << 20];
};

struct load {
    struct buffer buffer, scratch;
    struct memory *memory;
    struct gdtool_vulkan_job job;
    struct gdtool_region regions[MAX_NREGIONS];
    enum gdtool_result results[MAX_NREGIONS];
    size_t compressed_nbytes, plain_nbytes, scratch_nbytes;
    uint8_t expected[sizeof((struct memory *)0)->plain];
    VkCommandPool pool;
    VkCommandBuffer commands;
};

#define ADDRESS_OF(load, field) ((load)->buffer.address + offsetof(struct memory, field))

static struct load *load_new(void)
{
    struct load *load = calloc(1, sizeof *load);
    CHECK(load);
    load->buffer = buffer_new(sizeof *load->memory);
    load->memory = load->buffer.bytes;
    load->job = (struct gdtool_vulkan_job)GDTOOL_VULKAN_EMPTY_JOB;
    load->job.statuses = load->buffer.handle;
    load->job.statuses_offset = offsetof(struct memory, statuses);
    memset(load->expected, UNTOUCHED, sizeof load->expected);
    load->commands = commands_new(&load->pool);
    return load;
}

static void load_free(struct load *load)
{
    vkDestroyCommandPool(options.device, load->pool, NULL);
    buffer_free(load->buffer);
    buffer_free(load->scratch);
    free(load);
}

static void add_tile(struct load *load, size_t plain_nbytes, uint32_t filter,
                     enum gdtool_result result)
{
    uint32_t i = load->job.nregions++;
    load->regions[i] = (struct gdtool_region){load->compressed_nbytes, load->plain_nbytes,
                                              tile.nbytes, plain_nbytes};
    load->memory->filters[i] = filter;
    load->results[i] = result;
    load->compressed_nbytes += round_up(tile.nbytes, 4);
    load->plain_nbytes += round_up(plain_nbytes, 4) + 4;
    CHECK(load->compressed_nbytes <= sizeof load->memory->compressed &&
          load->plain_nbytes <= sizeof load->expected);
    memcpy(load->memory->compressed + load->regions[i].src_offset, tile.bytes, tile.nbytes);
    uint8_t *expected = load->expected + load->regions[i].dst_offset;
    if (result == GDTOOL_OK && filter)
        filter_undo(SIMD_NONE, filter, tile.plain, plain_nbytes, expected);
    else if (result == GDTOOL_OK)
        memcpy(expected, tile.plain, plain_nbytes);
    load->memory->checksums[i] = (struct gdtool_checksums){
        true, gdtool_crc32(0, tile.bytes, tile.nbytes), gdtool_crc32(0, expected, plain_nbytes)};
}

static void add_good_tiles(struct load *load, unsigned first_seed, unsigned count, bool has_filters)
{
    static const uint32_t filters[] = {0, 0x00044089, 0, 0x00880002, 0x00044089};
    for (unsigned seed = first_seed; seed < first_seed + count; seed++) {
        random_tile_build(&tile, seed, seed % 200 ? 150 : TILE_NBYTES);
        add_tile(load, tile.plain_nbytes, has_filters ? filters[seed % ARRAY_LENGTH(filters)] : 0,
                 GDTOOL_OK);
    }
}

/* Just as much as is asked for, between bytes that must stay. */
static void give_scratch(struct load *load)
{
    load->scratch_nbytes = gdtool_vulkan_scratch_nbytes(&load->job);
    load->scratch = buffer_new(4 + load->scratch_nbytes + 4);
    load->job.scratch = load->scratch_nbytes ? load->scratch.handle : VK_NULL_HANDLE;
    load->job.scratch_offset = 4;
}

static void use_host_regions(struct load *load, bool has_filters)
{
    load->job.regions = load->regions;
    load->job.filters = has_filters ? load->memory->filters : NULL;
    load->job.src_address = ADDRESS_OF(load, compressed);
    load->job.dst_address = ADDRESS_OF(load, plain);
    load->memory->count = load->job.nregions;
    give_scratch(load);
}

static void use_device_regions(struct load *load, uint32_t count, bool has_filters)
{
    for (uint32_t i = 0; i < load->job.nregions; i++) {
        const struct gdtool_region *region = &load->regions[i];
        VkDecompressMemoryRegionNV entry = {ADDRESS_OF(load, compressed) + region->src_offset,
                                            ADDRESS_OF(load, plain) + region->dst_offset,
                                            region->compressed_nbytes, region->plain_nbytes,
                                            VK_MEMORY_DECOMPRESSION_METHOD_GDEFLATE_1_0_BIT_NV};
        memcpy(load->memory->table[i], &entry, sizeof entry);
        if (i >= count)
            memset(load->expected + region->dst_offset, UNTOUCHED, region->plain_nbytes);
    }
    load->job.regions_address = ADDRESS_OF(load, table);
    load->job.count_address = ADDRESS_OF(load, count);
    load->job.filters_address = has_filters ? ADDRESS_OF(load, filters) : 0;
    load->job.stride = STRIDE;
    give_scratch(load);

    /* The device writes the count, and we owe the barrier. */
    vkCmdFillBuffer(load->commands, load->buffer.handle, offsetof(struct memory, count), 4, count);
    VkMemoryBarrier before = {TYPE(MEMORY_BARRIER), NULL, VK_ACCESS_TRANSFER_WRITE_BIT,
                              GDTOOL_VULKAN_READS | GDTOOL_VULKAN_WRITES};
    vkCmdPipelineBarrier(load->commands, VK_PIPELINE_STAGE_TRANSFER_BIT, GDTOOL_VULKAN_STAGES, 0, 1,
                         &before, 0, NULL, 0, NULL);
}

static void *record(void *argument)
{
    struct load *load = argument;
    EXPECT(gdtool_vulkan_record(decoder, load->commands, &load->job, &error), GDTOOL_OK);
    return NULL;
}

static VkResult run(struct load *load)
{
    VkMemoryBarrier after = {TYPE(MEMORY_BARRIER), NULL, GDTOOL_VULKAN_WRITES,
                             VK_ACCESS_HOST_READ_BIT};
    vkCmdPipelineBarrier(load->commands, GDTOOL_VULKAN_STAGES, VK_PIPELINE_STAGE_HOST_BIT, 0, 1,
                         &after, 0, NULL, 0, NULL);
    return commands_run(load->commands);
}

static void run_and_check(struct load *load)
{
    MUST(run(load));
    const struct memory *memory = load->memory;
    for (uint32_t i = 0; i < memory->count; i++) {
        enum gdtool_result result = gdtool_vulkan_status(memory->statuses[i], &error);
        CHECK_THAT(result == load->results[i] && !memory->statuses[i] == !result,
                   "region %u has status %u", i, memory->statuses[i]);
        size_t at = load->regions[i].dst_offset;
        if (result != GDTOOL_OK)
            memcpy(load->expected + at, memory->plain + at, load->regions[i].plain_nbytes);
        else if (load->job.plain_crcs_address)
            CHECK(memory->crcs[i] ==
                  gdtool_crc32(0, load->expected + at, load->regions[i].plain_nbytes));
    }
    CHECK(memcmp(memory->plain, load->expected, sizeof load->expected) == 0);
    const uint8_t *scratch = load->scratch.bytes;
    CHECK(scratch[3] == UNTOUCHED && scratch[4 + load->scratch_nbytes] == UNTOUCHED);
    load_free(load);
}

/* ---- The tests ---- */

static void regions_come_from_the_host_or_the_device(void)
{
    for (unsigned way = 0; way < 4; way++) {
        bool has_filters = way & 1, is_on_device = way & 2;
        struct load *load = load_new();
        unsigned count = has_filters ? MAX_NREGIONS : 20;
        add_good_tiles(load, way, count, has_filters);
        if (is_on_device)
            use_device_regions(load, count - 7, has_filters);
        else
            use_host_regions(load, has_filters);
        record(load);
        run_and_check(load);
    }
}

static void a_count_of_0_decodes_nothing(void)
{
    struct load *load = load_new();
    add_good_tiles(load, 1, 5, true);
    use_device_regions(load, 0, true);
    record(load);
    run_and_check(load);
}

static void the_hosts_arrays_need_not_last(void)
{
    struct load *load = load_new();
    add_good_tiles(load, 1, 9, true);
    use_host_regions(load, true);
    struct gdtool_region regions[9];
    load->job.regions = memcpy(regions, load->regions, sizeof regions);
    record(load);
    memset(regions, 0xFF, sizeof regions);
    memset(load->memory->filters, 0xFF, sizeof load->memory->filters);
    run_and_check(load);
}

static void an_unknown_filter_fails_alone(void)
{
    struct load *load = load_new();
    add_good_tiles(load, 1, 3, true);
    add_tile(load, tile.plain_nbytes, 7, GDTOOL_BAD_DATA);
    add_good_tiles(load, 4, 3, true);
    use_host_regions(load, true);
    record(load);
    run_and_check(load);
}

/* The test layer stops if a driver's command sees the tile that has been overwritten. */
static void checksums_are_verified_before_and_after(void)
{
    for (unsigned is_on_device = 0; is_on_device < 2; is_on_device++) {
        struct load *load = load_new();
        struct memory *memory = load->memory;
        add_good_tiles(load, 190, 30, true);
        /* Every length of the last word, about the shader's first word, round and page. */
        static const size_t edges[] = {6, 512, 512 + 4096};
        static uint8_t bytes[5000];
        for (size_t i = 0; i < sizeof bytes; i++)
            bytes[i] = (uint8_t)(i * i / 7 + 1);
        for (size_t i = 0; i < 11 * ARRAY_LENGTH(edges); i++) {
            struct builder builder;
            builder_start(&builder, &tile);
            builder_stored(&builder, FINAL_BLOCK, bytes, edges[i / 11] - 5 + i % 11);
            add_tile(load, tile.plain_nbytes, 0, GDTOOL_OK);
        }
        memset(memory->compressed + load->regions[1].src_offset, 0xFF,
               load->regions[1].compressed_nbytes);
        memory->checksums[2].compressed_crc ^= 1;
        memory->checksums[3].plain_crc ^= 1U << 31;
        memory->checksums[4] = (struct gdtool_checksums){0};
        load->results[1] = load->results[2] = load->results[3] = GDTOOL_BAD_DATA;
        load->job.plain_crcs_address = ADDRESS_OF(load, crcs);
        if (is_on_device) {
            load->job.checksums_address = ADDRESS_OF(load, checksums);
            use_device_regions(load, load->job.nregions, true);
        } else {
            load->job.checksums = memory->checksums;
            use_host_regions(load, true);
        }
        record(load);
        run_and_check(load);
    }
}

static void bad_tiles_fail_alone(void)
{
    struct load *load = load_new();
    for (unsigned i = 0; broken_cases[i].name; i++) {
        tile_case_build(&broken_cases[i], &tile);
        add_tile(load, broken_cases[i].status == TILE_TOO_LONG ? TILE_NBYTES : 5000, 0x00044089,
                 GDTOOL_BAD_DATA);
        add_good_tiles(load, 1 + i, 1, true);
    }
    random_tile_build(&tile, 1, 3000);
    add_tile(load, tile.plain_nbytes + 1, 0, GDTOOL_BAD_DATA);
    add_tile(load, tile.plain_nbytes - 1, 0, GDTOOL_BAD_DATA);
    add_tile(load, tile.plain_nbytes, 0, GDTOOL_BAD_ARGUMENT);
    load->regions[load->job.nregions - 1].dst_offset += 2;

    struct builder builder;
    builder_start(&builder, &tile);
    for (unsigned i = 0; i <= 3000; i++)
        builder_stored(&builder, i < 3000 ? MORE_BLOCKS : FINAL_BLOCK, "x", 1);
    add_tile(load, tile.plain_nbytes, 0, GDTOOL_DECLINED);
    use_device_regions(load, load->job.nregions, true);
    record(load);
    run_and_check(load);
    EXPECT(gdtool_vulkan_status(0xA5A5A5A5, &error), GDTOOL_DEVICE_FAILED);
}

static void threads_record_at_once(void)
{
    struct load *loads[NTHREADS];
    pthread_t threads[NTHREADS];
    for (unsigned i = 0; i < NTHREADS; i++) {
        loads[i] = load_new();
        add_good_tiles(loads[i], 100 * i + 1, 60, true);
        use_host_regions(loads[i], true);
    }
    for (unsigned i = 0; i < NTHREADS; i++)
        CHECK(thread_start(&threads[i], record, loads[i]));
    for (unsigned i = 0; i < NTHREADS; i++) {
        CHECK(pthread_join(threads[i], NULL) == 0);
        run_and_check(loads[i]);
    }
}

#define EXPECT_REFUSED(load, change)                                                               \
    do {                                                                                           \
        struct gdtool_vulkan_job job = (load)->job;                                                \
        change;                                                                                    \
        EXPECT(gdtool_vulkan_record(decoder, (load)->commands, &job, &error),                      \
               GDTOOL_BAD_ARGUMENT);                                                               \
    } while (0)

/* A job that was recorded all the same would write, and its count says that nothing may. */
static void bad_jobs_record_nothing(void)
{
    struct load *load = load_new();
    add_good_tiles(load, 1, 1, true);
    use_host_regions(load, true);
    struct gdtool_region large = {0, 0, 200, GDTOOL_TILE_NBYTES + 1};
    EXPECT_REFUSED(load, job.struct_nbytes = 8);
    EXPECT_REFUSED(load, job.statuses = VK_NULL_HANDLE);
    EXPECT_REFUSED(load, job.scratch = VK_NULL_HANDLE);
    EXPECT_REFUSED(load, job.scratch_offset = 2);
    EXPECT_REFUSED(load, job.dst_address += 1);
    EXPECT_REFUSED(load, job.regions = &large);
    EXPECT_REFUSED(load, job.regions = NULL);
    EXPECT_REFUSED(load, job.plain_crcs_address = job.dst_address);
    EXPECT_REFUSED(load, job.count_address = job.src_address);
    countdown = 0;
    EXPECT(gdtool_vulkan_record(decoder, load->commands, &load->job, NULL), GDTOOL_NO_MEMORY);
    load->job.nregions = load->memory->count = 0;
    record(load);
    memset(load->expected, UNTOUCHED, sizeof load->expected);
    run_and_check(load);

    load = load_new();
    add_good_tiles(load, 1, 1, false);
    use_device_regions(load, 0, false);
    EXPECT_REFUSED(load, job.stride = 28);
    EXPECT_REFUSED(load, job.stride = 42);
    EXPECT_REFUSED(load, job.count_address = 0);
    EXPECT_REFUSED(load, job.src_address = 4);
    run_and_check(load);
}

static void structures_can_grow(void)
{
    struct {
        struct gdtool_vulkan_options known;
        uint64_t newer;
    } later = {options, 0};
    struct gdtool_vulkan_support same;
    later.known.struct_nbytes = sizeof later;
    EXPECT(gdtool_vulkan_query(&later.known, &same, &error), GDTOOL_OK);
    later.newer = 1;
    EXPECT(gdtool_vulkan_query(&later.known, &same, &error), GDTOOL_BAD_ARGUMENT);
    later.newer = 0;
    later.known.flags = 2;
    EXPECT(gdtool_vulkan_query(&later.known, &same, &error), GDTOOL_BAD_ARGUMENT);
}

static void a_failed_allocation_is_a_result(void)
{
    struct gdtool_vulkan_decoder *second;
    int nheld_before = nheld, nfailed = 0;
    for (;; nfailed++) {
        countdown = nfailed;
        enum gdtool_result result = gdtool_vulkan_decoder_new(&second, &options, &error);
        if (result == GDTOOL_OK)
            break;
        CHECK_THAT(result == GDTOOL_NO_MEMORY && !second && nheld == nheld_before, "%s",
                   error.text);
    }
    CHECK(nfailed >= 2 && countdown == 0);
    countdown = -1;
    gdtool_vulkan_decoder_free(second);
}

static void a_lost_device_lets_the_decoder_go(void)
{
    struct load *load = load_new();
    add_good_tiles(load, 1, 3, true);
    use_host_regions(load, true);
    record(load);
    CHECK(run(load) == VK_ERROR_DEVICE_LOST);
    load_free(load);
    struct gdtool_vulkan_decoder *second;
    EXPECT(gdtool_vulkan_decoder_new(&second, &options, &error), GDTOOL_DEVICE_LOST);
}

static void run_tests(const char *test)
{
    if (strcmp(test, "lose") == 0) {
        RUN(a_lost_device_lets_the_decoder_go);
        return;
    }
    RUN(the_hosts_arrays_need_not_last);
    if (strcmp(test, "all") != 0)
        return;
    RUN(regions_come_from_the_host_or_the_device);
    RUN(a_count_of_0_decodes_nothing);
    RUN(checksums_are_verified_before_and_after);
    RUN(an_unknown_filter_fails_alone);
    if (options.method == GDTOOL_VULKAN_SHADER)
        RUN(bad_tiles_fail_alone);
    RUN(threads_record_at_once);
    RUN(bad_jobs_record_nothing);
    RUN(structures_can_grow);
    RUN(a_failed_allocation_is_a_result);
}

int main(int argc, char **argv)
{
    CHECK(argc == 3 || argc == 4);
    enum gdtool_result result = engine_open(argv[2], argc == 4 ? strtoul(argv[3], NULL, 10) : 3);
    printf("%s: %s\n", gdtool_result_text(result), error.text);
    CHECK(!decoder == (result != GDTOOL_OK));

    /* The test layer objects if anything of a hung device is destroyed. */
    if (strcmp(argv[1], "hang") == 0)
        return result != GDTOOL_DEVICE_FAILED || nheld != 0;
    if (strcmp(argv[1], "start") != 0) {
        EXPECT(result, GDTOOL_OK);
        run_tests(argv[1]);
    }
    engine_close();
    return 0;
}
