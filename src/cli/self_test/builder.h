/* Writes a tile step by step, just as it is told to, whether or not the result is legal. It shares
 * no code with the encoder. Misuse fails an assertion. */
#ifndef GDTOOL_CLI_SELF_TEST_BUILDER_H
#define GDTOOL_CLI_SELF_TEST_BUILDER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/gdeflate.h"
#include "codec/symbols.h"

/* A tile and what it decodes to. It is large: make it static, or allocate it. */
struct built_tile {
    uint8_t bytes[TILE_MAX_COMPRESSED_NBYTES];
    size_t nbytes;
    uint8_t plain[TILE_NBYTES];
    size_t plain_nbytes; /* above TILE_NBYTES only in a broken tile */
};

/* What a dynamic block's header says. Lengths of zero at the end are left out of it, and runs are
 * used as far as the precode has codewords for them. */
struct block_codes {
    uint8_t litlen[LITLEN_MAX_NLENGTHS];
    uint8_t distance[DISTANCE_NSYMBOLS];
    uint8_t precode[PRECODE_NSYMBOLS];
};

/* Complete codes in which every valid symbol has a codeword. */
struct block_codes block_codes_for_all_symbols(void);

struct builder_code {
    uint16_t codewords[LITLEN_MAX_NLENGTHS];
    uint8_t nbits[LITLEN_MAX_NLENGTHS];
};

struct builder_lane {
    size_t older_at, newer_at; /* the offsets of the last two words that the lane reserved */
    unsigned spare_nbits;      /* how much of the older one is unwritten */
    bool owes;
    uint32_t owed_bits;
    unsigned owed_nbits;
};

/* Only `tile` is for callers. It is whole after each block. */
struct builder {
    struct built_tile *tile;
    struct builder_lane lanes[TILE_NLANES];
    unsigned turn;
    struct builder_code litlen, distance, precode;
};

enum block_place {
    MORE_BLOCKS,
    FINAL_BLOCK,
};

void builder_start(struct builder *builder, struct built_tile *tile);

void builder_stored(struct builder *builder, enum block_place place, const void *bytes,
                    size_t nbytes);

/* A Huffman block is a beginning, any literals and matches, and an end. */
void builder_begin_fixed(struct builder *builder, enum block_place place);
void builder_begin_dynamic(struct builder *builder, enum block_place place,
                           const struct block_codes *codes);
void builder_literal(struct builder *builder, uint8_t byte);
void builder_text(struct builder *builder, const char *literals);
void builder_match(struct builder *builder, unsigned nbytes, unsigned distance);
void builder_end_block(struct builder *builder);

/* A match whose length is written with the given symbol. */
void builder_match_as(struct builder *builder, unsigned length_symbol, unsigned nbytes,
                      unsigned distance);

/* The rest is for breaking rules. */

void builder_block_type(struct builder *builder, enum block_place place, unsigned type);

/* A dynamic block up to its precode, and then its code lengths one symbol at a time. */
void builder_begin_precode(struct builder *builder, enum block_place place,
                           const struct block_codes *codes);
void builder_precode_symbol(struct builder *builder, unsigned symbol, unsigned extra);

/* Any bits, or any literal/length codeword, on the next lane that owes no distance. */
void builder_bits(struct builder *builder, uint32_t bits, unsigned nbits);
void builder_symbol(struct builder *builder, unsigned symbol);

/* Puts other bits in place of the last match's distance. */
void builder_replace_distance(struct builder *builder, uint32_t bits, unsigned nbits);

#endif
