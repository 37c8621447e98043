/* What filter_encoder chooses. */
#include <string.h>

#include "cli/self_test/random.h"
#include "codec/decoder.h"
#include "codec/filter/choose.h"
#include "filter/arrays.h"
#include "support/check.h"
#include "support/guarded.h"
#include "support/sample.h"

struct choice {
    uint32_t filter;
    size_t nbytes, unfiltered_nbytes;
    uint8_t tile[TILE_MAX_ENCODED_NBYTES];
};

struct coders {
    struct filter_encoder *with;
    struct encoder *without;
    struct decoder *decoder;
};

static struct guarded input;

static struct coders coders_new(int level, enum simd simd)
{
    struct coders coders = {filter_encoder_new(level, simd), encoder_new(level, simd),
                            decoder_new(simd)};
    CHECK(coders.with && coders.without && coders.decoder);
    return coders;
}

static void coders_free(struct coders coders)
{
    filter_encoder_free(coders.with);
    encoder_free(coders.without);
    decoder_free(coders.decoder);
}

/* Checks the round trip, and that the tile is smaller than without a filter or else the same. */
static void choose(struct coders coders, const uint8_t *in, size_t nbytes, struct choice *choice)
{
    static uint8_t unfiltered[TILE_MAX_ENCODED_NBYTES], decoded[TILE_NBYTES], undone[TILE_NBYTES];
    choice->nbytes = filter_encoder_encode(coders.with, in, nbytes, choice->tile, &choice->filter);
    choice->unfiltered_nbytes = encoder_encode(coders.without, in, nbytes, unfiltered);
    CHECK(filter_is_valid(choice->filter));
    if (choice->filter)
        CHECK(choice->nbytes < choice->unfiltered_nbytes);
    else
        CHECK(choice->nbytes == choice->unfiltered_nbytes &&
              !memcmp(choice->tile, unfiltered, choice->nbytes));

    struct decode_result result =
        decoder_decode(coders.decoder, choice->tile, choice->nbytes, decoded, sizeof decoded);
    CHECK(result.status == TILE_OK && result.out_nbytes == nbytes);
    filter_undo(SIMD_AUTO, choice->filter, decoded, nbytes, undone);
    CHECK(!memcmp(undone, in, nbytes));
}

static void layouts_are_found_at_any_alignment(void)
{
    static const char *const parts_of_names[NARRAYS] = {
        "u8,delta=1",
        "delta=4:4,planes=",
        "u8,delta=750",
        "u32,delta=644:644,planes=",
        "delta=12,planes=",
        "fields=",
        "",
        "none",
        "none",
    };
    static uint8_t data[TILE_NBYTES + 4];
    static struct choice choice;
    for (int level = 6; level <= 9; level += 3) {
        struct coders coders = coders_new(level, SIMD_AUTO);
        for (enum array array = 0; array < NARRAYS; array++) {
            array_fill(array, data, sizeof data, 2);
            for (size_t offset = 0; offset < 4; offset += level == 6 ? 1 : 3) {
                choose(coders, data + offset, TILE_NBYTES, &choice);
                char name[FILTER_NAME_NBYTES];
                filter_name(choice.filter, name);
                bool gains = choice.nbytes < choice.unfiltered_nbytes * 19 / 20;
                CHECK_THAT(strstr(name, parts_of_names[array]) && gains == (array < ARRAY_LETTERS),
                           "level %d, array %d from byte %zu: %s gives %zu for %zu", level, array,
                           offset, name, choice.nbytes, choice.unfiltered_nbytes);
            }
        }
        coders_free(coders);
    }
}

/* Most of the gain on textures needs the encoder to start a block just where a plane does. */
static void each_plane_gets_its_own_code(void)
{
    static uint8_t filtered[TILE_NBYTES], tile[TILE_MAX_ENCODED_NBYTES];
    struct random random = {6};
    for (size_t at = 0; at < TILE_NBYTES; at++)
        input.start[at] = (uint8_t)(at % 4 * 64 + random_below(&random, 64));
    struct coders coders = coders_new(ENCODER_DEFAULT_LEVEL, SIMD_AUTO);
    filter_apply(SIMD_AUTO, filter_of_numbers((struct numbers){.word_nbytes = 1, .nplanes = 4}),
                 input.start, TILE_NBYTES, filtered);
    size_t nbytes = encoder_encode(coders.without, filtered, TILE_NBYTES, tile);
    CHECK_THAT(nbytes < TILE_NBYTES * 6 / 8 + 800, "%zu bytes", nbytes);
    coders_free(coders);
}

static void fill_any(uint8_t *out, size_t nbytes, struct random *random)
{
    enum array array = random_below(random, NARRAYS + 2);
    if (array < NARRAYS)
        array_fill(array, out, nbytes, random_next(random));
    else
        sample_fill(out, nbytes, random_next(random));
}

static void short_tiles_stay_in_bounds(void)
{
    static struct choice choice;
    struct random random = {3};
    struct coders coders = coders_new(ENCODER_DEFAULT_LEVEL, SIMD_AUTO);
    for (size_t nbytes = 1; nbytes <= 9000; nbytes += nbytes < 400 ? 1 : 37) {
        uint8_t *in = nbytes % 3 ? input.end - nbytes : input.start;
        fill_any(in, nbytes, &random);
        choose(coders, in, nbytes, &choice);
    }
    coders_free(coders);
}

/* One encoder is fresh for each tile, and the other has seen them all. */
static void neither_the_kernel_nor_the_past_matters(void)
{
    static struct choice first, second;
    struct random random = {4};
    for (int level = 0; level <= ENCODER_MAX_LEVEL; level++) {
        struct coders used = coders_new(level, SIMD_AUTO);
        for (int i = 0; i < (level < 11 ? 6 : 3); i++) {
            size_t nbytes = random_between(&random, 256, level < 11 ? TILE_NBYTES : 10000);
            uint8_t *in = i % 2 ? input.start : input.end - nbytes;
            fill_any(in, nbytes, &random);
            struct coders fresh = coders_new(level, SIMD_NONE);
            choose(used, in, nbytes, &first);
            choose(fresh, in, nbytes, &second);
            CHECK_THAT(first.filter == second.filter && first.nbytes == second.nbytes &&
                           !memcmp(first.tile, second.tile, first.nbytes),
                       "level %d, tile %d", level, i);
            coders_free(fresh);
        }
        coders_free(used);
    }
}

/* Every CPU must guess and estimate alike. A change to the chooser changes this hash. */
static void guesses_and_estimates_are_pinned(void)
{
    static struct estimator estimator;
    estimator_init(&estimator, (struct sampling){6, 512}, SIMD_AUTO);
    uint32_t hash = 0;
    for (enum array array = 0; array < NARRAYS; array++) {
        array_fill(array, input.start, TILE_NBYTES, 5);
        struct periods periods = period_find(input.start + 1, TILE_NBYTES - 1);
        uint32_t firsts[GUESS_MAX_NFIRST];
        for (size_t i = guess_first(&periods, firsts); i-- > 0;) {
            for (unsigned number = 0; firsts[i] && number < GUESS_NVARIANTS; number++) {
                uint32_t filter = guess_variant(&periods, firsts[i], number);
                CHECK_THAT(filter_is_valid(filter), "0x%08x", filter);
                hash = hash * 1000003 + filter +
                       estimator_cost(&estimator, filter, periods.tile, periods.tile_nbytes);
            }
        }
    }
    CHECK_THAT(hash == 0xEBE3BA4B, "0x%08X", hash);
}

int main(void)
{
    input = guarded_new(TILE_NBYTES);
    RUN(short_tiles_stay_in_bounds);
    RUN(neither_the_kernel_nor_the_past_matters);
    RUN(layouts_are_found_at_any_alignment);
    RUN(each_plane_gets_its_own_code);
    RUN(guesses_and_estimates_are_pinned);
    guarded_free(input);
    return 0;
}
