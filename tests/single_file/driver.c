/* driver best|portable: tries the single file that it is linked with, between guard pages. The
 * argument is the kernel that the file should choose. */
#include <string.h>

#include "cli/self_test/cases.h"
#include "cli/self_test/random.h"
#include "filter/model.h"
#include "gdtool.h"
#include "single_file/engine.h"
#include "support/check.h"
#include "support/guarded.h"

static struct gdtool_decoder *decoder;
static struct built_tile tile;
static struct guarded in, out;
static struct gdtool_error error;

static size_t nallowed = SIZE_MAX, nheld, total_nbytes;

/* The memory is dirty, and aligned for no more than a pointer. */
void *driver_allocate(size_t nbytes)
{
    if (nheld == nallowed)
        return NULL;
    void **memory = malloc(sizeof *memory + nbytes);
    CHECK(memory);
    nheld++;
    total_nbytes += nbytes;
    return memset(memory + 1, 0xA5, nbytes);
}

void driver_release(void *memory)
{
    CHECK(memory);
    nheld--;
    free((void **)memory - 1);
}

static enum gdtool_result decode(size_t capacity, uint32_t filter, size_t *nbytes)
{
    const void *from = memcpy(in.end - tile.nbytes, tile.bytes, tile.nbytes);
    if (!filter)
        return gdtool_decode_tile(decoder, from, tile.nbytes, out.end - capacity, capacity, nbytes,
                                  &error);
    return gdtool_decode_filtered_tile(decoder, from, tile.nbytes, out.end - capacity, capacity,
                                       nbytes, filter, &error);
}

static bool decodes_to(const uint8_t *plain, uint32_t filter)
{
    size_t nbytes;
    return decode(tile.plain_nbytes, filter, &nbytes) == GDTOOL_OK && nbytes == tile.plain_nbytes &&
           memcmp(out.end - nbytes, plain, nbytes) == 0;
}

static void failed_allocations_leave_nothing(void)
{
    for (nallowed = 0; gdtool_decoder_new(&decoder, &error) == GDTOOL_NO_MEMORY; nallowed++) {
        CHECK(!decoder && nheld == 0 && strcmp(error.text, "out of memory") == 0);
        gdtool_decoder_free(decoder);
        total_nbytes = 0;
    }
    CHECK(decoder && nheld > 0 && total_nbytes <= 144 * 1024);
}

static void legal_tiles_decode(void)
{
    for (const struct tile_case *each = legal_cases; each->name; each++) {
        tile_case_build(each, &tile);
        CHECK_THAT(decodes_to(tile.plain, 0), "%s", each->name);
    }
    for (unsigned seed = 0; seed < 200; seed++) {
        random_tile_build(&tile, seed, TILE_NBYTES);
        CHECK_THAT(decodes_to(tile.plain, 0), "seed %u", seed);
    }
}

static void faults_are_named(void)
{
    size_t nbytes;
    for (const struct tile_case *each = broken_cases; each->name; each++) {
        tile_case_build(each, &tile);
        CHECK_THAT(decode(TILE_NBYTES, 0, &nbytes) == GDTOOL_BAD_DATA &&
                       strcmp(error.text, tile_status_text(each->status)) == 0,
                   "%s", each->name);
    }
    random_tile_build(&tile, 1, TILE_NBYTES);
    CHECK(decode(tile.plain_nbytes - 1, 0, &nbytes) == GDTOOL_NO_ROOM);
    CHECK(strcmp(error.text, gdtool_result_text(GDTOOL_NO_ROOM)) == 0);
    CHECK(decode(TILE_NBYTES, 7, &nbytes) == GDTOOL_BAD_DATA &&
          strcmp(error.text, "unknown filter") == 0);
}

/* With few bits set, a word is often a valid filter, with few planes and short distances. */
static uint32_t random_filter(struct random *random)
{
    for (;;) {
        uint32_t filter = (uint32_t)random_next(random) >> random_below(random, 16);
        filter &= (uint32_t)random_next(random);
        if (model_is_valid(filter))
            return filter;
    }
}

static void filters_are_undone(void)
{
    struct random random = {26};
    static uint8_t plain[4096], filtered[sizeof plain];
    for (size_t i = 0; i < sizeof plain; i++)
        plain[i] = (uint8_t)random_next(&random);
    for (unsigned i = 0; i < 1000; i++) {
        uint32_t filter = random_filter(&random);
        size_t nbytes = random_between(&random, 1, sizeof plain);
        model_apply(filter, plain, nbytes, filtered);
        struct builder builder;
        builder_start(&builder, &tile);
        builder_stored(&builder, FINAL_BLOCK, filtered, nbytes);
        CHECK_THAT(decodes_to(plain, filter), "filter 0x%08x, %zu bytes", filter, nbytes);
    }
}

static void try_kernel(void)
{
    RUN(legal_tiles_decode);
    RUN(faults_are_named);
    RUN(filters_are_undone);
}

int main(int argc, char **argv)
{
    CHECK(argc == 2);
    enum simd expected = strcmp(argv[1], "best") == 0 ? simd_best() : SIMD_NONE;
    in = guarded_new(TILE_MAX_COMPRESSED_NBYTES);
    out = guarded_new(TILE_NBYTES);
    RUN(failed_allocations_leave_nothing);
    try_kernel();
    CHECK(engine_make_portable(decoder) == (int)expected);
    if (expected != SIMD_NONE)
        try_kernel();
    gdtool_decoder_free(decoder);
    CHECK(nheld == 0);
    guarded_free(in);
    guarded_free(out);
    return 0;
}
