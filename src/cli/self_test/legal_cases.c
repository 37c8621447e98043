/* Legal tiles at the edges of the format. */
#include "cli/self_test/cases.h"

#include <string.h>

#include "base/bytes.h"
#include "cli/self_test/random.h"

static void add_noise(struct builder *builder, unsigned nliterals)
{
    struct random random = {builder->tile->plain_nbytes};
    while (nliterals-- > 0)
        builder_literal(builder, (uint8_t)random_next(&random));
}

static void store_noise(struct builder *builder, enum block_place place, size_t nbytes)
{
    uint8_t noise[STORED_MAX_NBYTES];
    struct random random = {builder->tile->plain_nbytes};
    for (size_t i = 0; i < nbytes; i++)
        noise[i] = (uint8_t)random_next(&random);
    builder_stored(builder, place, noise, nbytes);
}

static void one_byte(struct builder *builder)
{
    builder_begin_fixed(builder, FINAL_BLOCK);
    builder_literal(builder, 'x');
    builder_end_block(builder);
}

static void full_stored_tile(struct builder *builder)
{
    store_noise(builder, MORE_BLOCKS, STORED_MAX_NBYTES);
    store_noise(builder, FINAL_BLOCK, 1);
}

/* Each block leaves the lanes at other places in their words. */
static void stored_blocks_of_every_small_size(struct builder *builder)
{
    for (size_t nbytes = 0; nbytes < 300; nbytes++)
        store_noise(builder, MORE_BLOCKS, nbytes);
    store_noise(builder, FINAL_BLOCK, 5000);
}

static void empty_blocks(struct builder *builder)
{
    struct block_codes codes = block_codes_for_all_symbols();
    for (unsigned i = 0; i < 20; i++) {
        store_noise(builder, MORE_BLOCKS, 0);
        builder_begin_fixed(builder, MORE_BLOCKS);
        builder_end_block(builder);
        builder_begin_dynamic(builder, MORE_BLOCKS, &codes);
        builder_end_block(builder);
    }
    one_byte(builder);
}

static void end_of_block_on_every_lane(struct builder *builder)
{
    store_noise(builder, MORE_BLOCKS, 10);
    for (unsigned nmatches = 0; nmatches < 3 * TILE_NLANES; nmatches++) {
        builder_begin_fixed(builder, MORE_BLOCKS);
        add_noise(builder, nmatches % 3);
        for (unsigned i = 0; i < nmatches; i++)
            builder_match(builder, 3 + i % 4, 1 + i % 10);
        builder_end_block(builder);
    }
    one_byte(builder);
}

static void every_short_overlap(struct builder *builder)
{
    builder_begin_fixed(builder, FINAL_BLOCK);
    for (unsigned distance = 1; distance <= 36; distance++) {
        for (unsigned nbytes = 3; nbytes <= 36; nbytes++) {
            add_noise(builder, distance);
            builder_match(builder, nbytes, distance);
        }
    }
    builder_end_block(builder);
}

/* A kernel may pick its way to copy by what most matches nearby are like. Sizes and distances are
 * drawn up to just past the edges of each way. */
static void add_matches_within(struct builder *builder, unsigned max_nliterals, unsigned max_nbytes,
                               unsigned max_distance)
{
    struct random random = {builder->tile->plain_nbytes};
    for (size_t end = builder->tile->plain_nbytes + 15000; builder->tile->plain_nbytes < end;) {
        add_noise(builder, random_between(&random, 0, max_nliterals));
        unsigned reach = min_u64(max_distance, builder->tile->plain_nbytes);
        unsigned distance = random_between(&random, 1, reach);
        builder_match(builder, random_between(&random, MIN_MATCH_NBYTES, max_nbytes), distance);
    }
}

static void stretches_of_like_matches(struct builder *builder)
{
    builder_begin_fixed(builder, FINAL_BLOCK);
    builder_literal(builder, 'x');
    add_matches_within(builder, 17, 17, 24);
    add_matches_within(builder, 16, 17, 200);
    add_matches_within(builder, 16, 34, 200);
    add_matches_within(builder, 34, 34, 200);
    builder_end_block(builder);
}

static void long_matches_with_every_short_period(struct builder *builder)
{
    builder_begin_fixed(builder, FINAL_BLOCK);
    for (unsigned distance = 1; distance <= 140; distance++) {
        add_noise(builder, distance);
        builder_match(builder, 300 + distance, distance);
    }
    builder_end_block(builder);
}

static void longest_match(struct builder *builder)
{
    builder_begin_fixed(builder, FINAL_BLOCK);
    builder_literal(builder, 'x');
    builder_match(builder, TILE_NBYTES - 1, 1);
    builder_end_block(builder);
}

static void farthest_match(struct builder *builder)
{
    builder_begin_fixed(builder, FINAL_BLOCK);
    add_noise(builder, TILE_NBYTES - 3);
    builder_match(builder, 3, TILE_NBYTES - 3);
    builder_end_block(builder);
}

static void short_lengths_in_both_forms(struct builder *builder)
{
    builder_begin_fixed(builder, FINAL_BLOCK);
    add_noise(builder, 300);
    for (unsigned nbytes = 3; nbytes <= MAX_SHORT_MATCH_NBYTES; nbytes += 5) {
        builder_match(builder, nbytes, 299);
        builder_match_as(builder, LONG_LENGTH_SYMBOL, nbytes, 300);
    }
    builder_end_block(builder);
}

static void only_three_byte_matches(struct builder *builder)
{
    builder_begin_fixed(builder, FINAL_BLOCK);
    builder_text(builder, "abcd");
    while (builder->tile->plain_nbytes < TILE_NBYTES)
        builder_match(builder, 3, 1 + builder->tile->plain_nbytes * 7 / 11);
    builder_end_block(builder);
}

/* Steps of 31 and 29 bits: 15-bit codewords with the most extra bits. */
static void longest_steps(struct builder *builder)
{
    store_noise(builder, MORE_BLOCKS, 50000);
    struct block_codes codes = block_codes_for_all_symbols();
    memset(codes.litlen, 0, sizeof codes.litlen);
    memset(codes.distance, 0, sizeof codes.distance);
    for (unsigned nbits = 1; nbits < MAX_CODEWORD_NBITS; nbits++)
        codes.litlen[nbits] = codes.distance[nbits] = (uint8_t)nbits;
    codes.litlen[END_OF_BLOCK_SYMBOL] = codes.litlen[LONG_LENGTH_SYMBOL] = MAX_CODEWORD_NBITS;
    codes.distance[30] = codes.distance[31] = MAX_CODEWORD_NBITS;

    builder_begin_dynamic(builder, FINAL_BLOCK, &codes);
    for (unsigned i = 0; i < 1000; i++)
        builder_match_as(builder, LONG_LENGTH_SYMBOL, 3 + i % 20, 49000 + i);
    builder_end_block(builder);
}

/* Twice the size of its plain bytes, nearly. */
static void only_long_codewords(struct builder *builder)
{
    struct block_codes codes = block_codes_for_all_symbols();
    memset(codes.litlen, 0, sizeof codes.litlen);
    memset(codes.litlen, MAX_CODEWORD_NBITS, END_OF_BLOCK_SYMBOL);
    for (unsigned nbits = 1; nbits <= 7; nbits++)
        codes.litlen[END_OF_BLOCK_SYMBOL + nbits - 1] = (uint8_t)nbits;
    builder_begin_dynamic(builder, FINAL_BLOCK, &codes);
    add_noise(builder, TILE_NBYTES);
    builder_end_block(builder);
}

static void no_distance_code(struct builder *builder)
{
    struct block_codes codes = block_codes_for_all_symbols();
    memset(codes.distance, 0, sizeof codes.distance);
    builder_begin_dynamic(builder, FINAL_BLOCK, &codes);
    add_noise(builder, 1000);
    builder_end_block(builder);
}

static void one_distance_codeword(struct builder *builder)
{
    struct block_codes codes = block_codes_for_all_symbols();
    memset(codes.distance, 0, sizeof codes.distance);
    codes.distance[2] = 1;
    builder_begin_dynamic(builder, FINAL_BLOCK, &codes);
    for (unsigned i = 0; i < 300; i++) {
        add_noise(builder, 3);
        builder_match(builder, 3 + i % 9, 3);
    }
    builder_end_block(builder);
}

static void one_litlen_codeword(struct builder *builder)
{
    struct block_codes codes = {.litlen[END_OF_BLOCK_SYMBOL] = 1, .precode = {1, 1}};
    builder_begin_dynamic(builder, MORE_BLOCKS, &codes);
    builder_end_block(builder);
    one_byte(builder);
}

/* So many symbols to a word that the queue of literals fills between refills. */
static void one_bit_literals(struct builder *builder)
{
    struct block_codes codes = {.litlen = {['a'] = 1, [END_OF_BLOCK_SYMBOL] = 1},
                                .precode = {1, 1}};
    builder_begin_dynamic(builder, FINAL_BLOCK, &codes);
    while (builder->tile->plain_nbytes < TILE_NBYTES)
        builder_literal(builder, 'a');
    builder_end_block(builder);
}

static void unused_codewords_for_reserved_symbols(struct builder *builder)
{
    struct block_codes codes = block_codes_for_all_symbols();
    for (unsigned symbol = 0; symbol < LITLEN_MAX_NLENGTHS; symbol++)
        codes.litlen[symbol] = (uint8_t)fixed_litlen_nbits(symbol);
    builder_begin_dynamic(builder, FINAL_BLOCK, &codes);
    add_noise(builder, 100);
    builder_match(builder, 10, 100);
    builder_end_block(builder);
}

const struct tile_case legal_cases[] = {
    TILE_CASE(one_byte, TILE_OK),
    TILE_CASE(full_stored_tile, TILE_OK),
    TILE_CASE(stored_blocks_of_every_small_size, TILE_OK),
    TILE_CASE(empty_blocks, TILE_OK),
    TILE_CASE(end_of_block_on_every_lane, TILE_OK),
    TILE_CASE(every_short_overlap, TILE_OK),
    TILE_CASE(stretches_of_like_matches, TILE_OK),
    TILE_CASE(long_matches_with_every_short_period, TILE_OK),
    TILE_CASE(longest_match, TILE_OK),
    TILE_CASE(farthest_match, TILE_OK),
    TILE_CASE(short_lengths_in_both_forms, TILE_OK),
    TILE_CASE(only_three_byte_matches, TILE_OK),
    TILE_CASE(longest_steps, TILE_OK),
    TILE_CASE(only_long_codewords, TILE_OK),
    TILE_CASE(no_distance_code, TILE_OK),
    TILE_CASE(one_distance_codeword, TILE_OK),
    TILE_CASE(one_litlen_codeword, TILE_OK),
    TILE_CASE(one_bit_literals, TILE_OK),
    TILE_CASE(unused_codewords_for_reserved_symbols, TILE_OK),
    {0},
};
