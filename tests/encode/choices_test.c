/* The encoder uses what the format offers, and keeps its promises about size. */
#include "base/bytes.h"
#include "cli/self_test/random.h"
#include "codec/encode/data_class.h"
#include "codec/encode/lane_writer.h"
#include "codec/encoder.h"
#include "encode/inputs.h"
#include "encode/trip.h"
#include "support/check.h"

static uint8_t plain[TILE_NBYTES];
static const struct encoder_cuts no_cuts;

static struct trip take(int level, enum input_kind kind, size_t nbytes)
{
    input_fill(kind, plain, nbytes, 1);
    return trip_take(input_name(kind), level, plain, nbytes);
}

static void one_match_spans_the_tile(void)
{
    for (int level = 1; level <= ENCODER_MAX_LEVEL; level++) {
        struct inspection found = take(level, INPUT_ZEROS, TILE_NBYTES).inspection;
        /* Level 1 probes only one of each two positions. */
        CHECK_THAT(found.longest_match_nbytes == TILE_NBYTES - (level == 1 ? 2 : 1), "level %d",
                   level);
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

/* As the exponents of a model's weights: about 2.7 bits each, and full of matches by chance. */
static void fill_exponents(uint8_t *out, size_t nbytes)
{
    struct random random = {1};
    for (size_t i = 0; i < nbytes; i++) {
        uint32_t bits = random_below(&random, 1 << 12);
        out[i] = (uint8_t)(60 + POPCOUNT(bits));
    }
}

static void matches_by_chance_are_not_taken(void)
{
    fill_exponents(plain, TILE_NBYTES);
    size_t literal_nbytes = trip_take("exponents", 1, plain, TILE_NBYTES).tile_nbytes;
    for (int level = 1; level <= ENCODER_MAX_LEVEL; level++) {
        struct trip trip = trip_take("exponents", level, plain, TILE_NBYTES);
        CHECK_THAT(trip.inspection.nblocks_of_type[BLOCK_DYNAMIC] == 1, "level %d", level);
        /* The optimal parser goes by real sizes, and may find a few that do pay. */
        CHECK_THAT(trip.tile_nbytes <= literal_nbytes, "level %d", level);
        CHECK_THAT(level >= 8 || trip.inspection.longest_match_nbytes == 0, "level %d", level);
    }
}

static void matches_come_back_where_they_pay(void)
{
    enum {
        HALF = TILE_NBYTES / 2,
        LENGTH = 8000,
    };
    fill_exponents(plain, TILE_NBYTES);
    memcpy(plain + HALF + 999, plain + 5000, LENGTH);
    for (int level = 1; level <= ENCODER_MAX_LEVEL; level++) {
        struct inspection found = trip_take("a repeat", level, plain, TILE_NBYTES).inspection;
        CHECK_THAT(found.longest_match_nbytes >= LENGTH - 32, "level %d", level);
    }
}

/* The planes of a last tile lie on no grid. Together they take no more than apart. */
static void blocks_end_at_cuts(void)
{
    enum {
        PLANE_NBYTES = 21003
    };
    static uint8_t tile[TILE_MAX_ENCODED_NBYTES];
    input_fill(INPUT_NOISE, plain, PLANE_NBYTES, 1);
    fill_exponents(plain + PLANE_NBYTES, PLANE_NBYTES);
    for (int level = 1; level <= ENCODER_MAX_LEVEL; level++) {
        struct encoder *encoder = encoder_new(level, SIMD_AUTO);
        CHECK(encoder);
        size_t apart_nbytes =
            PLANE_NBYTES + encoder_encode(encoder, plain + PLANE_NBYTES, PLANE_NBYTES, tile);
        size_t nbytes =
            encoder_encode_below(encoder, plain, 2 * PLANE_NBYTES,
                                 &(struct encoder_cuts){1, {PLANE_NBYTES}}, SIZE_MAX, tile);
        CHECK_THAT(nbytes <= apart_nbytes + 2 * TILE_NLANES, "level %d: %zu, %zu", level, nbytes,
                   apart_nbytes);
        encoder_free(encoder);
    }
}

static void only_noise_is_taken_for_noise(void)
{
    for (enum input_kind kind = 0; kind < INPUT_NKINDS; kind++) {
        input_fill(kind, plain, TILE_NBYTES, 1);
        for (int hurries = 0; hurries <= 1; hurries++) {
            CHECK_THAT(data_is_noise(plain, TILE_NBYTES, hurries) == (kind == INPUT_NOISE), "%s",
                       input_name(kind));
        }
    }
    input_fill(INPUT_NOISE, plain, TILE_NBYTES, 1);
    input_fill(INPUT_SHIFTING, plain + TILE_NBYTES - 300, 300, 1);
    CHECK(!data_is_noise(plain, TILE_NBYTES, false));
}

static void higher_levels_are_smaller(void)
{
    static const enum input_kind kinds[] = {INPUT_WORDS, INPUT_RECORDS, INPUT_PATCHWORK,
                                            INPUT_TWO_SYMBOLS};
    size_t last_nbytes = SIZE_MAX;
    for (int level = 0; level <= ENCODER_MAX_LEVEL; level += level < 3 ? 1 : 3) {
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
            CHECK(encoder_encode_below(encoder, plain, NBYTES, &no_cuts, trip.tile_nbytes, tile) ==
                  0);
            CHECK(memcmp(tile, zeros, sizeof tile) == 0);
            CHECK(encoder_encode_below(encoder, plain, NBYTES, &no_cuts, trip.tile_nbytes + 1,
                                       tile) == trip.tile_nbytes);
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
    RUN(matches_by_chance_are_not_taken);
    RUN(matches_come_back_where_they_pay);
    RUN(blocks_end_at_cuts);
    RUN(only_noise_is_taken_for_noise);
    RUN(higher_levels_are_smaller);
    RUN(earlier_tiles_leave_no_trace);
    RUN(a_limit_changes_no_tile);
    return 0;
}
