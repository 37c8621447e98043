/* Seeded round trips at every level. */
#include "base/bytes.h"
#include "base/gdeflate.h"
#include "cli/self_test/random.h"
#include "codec/decoder.h"
#include "codec/encoder.h"
#include "encode/inputs.h"
#include "encode/trip.h"
#include "support/check.h"

static uint8_t plain[TILE_NBYTES];

static struct trip take(int level, enum input_kind kind, size_t nbytes, uint64_t seed)
{
    char what[80];
    snprintf(what, sizeof what, "%s, %u bytes, seed %u", input_name(kind), (unsigned)nbytes,
             (unsigned)seed);
    input_fill(kind, plain, nbytes, seed);
    return trip_take(what, level, plain, nbytes);
}

static void every_short_size(void)
{
    for (int level = 0; level <= ENCODER_MAX_LEVEL; level++) {
        for (size_t nbytes = 1; nbytes <= 300; nbytes++) {
            take(level, INPUT_ZEROS, nbytes, 0);
            take(level, (nbytes + level) % INPUT_NKINDS, nbytes, nbytes);
        }
    }
}

static void full_and_nearly_full_tiles(void)
{
    for (int level = 0; level <= ENCODER_MAX_LEVEL; level++) {
        for (enum input_kind kind = 0; kind < INPUT_NKINDS; kind++) {
            take(level, kind, TILE_NBYTES, level);
            take(level, kind, TILE_NBYTES - 1 - (kind + level) % 3 * level, level);
        }
    }
}

/* The last span may be too short for a match, and the one before it end too near the end. */
static void sizes_near_the_end_of_a_span(void)
{
    static const size_t ends[] = {1024, 4096, 8192};
    for (size_t i = 0; i < ARRAY_LENGTH(ends); i++) {
        for (size_t nbytes = ends[i] - 3; nbytes <= ends[i] + 3; nbytes++) {
            for (unsigned seed = 0; seed < 60; seed++)
                take(1 + seed % 7, INPUT_GRID, nbytes, seed);
        }
    }
}

static void random_sizes(void)
{
    struct random random = {1};
    for (unsigned seed = 0; seed < 1000; seed++) {
        size_t nbytes = random_between(&random, 1, 1U << random_between(&random, 8, 16));
        take(seed % (ENCODER_MAX_LEVEL + 1), random_below(&random, INPUT_NKINDS), nbytes, seed);
    }
}

/* Parts of several kinds, with cuts anywhere, through the best kernel and the portable one. */
static void random_cuts(void)
{
    static uint8_t tiles[2][TILE_MAX_ENCODED_NBYTES], back[TILE_NBYTES];
    struct random random = {2};
    struct decoder *decoder = decoder_new(SIMD_AUTO);
    for (int level = 1; level <= 8; level++) {
        struct encoder *encoders[] = {encoder_new(level, SIMD_AUTO), encoder_new(level, SIMD_NONE)};
        CHECK(decoder && encoders[0] && encoders[1]);
        for (unsigned seed = 0; seed < (level <= 2 ? 200 : 20); seed++) {
            struct encoder_cuts cuts = {0};
            size_t nbytes = 0, sizes[2];
            for (unsigned left = random_below(&random, ENCODER_MAX_NCUTS + 1);; left--) {
                size_t part_nbytes =
                    min_u64(random_between(&random, 1, 64U << seed % 9), TILE_NBYTES - nbytes);
                input_fill(random_below(&random, INPUT_NKINDS), plain + nbytes, part_nbytes,
                           seed % 3);
                nbytes += part_nbytes;
                if (left == 0 || nbytes == TILE_NBYTES)
                    break;
                cuts.at[cuts.count++] = (uint32_t)nbytes;
            }
            for (size_t i = 0; i < 2; i++)
                sizes[i] =
                    encoder_encode_below(encoders[i], plain, nbytes, &cuts, SIZE_MAX, tiles[i]);
            struct decode_result result = decoder_decode(decoder, tiles[0], sizes[0], back, nbytes);
            CHECK_THAT(sizes[0] == sizes[1] && memcmp(tiles[0], tiles[1], sizes[0]) == 0 &&
                           result.status == TILE_OK && result.out_nbytes == nbytes &&
                           memcmp(back, plain, nbytes) == 0,
                       "level %d, seed %u", level, seed);
        }
        encoder_free(encoders[0]);
        encoder_free(encoders[1]);
    }
    decoder_free(decoder);
}

static void level_0_stores(void)
{
    static const size_t sizes[] = {1, 31, 32, 33, 1000, STORED_MAX_NBYTES, TILE_NBYTES};
    for (size_t i = 0; i < ARRAY_LENGTH(sizes); i++) {
        struct trip trip = take(0, INPUT_ZEROS, sizes[i], 0);
        CHECK(trip.tile_nbytes == trip_stored_nbytes(sizes[i]));
        CHECK(trip.inspection.nblocks_of_type[BLOCK_STORED] == (sizes[i] == TILE_NBYTES ? 2 : 1));
    }
    CHECK(trip_stored_nbytes(TILE_NBYTES) <= TILE_MAX_ENCODED_NBYTES);
}

int main(void)
{
    RUN(every_short_size);
    RUN(full_and_nearly_full_tiles);
    RUN(sizes_near_the_end_of_a_span);
    RUN(random_sizes);
    RUN(random_cuts);
    RUN(level_0_stores);
    return 0;
}
