/* The encoder uses what the format offers, and keeps its promises about size. */
#include "base/bytes.h"
#include "codec/encode/data_class.h"
#include "codec/encode/lane_writer.h"
#include "codec/encoder.h"
#include "encode/inputs.h"
#include "encode/trip.h"
#include "support/check.h"

static uint8_t plain[TILE_NBYTES];

static struct trip take(int level, enum input_kind kind, size_t nbytes)
{
    input_fill(kind, plain, nbytes, 1);
    return trip_take(input_name(kind), level, plain, nbytes);
}

static void one_match_spans_the_tile(void)
{
    for (int level = 1; level <= ENCODER_MAX_LEVEL; level++) {
        struct inspection found = take(level, INPUT_ZEROS, TILE_NBYTES).inspection;
        CHECK_THAT(found.longest_match_nbytes == TILE_NBYTES - 1, "level %d", level);
        CHECK_THAT(found.nblocks_of_type[BLOCK_FIXED] == 1, "level %d", level);
    }
}

static void matches_reach_across_the_tile(void)
{
    enum {
        LENGTH = 1000,
        DISTANCE = TILE_NBYTES - LENGTH
    };
    input_fill(INPUT_NOISE, plain, TILE_NBYTES, 1);
    memcpy(plain + DISTANCE, plain, LENGTH);
    for (int level = 1; level <= ENCODER_MAX_LEVEL; level++) {
        struct trip trip = trip_take("a far repeat", level, plain, TILE_NBYTES);
        CHECK_THAT(trip.inspection.farthest_distance == DISTANCE, "level %d", level);
        CHECK_THAT(trip.tile_nbytes < TILE_NBYTES - LENGTH / 2, "level %d", level);
    }
}

static void a_tile_mixes_block_types(void)
{
    input_fill(INPUT_NOISE, plain, TILE_NBYTES / 2, 1);
    input_fill(INPUT_WORDS, plain + TILE_NBYTES / 2, TILE_NBYTES / 2, 1);
    for (int level = 1; level <= ENCODER_MAX_LEVEL; level++) {
        struct inspection found = trip_take("noise, words", level, plain, TILE_NBYTES).inspection;
        CHECK_THAT(found.nblocks_of_type[BLOCK_STORED] > 0 &&
                       found.nblocks_of_type[BLOCK_DYNAMIC] > 0,
                   "level %d", level);
    }
}

static void blocks_stop_at_their_limit(void)
{
    struct inspection found = take(ENCODER_MAX_LEVEL, INPUT_SHIFTING, TILE_NBYTES).inspection;
    CHECK(found.nblocks_of_type[BLOCK_DYNAMIC] == TILE_MAX_NBLOCKS);
}

static void codewords_stop_at_their_limit(void)
{
    struct inspection found = take(1, INPUT_SKEWED, TILE_NBYTES).inspection;
    CHECK(found.longest_codeword_nbits == MAX_CODEWORD_NBITS);
}

static void only_noise_is_taken_for_noise(void)
{
    for (enum input_kind kind = 0; kind < INPUT_NKINDS; kind++) {
        input_fill(kind, plain, TILE_NBYTES, 1);
        CHECK_THAT(data_is_noise(plain, TILE_NBYTES) == (kind == INPUT_NOISE), "%s",
                   input_name(kind));
    }
    input_fill(INPUT_NOISE, plain, TILE_NBYTES, 1);
    input_fill(INPUT_SHIFTING, plain + TILE_NBYTES - 300, 300, 1);
    CHECK(!data_is_noise(plain, TILE_NBYTES));
}

static void higher_levels_are_smaller(void)
{
    static const enum input_kind kinds[] = {INPUT_WORDS, INPUT_RECORDS, INPUT_PATCHWORK,
                                            INPUT_TWO_SYMBOLS};
    size_t last_nbytes = SIZE_MAX;
    for (int level = 0; level <= ENCODER_MAX_LEVEL; level += 3) {
        size_t nbytes = 0;
        for (size_t i = 0; i < ARRAY_LENGTH(kinds); i++)
            nbytes += take(level, kinds[i], TILE_NBYTES).tile_nbytes;
        CHECK_THAT(nbytes < last_nbytes, "level %d", level);
        last_nbytes = nbytes;
    }
}

/* What a longer tile leaves behind lies just past the end of a shorter one. */
static void earlier_tiles_leave_no_trace(void)
{
    static uint8_t tile[TILE_MAX_ENCODED_NBYTES];
    for (int level = 1; level <= ENCODER_MAX_LEVEL; level++) {
        for (enum input_kind kind = 0; kind < INPUT_NKINDS; kind++) {
            size_t nbytes = 5000 + kind;
            take(level, kind, 2 * nbytes);
            struct trip trip = trip_take(input_name(kind), level, plain, nbytes);
            struct encoder *fresh = encoder_new(level, SIMD_AUTO);
            CHECK(fresh && encoder_encode(fresh, plain, nbytes, tile) == trip.tile_nbytes);
            CHECK(memcmp(tile, trip.tile, trip.tile_nbytes) == 0);
            encoder_free(fresh);
        }
    }
}

static void a_limit_changes_no_tile(void)
{
    enum {
        NBYTES = 3000
    };
    static const uint8_t zeros[TILE_MAX_ENCODED_NBYTES];
    for (int level = 0; level <= ENCODER_MAX_LEVEL; level++) {
        struct encoder *encoder = encoder_new(level, SIMD_AUTO);
        CHECK(encoder);
        for (enum input_kind kind = 0; kind < INPUT_NKINDS; kind++) {
            struct trip trip = take(level, kind, NBYTES);
            uint8_t tile[TILE_MAX_ENCODED_NBYTES] = {0};
            CHECK(encoder_encode_below(encoder, plain, NBYTES, trip.tile_nbytes, tile) == 0);
            CHECK(memcmp(tile, zeros, sizeof tile) == 0);
            CHECK(encoder_encode_below(encoder, plain, NBYTES, trip.tile_nbytes + 1, tile) ==
                  trip.tile_nbytes);
            CHECK(memcmp(tile, trip.tile, trip.tile_nbytes) == 0);
        }
        encoder_free(encoder);
    }
}

int main(void)
{
    RUN(one_match_spans_the_tile);
    RUN(matches_reach_across_the_tile);
    RUN(a_tile_mixes_block_types);
    RUN(blocks_stop_at_their_limit);
    RUN(codewords_stop_at_their_limit);
    RUN(only_noise_is_taken_for_noise);
    RUN(higher_levels_are_smaller);
    RUN(earlier_tiles_leave_no_trace);
    RUN(a_limit_changes_no_tile);
    return 0;
}
