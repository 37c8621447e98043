/* unfilter NINVOCATIONS NRANDOM: holds unfilter_addresses.comp to the CPU's filter_undo, through
 * the interface that engines use. Bytes outside the tiles must stay as they were. */
#include <string.h>

#include "base/batch.h"
#include "base/bytes.h"
#include "base/gdeflate.h"
#include "cli/self_test/random.h"
#include "codec/filter/steps.h"
#include "shader/device.h"
#include "support/check.h"

enum {
    MAX_NTILES = 64,
    NGROUPS = 5,
    STRIDE = 36,
    /* More than a chunk of the shader's shared memory, which a shorter tile may never use. */
    LONG_NBYTES = 13000,
};

struct memory {
    uint32_t filters[MAX_NTILES + 1]; /* so that what follows is aligned to 4 and no more */
    uint8_t table[MAX_NTILES][STRIDE];
    uint8_t scratch[NGROUPS][TILE_NBYTES];
    uint8_t plain[4 * TILE_NBYTES];
};

static const uint32_t spirv[] = {
#include "shaders/unfilter_addresses.inc"
};

static struct test_device gpu;
static struct test_shader shader = {
    .spirv = spirv,
    .spirv_nbytes = sizeof spirv,
    .needs_no_subgroups = true,
};
static struct memory *memory;
static struct random noise;
static unsigned nrandom;

static uint8_t expected[sizeof memory->plain];
static struct region regions[MAX_NTILES];
static uint32_t ntiles;
static size_t used_nbytes;

static void run_tiles(void)
{
    struct {
        VkDeviceAddress regions, filters, scratch;
        uint32_t count, stride;
    } arguments[2] = {{gpu.address + offsetof(struct memory, table),
                       gpu.address + offsetof(struct memory, filters),
                       gpu.address + offsetof(struct memory, scratch), ntiles, STRIDE}};
    _Static_assert(sizeof arguments >= DEVICE_ARGUMENTS_NBYTES, "it ignores the excess");
    device_dispatch(&gpu, &shader, arguments, NGROUPS);
    for (uint32_t i = 0; i < ntiles; i++) {
        size_t at = regions[i].dst_offset, nbytes = regions[i].decompressed_size;
        CHECK_THAT(memcmp(memory->plain + at, expected + at, nbytes) == 0, "0x%08x on %zu bytes",
                   memory->filters[i], nbytes);
    }
    CHECK(memcmp(memory->plain, expected, sizeof expected) == 0);
    ntiles = 0;
    used_nbytes = 0;
}

static void add_tile(uint32_t filter, size_t nbytes)
{
    if (ntiles == MAX_NTILES || used_nbytes + nbytes > sizeof expected)
        run_tiles();
    uint8_t *tile = memory->plain + used_nbytes;
    for (size_t i = 0; i < round_up(nbytes, 4); i++)
        tile[i] = expected[used_nbytes + i] = random_next(&noise);
    if (filter_is_valid(filter) && nbytes <= TILE_NBYTES)
        filter_undo(SIMD_NONE, filter, tile, nbytes, expected + used_nbytes);

    struct region region = regions[ntiles] = (struct region){0, used_nbytes, 0, nbytes};
    region.dst_offset += gpu.address + offsetof(struct memory, plain);
    memcpy(memory->table[ntiles], &region, sizeof region);
    memory->filters[ntiles++] = filter;
    used_nbytes += round_up(nbytes, 4);
}

/* From 1 to 2^max_nbits, and small as often as large. */
static unsigned random_size(unsigned max_nbits)
{
    return 1 + random_below(&noise, 1U << random_between(&noise, 1, max_nbits));
}

static uint32_t random_filter(void)
{
    if (random_below(&noise, 4) == 0) {
        unsigned nbytes = random_between(&noise, 1, FILTER_MAX_FIELDS_NBYTES);
        unsigned last = 1U << (nbytes - 1), ends = last | random_below(&noise, last);
        return filter_of_fields(random_below(&noise, nbytes), ends);
    }
    struct numbers numbers = {.word_nbytes = 1U << random_below(&noise, 3)};
    numbers.skip_nbytes = random_below(&noise, numbers.word_nbytes);
    numbers.nplanes = random_size(6);
    numbers.order = random_below(&noise, FILTER_MAX_ORDER + 1);
    numbers.distance_nwords = random_size(14);
    numbers.near_nwords = random_below(&noise, FILTER_MAX_NEAR_NWORDS + 1);
    return filter_of_numbers(numbers);
}

static void every_short_length_is_undone(void)
{
    for (size_t nbytes = 0; nbytes <= 70; nbytes++)
        for (int i = 0; i < 8; i++)
            add_tile(random_filter(), nbytes);
    run_tiles();
}

/* These pass every number of columns at which the workgroup divides its work anew. */
static void every_near_distance_is_undone(void)
{
    for (unsigned nbytes = 1; nbytes <= 4; nbytes *= 2)
        for (unsigned distance = 1; distance <= shader.width + 2; distance++)
            add_tile(
                filter_of_numbers((struct numbers){nbytes, distance % nbytes, 1, 1, distance, 0}),
                (distance * nbytes <= 132 ? LONG_NBYTES : 3000) + distance);
    run_tiles();
}

static void every_record_size_is_undone(void)
{
    for (unsigned nplanes = 1; nplanes <= FILTER_MAX_NPLANES; nplanes++) {
        uint32_t filter = filter_of_numbers((struct numbers){.word_nbytes = 1, .nplanes = nplanes});
        add_tile(filter, 1237);
        add_tile(filter, LONG_NBYTES);
    }
    for (unsigned ends = 1; ends < 64; ends++) {
        add_tile(filter_of_fields(0, ends), 237);
        add_tile(filter_of_fields(0, ends), LONG_NBYTES);
    }
    run_tiles();
}

static void the_extremes_are_undone(void)
{
    static const struct numbers extremes[] = {
        {1, 0, FILTER_MAX_NPLANES, FILTER_MAX_ORDER, 1, FILTER_MAX_NEAR_NWORDS},
        {1, 0, 3, FILTER_MAX_ORDER, FILTER_MAX_DISTANCE_NWORDS - 1, 3},
        {2, 1, 63, 1, FILTER_MAX_DISTANCE_NWORDS - 1, 1},
        {4, 0, 4, 1, FILTER_MAX_DISTANCE_NWORDS - 1, 0},
        {4, 3, 4, FILTER_MAX_ORDER, FILTER_MAX_DISTANCE_NWORDS, 1},
    };
    for (size_t i = 0; i < ARRAY_LENGTH(extremes); i++)
        add_tile(filter_of_numbers(extremes[i]), TILE_NBYTES);
    add_tile(filter_of_fields(15, 0x8000), TILE_NBYTES);
    add_tile(filter_of_fields(15, 0xFFFF), TILE_NBYTES - 1);
    run_tiles();
}

static void random_filters_are_undone(void)
{
    for (unsigned i = 0; i < nrandom; i++) {
        uint32_t filter = random_filter();
        add_tile(filter, i % 16 ? random_size(16) : TILE_NBYTES - random_below(&noise, 4));
    }
    run_tiles();
}

static void what_is_not_valid_is_left_alone(void)
{
    unsigned nrefused = 0;
    for (unsigned i = 0; i < 20 * 32; i++) {
        uint32_t filter = random_filter() ^ 1U << i % 32;
        nrefused += !filter_is_valid(filter);
        add_tile(filter, 100);
    }
    CHECK(nrefused > 100);
    add_tile(FILTER_NONE, 100);
    add_tile(UINT32_MAX, 100);
    add_tile(filter_of_fields(0, 3), TILE_NBYTES + 1);
    run_tiles();
}

int main(int argc, char **argv)
{
    CHECK(argc == 3);
    shader.width = strtoul(argv[1], NULL, 10);
    nrandom = strtoul(argv[2], NULL, 10);
    device_open(&gpu, sizeof *memory);
    test_shader_init(&gpu, &shader);
    memory = memset(gpu.bytes, 0, sizeof *memory);

    RUN(every_short_length_is_undone);
    RUN(every_near_distance_is_undone);
    RUN(every_record_size_is_undone);
    RUN(the_extremes_are_undone);
    RUN(random_filters_are_undone);
    RUN(what_is_not_valid_is_left_alone);

    test_shader_release(&gpu, &shader);
    device_close(&gpu);
    return 0;
}
