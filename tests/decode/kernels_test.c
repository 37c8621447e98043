/* Every kernel decodes the builder's legal tiles, and refuses the rest for the same reason. */
#include <string.h>

#include "base/bytes.h"
#include "cli/self_test/cases.h"
#include "cli/self_test/random.h"
#include "decode/harness.h"
#include "support/check.h"

static struct harness *harness;
static struct built_tile tile;

static void expect_status(const char *label, size_t in_nbytes, size_t out_capacity,
                          enum tile_status want)
{
    enum tile_status got =
        harness_decode(harness, label, tile.bytes, in_nbytes, out_capacity).status;
    CHECK_THAT(got == want, "%s, %zu bytes into %zu: '%s', not '%s'", label, in_nbytes,
               out_capacity, tile_status_text(got), tile_status_text(want));
}

static void expect_plain(const char *label, size_t in_nbytes, size_t out_capacity)
{
    struct decode_result got = harness_decode(harness, label, tile.bytes, in_nbytes, out_capacity);
    CHECK_THAT(got.status == TILE_OK, "%s: %s", label, tile_status_text(got.status));
    CHECK_THAT(got.in_nbytes == tile.nbytes && got.out_nbytes == tile.plain_nbytes, "%s", label);
    CHECK_THAT(memcmp(harness_plain(harness), tile.plain, tile.plain_nbytes) == 0, "%s", label);
}

/* The tile needs just its own bytes and just its own room, and ignores any more. */
static void expect_legal(const char *label)
{
    enum {
        JUNK_NBYTES = 301
    };
    expect_plain(label, tile.nbytes, tile.plain_nbytes);
    memset(tile.bytes + tile.nbytes, 0xFF, JUNK_NBYTES);
    expect_plain(label, tile.nbytes + JUNK_NBYTES, TILE_NBYTES);
    expect_status(label, tile.nbytes - 1, TILE_NBYTES, TILE_TRUNCATED);
    expect_status(label, tile.nbytes, tile.plain_nbytes - 1, TILE_TOO_LONG);
}

static const char *seed_label(unsigned seed)
{
    static char label[32];
    snprintf(label, sizeof label, "seed %u", seed);
    return label;
}

static void legal_cases_decode(void)
{
    for (const struct tile_case *each = legal_cases; each->name; each++) {
        tile_case_build(each, &tile);
        expect_legal(each->name);
    }
}

static void each_broken_rule_has_its_status(void)
{
    bool seen[TILE_TOO_SHORT] = {false};
    for (const struct tile_case *each = broken_cases; each->name; each++) {
        tile_case_build(each, &tile);
        expect_status(each->name, tile.nbytes, TILE_NBYTES, each->status);
        seen[each->status] = true;
    }
    for (enum tile_status status = TILE_TRUNCATED; status < TILE_TOO_SHORT; status++)
        CHECK_THAT(seen[status], "no case for '%s'", tile_status_text(status));
}

static void random_tiles_decode(void)
{
    for (unsigned seed = 0; seed < 1000; seed++) {
        random_tile_build(&tile, seed, TILE_NBYTES);
        expect_legal(seed_label(seed));
    }
}

/* The size of the runs picks a kernel's moves, which are at their most wasteful on short matches.
 */
static void no_move_passes_the_last_byte(void)
{
    for (unsigned run_nbytes = 0; run_nbytes <= 80; run_nbytes += 10) {
        for (unsigned nlast = 0; nlast <= 24; nlast++) {
            struct builder builder;
            builder_start(&builder, &tile);
            builder_begin_fixed(&builder, FINAL_BLOCK);
            builder_text(&builder, "something for the matches to copy");
            for (unsigned i = 0; i < 100; i++) {
                for (unsigned j = 0; j < run_nbytes; j++)
                    builder_literal(&builder, (uint8_t)(i + j));
                builder_match(&builder, MIN_MATCH_NBYTES, 20);
            }
            for (unsigned i = 0; i < nlast; i++)
                builder_match(&builder, MIN_MATCH_NBYTES, 30);
            builder_end_block(&builder);
            expect_legal(seed_label(100 * run_nbytes + nlast));
        }
    }
}

/* What is usual in a stretch picks a kernel's moves. The odd match tries their edges. */
static void odd_matches_among_usual_ones_decode(void)
{
    static const struct usual {
        unsigned nbytes, distance, nliterals;
    } usuals[] = {{4, 40, 2}, {4, 40, 20}, {24, 40, 2}, {24, 40, 30}, {6, 4, 2}};
    static const unsigned distances[] = {1, 2, 3, 15, 16, 17, 31, 32, 33};
    for (unsigned seed = 0; seed < ARRAY_LENGTH(usuals) * 32; seed++) {
        struct usual usual = usuals[seed / 32];
        struct builder builder;
        builder_start(&builder, &tile);
        builder_begin_fixed(&builder, FINAL_BLOCK);
        builder_text(&builder, "enough bytes for the farthest match to copy");
        for (unsigned i = 0; i < 66 * 16; i++) {
            struct usual odd = {MIN_MATCH_NBYTES + seed % 32,
                                distances[(i + seed) % ARRAY_LENGTH(distances)], i / 16};
            struct usual piece = i % 16 == i / 16 % 16 ? odd : usual;
            builder_match(&builder, piece.nbytes, piece.distance);
            for (unsigned j = 0; j < piece.nliterals; j++)
                builder_literal(&builder, (uint8_t)(7 * i + j));
        }
        builder_end_block(&builder);
        expect_legal(seed_label(seed));
    }
}

/* Sums of these lengths wrap round to small numbers in 16 bits. */
static void long_matches_among_short_are_too_long(void)
{
    for (unsigned nbytes = TILE_NBYTES - 64; nbytes <= TILE_NBYTES + 2; nbytes++) {
        struct builder builder;
        builder_start(&builder, &tile);
        builder_begin_fixed(&builder, FINAL_BLOCK);
        builder_text(&builder, "something for the matches to copy");
        for (unsigned i = 0; i < 80; i++)
            builder_match(&builder, i == nbytes % 40 ? nbytes : MIN_MATCH_NBYTES, 20);
        builder_end_block(&builder);
        expect_status(seed_label(nbytes), tile.nbytes, TILE_NBYTES, TILE_TOO_LONG);
    }
}

enum {
    NRUNGS = MAX_CODEWORD_NBITS + 1, /* a complete code of every length has the longest twice */
};

static uint8_t rung_nbits(unsigned rung)
{
    return (uint8_t)min_u64(1 + rung % NRUNGS, MAX_CODEWORD_NBITS);
}

/* The longest length and the farthest distances have so many extra bits that their steps may leave
 * too little of a window for the next look-up. They get codewords of each length in turn. */
static void long_steps_decode(void)
{
    for (unsigned turn = 0; turn < NRUNGS * NRUNGS; turn++) {
        struct block_codes codes = block_codes_for_all_symbols();
        memset(codes.litlen, 0, sizeof codes.litlen);
        memset(codes.distance, 0, sizeof codes.distance);
        for (unsigned i = 0; i < NRUNGS; i++) {
            unsigned litlen = i == 0 ? LONG_LENGTH_SYMBOL : i == 1 ? END_OF_BLOCK_SYMBOL : i;
            codes.litlen[litlen] = rung_nbits(turn + i);
            codes.distance[DISTANCE_NSYMBOLS - 1 - i] = rung_nbits(turn / NRUNGS + i);
        }

        struct random random = {turn};
        struct builder builder;
        builder_start(&builder, &tile);
        builder_begin_fixed(&builder, MORE_BLOCKS);
        builder_text(&builder, "something for the matches to copy");
        builder_match(&builder, 50000, 31);
        builder_end_block(&builder);
        builder_begin_dynamic(&builder, FINAL_BLOCK, &codes);
        for (unsigned i = 0; i < 1000; i++) {
            if (random_below(&random, 2))
                builder_literal(&builder, (uint8_t)random_between(&random, 2, NRUNGS - 1));
            else
                builder_match_as(&builder, LONG_LENGTH_SYMBOL, random_between(&random, 3, 10),
                                 random_between(&random, 257, 50000));
        }
        builder_end_block(&builder);
        expect_legal(seed_label(turn));
    }
}

/* Literals with codewords of every length, up to an end of block or a match on each lane. */
static void build_literals(unsigned seed, unsigned nliterals)
{
    struct block_codes codes = block_codes_for_all_symbols();
    memset(codes.litlen, 0, sizeof codes.litlen);
    for (unsigned i = 0; i < NRUNGS; i++)
        codes.litlen[FIRST_LENGTH_SYMBOL - i] = rung_nbits(seed + i);

    struct random random = {seed};
    struct builder builder;
    builder_start(&builder, &tile);
    builder_stored(&builder, MORE_BLOCKS, "off the beat", 1 + seed % 12);
    builder_begin_dynamic(&builder, FINAL_BLOCK, &codes);
    for (unsigned i = 0; i < nliterals; i++)
        builder_literal(&builder, (uint8_t)(UINT8_MAX - random_below(&random, NRUNGS - 2)));
    if (seed % 3 == 0)
        builder_match(&builder, MIN_MATCH_NBYTES, 1);
    builder_end_block(&builder);
}

static void runs_of_literals_decode(void)
{
    for (unsigned seed = 0; seed < 3 * 10 * TILE_NLANES; seed++) {
        build_literals(seed, seed / 3);
        expect_legal(seed_label(seed));
    }
    build_literals(1, 1000);
    for (size_t nbytes = 0; nbytes < tile.nbytes; nbytes++)
        expect_status("literals", nbytes, tile.plain_nbytes, TILE_TRUNCATED);
    for (size_t capacity = 0; capacity < tile.plain_nbytes; capacity++)
        expect_status("literals", tile.nbytes, capacity, TILE_TOO_LONG);
}

static void a_cut_at_any_byte_is_truncation(void)
{
    for (unsigned seed = 0; seed < 20; seed++) {
        random_tile_build(&tile, seed, 1500);
        for (size_t nbytes = 0; nbytes < tile.nbytes; nbytes++)
            expect_status(seed_label(seed), nbytes, tile.plain_nbytes, TILE_TRUNCATED);
    }
}

static void any_lack_of_room_is_too_long(void)
{
    for (unsigned seed = 100; seed < 120; seed++) {
        random_tile_build(&tile, seed, 2000);
        for (size_t capacity = 0; capacity < tile.plain_nbytes; capacity++)
            expect_status(seed_label(seed), tile.nbytes, capacity, TILE_TOO_LONG);
    }
}

static void kernels_agree_on_damaged_tiles(void)
{
    static struct built_tile whole;
    unsigned counts[TILE_TOO_SHORT] = {0};
    for (unsigned seed = 0; seed < 10000; seed++) {
        if (seed % 20 == 0)
            random_tile_build(&whole, seed, seed % 100 == 0 ? TILE_NBYTES : 8000);
        tile.nbytes = whole.nbytes;
        memcpy(tile.bytes, whole.bytes, whole.nbytes);
        random_tile_damage(&tile, seed);
        size_t capacity = seed % 4 ? whole.plain_nbytes : TILE_NBYTES;
        counts[harness_decode(harness, seed_label(seed), tile.bytes, tile.nbytes, capacity)
                   .status]++;
    }
    for (enum tile_status status = TILE_OK; status < TILE_TOO_SHORT; status++)
        CHECK_THAT(counts[status] > 0, "the damage never gave '%s'", tile_status_text(status));
}

static void the_best_kernel_is_available(void)
{
    CHECK(simd_is_available(SIMD_AUTO) && simd_is_available(SIMD_NONE));
    CHECK(simd_best() != SIMD_AUTO && simd_is_available(simd_best()));
#ifdef __aarch64__
    CHECK(simd_best() == SIMD_NEON && !simd_is_available(SIMD_AVX2));
#else
    CHECK(!simd_is_available(SIMD_NEON));
#endif
}

int main(void)
{
    printf("kernels: portable%s%s%s\n", simd_is_available(SIMD_AVX2) ? ", AVX2" : "",
           simd_is_available(SIMD_AVX512) ? ", AVX-512" : "",
           simd_is_available(SIMD_NEON) ? ", NEON" : "");
    harness = harness_new();
    RUN(the_best_kernel_is_available);
    RUN(legal_cases_decode);
    RUN(each_broken_rule_has_its_status);
    RUN(random_tiles_decode);
    RUN(no_move_passes_the_last_byte);
    RUN(odd_matches_among_usual_ones_decode);
    RUN(long_matches_among_short_are_too_long);
    RUN(long_steps_decode);
    RUN(runs_of_literals_decode);
    RUN(a_cut_at_any_byte_is_truncation);
    RUN(any_lack_of_room_is_too_long);
    RUN(kernels_agree_on_damaged_tiles);
    harness_free(harness);
    return 0;
}
