/* Tiles that each break one rule. A fault in the data has many rounds on either side of it, so
 * that it meets a decoder's fast path. */
#include "cli/self_test/cases.h"

#include <string.h>

enum {
    FILLER_NBYTES = 1003
};

static void add_filler(struct builder *builder)
{
    for (unsigned i = 0; i < FILLER_NBYTES; i++)
        builder_literal(builder, (uint8_t)(i * i));
}

static void begin_with_filler(struct builder *builder)
{
    builder_begin_fixed(builder, FINAL_BLOCK);
    add_filler(builder);
}

static void end_with_filler(struct builder *builder)
{
    add_filler(builder);
    builder_end_block(builder);
}

static void fill_up_to(struct builder *builder, unsigned plain_nbytes)
{
    begin_with_filler(builder);
    builder_match(builder, plain_nbytes - FILLER_NBYTES, FILLER_NBYTES);
}

static void last_word_missing(struct builder *builder)
{
    begin_with_filler(builder);
    builder_end_block(builder);
    builder->tile->nbytes -= 4;
}

static void cut_in_the_data(struct builder *builder)
{
    begin_with_filler(builder);
    builder_end_block(builder);
    builder->tile->nbytes = 600;
}

static void cut_in_a_stored_block(struct builder *builder)
{
    static const uint8_t zeros[FILLER_NBYTES];
    builder_stored(builder, FINAL_BLOCK, zeros, sizeof zeros);
    builder->tile->nbytes = 600;
}

static void cut_in_a_header(struct builder *builder)
{
    struct block_codes codes = block_codes_for_all_symbols();
    builder_begin_dynamic(builder, FINAL_BLOCK, &codes);
    builder_end_block(builder);
    builder->tile->nbytes = 140;
}

static void fewer_words_than_lanes(struct builder *builder)
{
    builder_stored(builder, FINAL_BLOCK, "x", 1);
    builder->tile->nbytes = 4 * (TILE_NLANES - 1);
}

static void no_final_block(struct builder *builder)
{
    builder_stored(builder, MORE_BLOCKS, "x", 1);
}

static void block_type_3(struct builder *builder)
{
    builder_stored(builder, MORE_BLOCKS, "x", 1);
    builder_block_type(builder, FINAL_BLOCK, 3);
}

enum which_code {
    PRECODE,
    LITLEN_CODE,
    DISTANCE_CODE,
};

/* One codeword a bit shorter over-subscribes a complete code; a bit longer leaves a gap in it. */
static void change_one_codeword(struct builder *builder, enum which_code which, int nbits)
{
    struct block_codes codes = block_codes_for_all_symbols();
    uint8_t *lengths[] = {codes.precode, codes.litlen, codes.distance};
    lengths[which][1] += nbits;
    builder_begin_dynamic(builder, FINAL_BLOCK, &codes);
    end_with_filler(builder);
}

static void oversubscribed_precode(struct builder *builder)
{
    change_one_codeword(builder, PRECODE, -1);
}

static void oversubscribed_litlen_code(struct builder *builder)
{
    change_one_codeword(builder, LITLEN_CODE, -1);
}

static void oversubscribed_distance_code(struct builder *builder)
{
    change_one_codeword(builder, DISTANCE_CODE, -1);
}

static void incomplete_precode(struct builder *builder)
{
    change_one_codeword(builder, PRECODE, 1);
}

static void incomplete_litlen_code(struct builder *builder)
{
    change_one_codeword(builder, LITLEN_CODE, 1);
}

static void incomplete_distance_code(struct builder *builder)
{
    change_one_codeword(builder, DISTANCE_CODE, 1);
}

static void begin_with_one_distance_codeword(struct builder *builder, uint8_t nbits)
{
    struct block_codes codes = block_codes_for_all_symbols();
    memset(codes.distance, 0, sizeof codes.distance);
    codes.distance[0] = nbits;
    builder_begin_dynamic(builder, FINAL_BLOCK, &codes);
    add_filler(builder);
}

static void lone_codeword_of_two_bits(struct builder *builder)
{
    begin_with_one_distance_codeword(builder, 2);
    builder_end_block(builder);
}

static void no_end_of_block_codeword(struct builder *builder)
{
    struct block_codes codes = {.litlen = {1, 1}, .precode = {1, 1}};
    builder_begin_dynamic(builder, FINAL_BLOCK, &codes);
}

static void repeat_comes_first(struct builder *builder)
{
    struct block_codes codes = block_codes_for_all_symbols();
    builder_begin_precode(builder, FINAL_BLOCK, &codes);
    builder_precode_symbol(builder, REPEAT_SYMBOL, 0);
}

static void run_one_past_the_last_length(struct builder *builder)
{
    struct block_codes codes = block_codes_for_all_symbols();
    builder_begin_precode(builder, FINAL_BLOCK, &codes);
    for (unsigned i = 0; i < LITLEN_NSYMBOLS + DISTANCE_NSYMBOLS - 2; i++)
        builder_precode_symbol(builder, 9, 0);
    builder_precode_symbol(builder, SHORT_ZEROS_SYMBOL, 0);
}

static void unassigned_precode_codeword(struct builder *builder)
{
    struct block_codes codes = {.precode[8] = 1};
    builder_begin_precode(builder, FINAL_BLOCK, &codes);
    builder_precode_symbol(builder, 8, 0);
    builder_bits(builder, 1, 1);
}

static void unassigned_litlen_codeword(struct builder *builder)
{
    struct block_codes codes = {.litlen[END_OF_BLOCK_SYMBOL] = 1, .precode = {1, 1}};
    builder_begin_dynamic(builder, FINAL_BLOCK, &codes);
    builder_bits(builder, 1, 1);
}

static void unassigned_distance_codeword(struct builder *builder)
{
    begin_with_one_distance_codeword(builder, 1);
    builder_match(builder, 3, 1);
    builder_replace_distance(builder, 1, 1);
    end_with_filler(builder);
}

static void match_with_no_distance_code(struct builder *builder)
{
    begin_with_one_distance_codeword(builder, 0);
    builder_symbol(builder, FIRST_LENGTH_SYMBOL);
    end_with_filler(builder);
}

static void length_symbol_286(struct builder *builder)
{
    begin_with_filler(builder);
    builder_symbol(builder, 286);
    end_with_filler(builder);
}

static void length_symbol_287(struct builder *builder)
{
    begin_with_filler(builder);
    builder_symbol(builder, 287);
    end_with_filler(builder);
}

static void match_comes_first(struct builder *builder)
{
    builder_begin_fixed(builder, FINAL_BLOCK);
    builder_match(builder, 3, 1);
    end_with_filler(builder);
}

static void distance_one_too_far(struct builder *builder)
{
    begin_with_filler(builder);
    for (unsigned i = 0; i < 100; i++)
        builder_match(builder, 4, builder->tile->plain_nbytes + (i == 50));
    end_with_filler(builder);
}

static void distance_of_65536(struct builder *builder)
{
    fill_up_to(builder, 60000);
    builder_match(builder, 3, TILE_NBYTES);
    end_with_filler(builder);
}

static void literal_past_a_full_tile(struct builder *builder)
{
    fill_up_to(builder, TILE_NBYTES);
    builder_literal(builder, 'x');
    builder_end_block(builder);
}

static void match_past_a_full_tile(struct builder *builder)
{
    fill_up_to(builder, TILE_NBYTES - 2);
    builder_match(builder, 3, 100);
    builder_end_block(builder);
}

static void many_matches_of_65538_bytes(struct builder *builder)
{
    begin_with_filler(builder);
    for (unsigned i = 0; i < 40; i++)
        builder_match(builder, TILE_NBYTES + 2, 1);
    end_with_filler(builder);
}

static void stored_past_a_full_tile(struct builder *builder)
{
    static const uint8_t zeros[STORED_MAX_NBYTES];
    builder_stored(builder, MORE_BLOCKS, zeros, sizeof zeros);
    builder_stored(builder, FINAL_BLOCK, zeros, 2);
}

const struct tile_case broken_cases[] = {
    TILE_CASE(last_word_missing, TILE_TRUNCATED),
    TILE_CASE(cut_in_the_data, TILE_TRUNCATED),
    TILE_CASE(cut_in_a_stored_block, TILE_TRUNCATED),
    TILE_CASE(cut_in_a_header, TILE_TRUNCATED),
    TILE_CASE(fewer_words_than_lanes, TILE_TRUNCATED),
    TILE_CASE(no_final_block, TILE_TRUNCATED),
    TILE_CASE(block_type_3, TILE_RESERVED_BLOCK_TYPE),
    TILE_CASE(oversubscribed_precode, TILE_OVERSUBSCRIBED_CODE),
    TILE_CASE(oversubscribed_litlen_code, TILE_OVERSUBSCRIBED_CODE),
    TILE_CASE(oversubscribed_distance_code, TILE_OVERSUBSCRIBED_CODE),
    TILE_CASE(incomplete_precode, TILE_INCOMPLETE_CODE),
    TILE_CASE(incomplete_litlen_code, TILE_INCOMPLETE_CODE),
    TILE_CASE(incomplete_distance_code, TILE_INCOMPLETE_CODE),
    TILE_CASE(lone_codeword_of_two_bits, TILE_INCOMPLETE_CODE),
    TILE_CASE(no_end_of_block_codeword, TILE_NO_END_OF_BLOCK_CODE),
    TILE_CASE(repeat_comes_first, TILE_REPEAT_COMES_FIRST),
    TILE_CASE(run_one_past_the_last_length, TILE_RUN_PAST_LAST_LENGTH),
    TILE_CASE(unassigned_precode_codeword, TILE_UNASSIGNED_CODEWORD),
    TILE_CASE(unassigned_litlen_codeword, TILE_UNASSIGNED_CODEWORD),
    TILE_CASE(unassigned_distance_codeword, TILE_UNASSIGNED_CODEWORD),
    TILE_CASE(match_with_no_distance_code, TILE_UNASSIGNED_CODEWORD),
    TILE_CASE(length_symbol_286, TILE_RESERVED_LENGTH_SYMBOL),
    TILE_CASE(length_symbol_287, TILE_RESERVED_LENGTH_SYMBOL),
    TILE_CASE(match_comes_first, TILE_DISTANCE_BEFORE_START),
    TILE_CASE(distance_one_too_far, TILE_DISTANCE_BEFORE_START),
    TILE_CASE(distance_of_65536, TILE_DISTANCE_BEFORE_START),
    TILE_CASE(literal_past_a_full_tile, TILE_TOO_LONG),
    TILE_CASE(match_past_a_full_tile, TILE_TOO_LONG),
    TILE_CASE(many_matches_of_65538_bytes, TILE_TOO_LONG),
    TILE_CASE(stored_past_a_full_tile, TILE_TOO_LONG),
    {0},
};
