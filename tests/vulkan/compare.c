/* compare METHOD direct|indirect NRANDOM NDAMAGED [WIDTH]: holds a method to the CPU decoder, on
 * the builder's tiles and on that many seeded ones. Only `compute` may be given bad tiles. */
#include <string.h>

#include "backend/gpu.h"
#include "cli/self_test/cases.h"
#include "shaders/interface.h"
#include "support/check.h"

enum {
    BATCH_NTILES = 7
};

static struct gpu_slot *slot;
static struct batch batch;
static struct decoder *decoder;
static uint8_t expected[BATCH_NTILES * TILE_NBYTES];
static unsigned nrandom, ndamaged;

/* Adds a tile to the batch, and gives the CPU's verdict. An error calls it tile `number`. */
static enum tile_status add_tile(const struct built_tile *tile, unsigned number,
                                 size_t plain_nbytes)
{
    size_t nbytes = tile->nbytes < 4 ? 4 : tile->nbytes / 4 * 4;
    const struct region *region =
        batch_add(&batch, nbytes, plain_nbytes, (struct tile_origin){.index = number});
    memcpy(batch.compressed + region->src_offset, tile->bytes, nbytes);
    struct decode_result result =
        decoder_decode(decoder, tile->bytes, nbytes, expected + region->dst_offset, plain_nbytes);
    return result.status == TILE_OK && result.out_nbytes < plain_nbytes ? TILE_TOO_SHORT
                                                                        : result.status;
}

static void expect_batch_to_decode(void)
{
    struct error error;
    CHECK_THAT(gpu_decode_each(slot, &batch, NULL, &error) && batch_check_faults(&batch, &error),
               "%s", error.text);
    for (size_t i = 0; i < batch.ntiles; i++) {
        size_t at = batch.regions[i].dst_offset;
        CHECK_THAT(memcmp(batch.plain + at, expected + at, batch.regions[i].decompressed_size) == 0,
                   "tile %u", (unsigned)batch.origins[i].index);
    }
    batch_clear(&batch);
}

static struct built_tile tile;

static void add_legal_tile(unsigned number)
{
    if (!batch_has_room(&batch, tile.nbytes))
        expect_batch_to_decode();
    CHECK(add_tile(&tile, number, tile.plain_nbytes) == TILE_OK);
}

/* The fault of the batch's second tile. Any other error, such as the driver's, ends the test. */
static enum tile_status fault_named(const struct error *error)
{
    for (enum tile_status status = TILE_TRUNCATED;; status++) {
        CHECK_THAT(status <= TILE_TOO_SHORT, "%s", error->text);
        struct error blame;
        tile_origin_blame(&batch.origins[1], tile_status_text(status), &blame);
        if (strcmp(error->text, blame.text) == 0)
            return status;
    }
}

/* Puts `tile` between two good ones, which a decoder that left its bounds would read. Returns the
 * shader's status: of several faults, it may name another than the CPU does. */
static enum tile_status expect_the_cpu_verdict(unsigned number, size_t plain_nbytes)
{
    static struct built_tile good;
    random_tile_build(&good, number, 100);
    add_tile(&good, number + 1, good.plain_nbytes);
    enum tile_status status = add_tile(&tile, number, plain_nbytes);
    add_tile(&good, number + 1, good.plain_nbytes);
    if (status == TILE_OK) {
        expect_batch_to_decode();
        return status;
    }
    struct error error;
    CHECK_THAT(gpu_decode_each(slot, &batch, NULL, &error), "%s", error.text);
    CHECK_THAT(!batch_check_faults(&batch, &error), "tile %u: %s", number,
               tile_status_text(status));
    status = fault_named(&error);
    batch_clear(&batch);
    return status;
}

static void legal_cases_decode(void)
{
    for (unsigned i = 0; legal_cases[i].name; i++) {
        tile_case_build(&legal_cases[i], &tile);
        add_legal_tile(i);
    }
    expect_batch_to_decode();
}

static void random_tiles_decode(void)
{
    for (unsigned seed = 0; seed < nrandom; seed++) {
        random_tile_build(&tile, seed, seed % 4 ? 8000 : TILE_NBYTES);
        add_legal_tile(seed);
    }
    expect_batch_to_decode();
}

/* One dynamic block, and then stored and fixed ones, of which every other is empty. */
static void build_tiny_blocks(unsigned nblocks)
{
    struct block_codes codes = block_codes_for_all_symbols();
    struct builder builder;
    builder_start(&builder, &tile);
    builder_begin_dynamic(&builder, MORE_BLOCKS, &codes);
    builder_end_block(&builder);
    for (unsigned i = SHADER_DYNAMIC_BLOCK_WEIGHT + 1; i <= nblocks; i++) {
        enum block_place place = i < nblocks ? MORE_BLOCKS : FINAL_BLOCK;
        if (i % 5 < 2) {
            builder_stored(&builder, place, &i, i % 2);
        } else {
            builder_begin_fixed(&builder, place);
            builder_text(&builder, i % 2 ? "x" : "");
            builder_end_block(&builder);
        }
    }
}

static void a_tile_past_the_block_limit_is_declined(void)
{
    build_tiny_blocks(SHADER_MAX_NBLOCKS);
    add_legal_tile(0);
    expect_batch_to_decode();

    build_tiny_blocks(SHADER_MAX_NBLOCKS + 1);
    add_legal_tile(1);
    struct error error;
    CHECK_THAT(gpu_decode_each(slot, &batch, NULL, &error), "%s", error.text);
    CHECK(batch.faults[0] == TILE_DECLINED);
    batch_clear(&batch);
}

/* At a small width, these tiles take more loop passes than some versions of lavapipe allow. */
static void many_dynamic_blocks_decode_or_are_declined(void)
{
    struct block_codes codes = block_codes_for_all_symbols();
    for (unsigned nblocks = 16; nblocks <= SHADER_MAX_NBLOCKS / SHADER_DYNAMIC_BLOCK_WEIGHT;
         nblocks *= 4) {
        struct builder builder;
        builder_start(&builder, &tile);
        for (unsigned i = 1; i <= nblocks; i++) {
            builder_begin_dynamic(&builder, i < nblocks ? MORE_BLOCKS : FINAL_BLOCK, &codes);
            for (unsigned j = 0; j < TILE_NBYTES / nblocks; j++)
                builder_literal(&builder, i + j);
            builder_end_block(&builder);
        }
        add_legal_tile(nblocks);
        struct error error;
        CHECK_THAT(gpu_decode_each(slot, &batch, NULL, &error), "%s", error.text);
        if (nblocks > 16 && batch.faults[0] == TILE_DECLINED)
            printf("%u blocks were declined\n", nblocks);
        else
            CHECK_THAT(!batch.faults[0] && memcmp(batch.plain, expected, TILE_NBYTES) == 0,
                       "%u blocks", nblocks);
        batch_clear(&batch);
    }
}

static void broken_cases_are_refused(void)
{
    for (unsigned i = 0; broken_cases[i].name; i++) {
        tile_case_build(&broken_cases[i], &tile);
        CHECK_THAT(expect_the_cpu_verdict(i, TILE_NBYTES) == broken_cases[i].status, "%s",
                   broken_cases[i].name);
    }
}

static void a_wrong_size_is_refused(void)
{
    for (unsigned seed = 0; seed < 20; seed++) {
        random_tile_build(&tile, seed, 3000);
        CHECK(expect_the_cpu_verdict(seed, tile.plain_nbytes + 1) == TILE_TOO_SHORT);
        if (tile.plain_nbytes > 1)
            CHECK(expect_the_cpu_verdict(seed, tile.plain_nbytes - 1) == TILE_TOO_LONG);
    }
}

static void damaged_tiles_get_the_cpu_verdict(void)
{
    unsigned nrefused = 0;
    for (unsigned seed = 0; seed < ndamaged; seed++) {
        random_tile_build(&tile, seed, seed % 50 ? 3000 : TILE_NBYTES);
        size_t plain_nbytes = tile.plain_nbytes;
        random_tile_damage(&tile, seed);
        nrefused += expect_the_cpu_verdict(seed, plain_nbytes) != TILE_OK;
    }
    printf("%u of %u damaged tiles were refused\n", nrefused, ndamaged);
    CHECK(nrefused > 0 && nrefused < ndamaged);
}

int main(int argc, char **argv)
{
    CHECK(argc == 5 || argc == 6);
    struct gpu_options options = {.batch_ntiles = BATCH_NTILES};
    while (strcmp(argv[1], gpu_method_name(options.method)) != 0)
        CHECK(++options.method < GPU_NMETHODS);
    options.indirect = strcmp(argv[2], "indirect") == 0;
    options.width = argc == 6 ? strtoul(argv[5], NULL, 10) : 0;
    nrandom = strtoul(argv[3], NULL, 10);
    ndamaged = strtoul(argv[4], NULL, 10);

    struct error error;
    struct gpu *gpu = gpu_open(&options, &error);
    CHECK_THAT(gpu, "%s", error.text);
    const struct gpu_info *info = gpu_get_info(gpu);
    printf("%s, width %u\n", info->device.name, info->shader_width);
    slot = gpu_slot_new(gpu, &error);
    decoder = decoder_new(SIMD_NONE);
    CHECK(slot && decoder && batch_init(&batch, info->limits));

    RUN(legal_cases_decode);
    RUN(random_tiles_decode);
    if (options.method == GPU_COMPUTE) {
        RUN(a_tile_past_the_block_limit_is_declined);
        RUN(many_dynamic_blocks_decode_or_are_declined);
        RUN(broken_cases_are_refused);
        RUN(a_wrong_size_is_refused);
        RUN(damaged_tiles_get_the_cpu_verdict);
    }
    batch_release(&batch);
    decoder_free(decoder);
    gpu_slot_free(slot);
    gpu_close(gpu);
    return 0;
}
