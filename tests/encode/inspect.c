#include "encode/inspect.h"

#include <stdbool.h>

#include "base/bytes.h"
#include "base/gdeflate.h"

struct reader {
    const uint8_t *next_word;
    uint64_t queues[TILE_NLANES];
    unsigned nbits[TILE_NLANES];
    unsigned lane;
    struct inspection found;
};

struct code {
    unsigned nsymbols_of_length[MAX_CODEWORD_NBITS + 1];
    uint16_t symbols[LITLEN_MAX_NLENGTHS]; /* in the order of their codewords */
};

static void require(struct reader *reader, bool holds, const char *rule)
{
    if (!holds && !reader->found.broken_rule)
        reader->found.broken_rule = rule;
}

static unsigned take(struct reader *reader, unsigned nbits)
{
    unsigned value = reader->queues[reader->lane] & ((1U << nbits) - 1);
    reader->queues[reader->lane] >>= nbits;
    reader->nbits[reader->lane] -= nbits;
    return value;
}

static void end_step(struct reader *reader)
{
    unsigned lane = reader->lane;
    if (reader->nbits[lane] < 32) {
        reader->queues[lane] |= (uint64_t)load_le32(reader->next_word) << reader->nbits[lane];
        reader->nbits[lane] += 32;
        reader->next_word += 4;
    }
    reader->lane = (lane + 1) % TILE_NLANES;
}

static unsigned take_header_field(struct reader *reader, unsigned nbits)
{
    reader->lane = 0;
    unsigned value = take(reader, nbits);
    end_step(reader);
    reader->lane = 0;
    return value;
}

static unsigned take_in_range(struct reader *reader, struct symbol_range range)
{
    return range.base + take(reader, range.extra_nbits);
}

static unsigned take_symbol(struct reader *reader, const struct code *code)
{
    unsigned rank = 0, nshorter = 0;
    for (unsigned length = 1;; length++) {
        rank = 2 * rank + take(reader, 1);
        if (rank < code->nsymbols_of_length[length])
            return code->symbols[nshorter + rank];
        rank -= code->nsymbols_of_length[length];
        nshorter += code->nsymbols_of_length[length];
    }
}

static void build_code(struct reader *reader, struct code *code, const uint8_t *lengths,
                       unsigned nsymbols)
{
    unsigned nused = 0, space = 0;
    for (unsigned length = 1; length <= MAX_CODEWORD_NBITS; length++) {
        code->nsymbols_of_length[length] = 0;
        for (unsigned symbol = 0; symbol < nsymbols; symbol++) {
            if (lengths[symbol] != length)
                continue;
            code->symbols[nused++] = (uint16_t)symbol;
            code->nsymbols_of_length[length]++;
            space += 1U << (MAX_CODEWORD_NBITS - length);
            reader->found.longest_codeword_nbits =
                max_u64(reader->found.longest_codeword_nbits, length);
        }
    }
    require(reader, space == 1U << MAX_CODEWORD_NBITS, "every code is complete");
}

static void read_code_lengths(struct reader *reader, uint8_t *lengths, unsigned nlengths,
                              unsigned precode_nlengths)
{
    uint8_t precode_lengths[PRECODE_NSYMBOLS] = {0};
    for (unsigned i = 0; i < precode_nlengths; i++) {
        precode_lengths[precode_order[i]] = (uint8_t)take(reader, 3);
        end_step(reader);
    }
    struct code precode;
    build_code(reader, &precode, precode_lengths, PRECODE_NSYMBOLS);

    reader->lane = 0;
    for (unsigned at = 0; at < nlengths; end_step(reader)) {
        unsigned symbol = take_symbol(reader, &precode);
        if (symbol < REPEAT_SYMBOL) {
            lengths[at++] = (uint8_t)symbol;
            continue;
        }
        unsigned run = take_in_range(reader, run_ranges[symbol - REPEAT_SYMBOL]);
        memset(lengths + at, symbol == REPEAT_SYMBOL ? lengths[at - 1] : 0, run);
        at += run;
    }
}

static void read_data(struct reader *reader, const struct code *litlens,
                      const struct code *distances)
{
    struct inspection *found = &reader->found;
    uint32_t owing = 0;
    reader->lane = 0;
    for (bool has_ended = false; !has_ended || owing != 0; end_step(reader)) {
        uint32_t lane_bit = 1U << reader->lane;
        if (owing & lane_bit) {
            struct symbol_range range = distance_ranges[take_symbol(reader, distances)];
            found->farthest_distance =
                max_u64(found->farthest_distance, take_in_range(reader, range));
            owing &= ~lane_bit;
        } else if (!has_ended) {
            unsigned symbol = take_symbol(reader, litlens);
            has_ended = symbol == END_OF_BLOCK_SYMBOL;
            if (symbol < FIRST_LENGTH_SYMBOL)
                continue;
            struct symbol_range range = length_ranges[symbol - FIRST_LENGTH_SYMBOL];
            found->longest_match_nbytes =
                max_u64(found->longest_match_nbytes, take_in_range(reader, range));
            owing |= lane_bit;
        }
    }
}

static void read_coded_block(struct reader *reader, enum block_type type)
{
    uint8_t lengths[LITLEN_MAX_NLENGTHS + DISTANCE_NSYMBOLS] = {0};
    unsigned litlen_nlengths = LITLEN_MAX_NLENGTHS, distance_nlengths = DISTANCE_NSYMBOLS;
    if (type == BLOCK_FIXED) {
        for (unsigned i = 0; i < sizeof lengths; i++)
            lengths[i] = i < litlen_nlengths ? fixed_litlen_nbits(i) : FIXED_DISTANCE_NBITS;
    } else {
        litlen_nlengths = LITLEN_MIN_NLENGTHS + take_header_field(reader, 5);
        distance_nlengths = DISTANCE_MIN_NLENGTHS + take_header_field(reader, 5);
        unsigned precode_nlengths = PRECODE_MIN_NLENGTHS + take_header_field(reader, 4);
        require(reader, litlen_nlengths <= LITLEN_NSYMBOLS, "at most 286 literal/length lengths");
        read_code_lengths(reader, lengths, litlen_nlengths + distance_nlengths, precode_nlengths);
    }
    struct code litlens, distances;
    build_code(reader, &litlens, lengths, litlen_nlengths);
    build_code(reader, &distances, lengths + litlen_nlengths, distance_nlengths);
    read_data(reader, &litlens, &distances);
}

static void read_stored_block(struct reader *reader)
{
    for (unsigned left = take_header_field(reader, 16); left > 0; left--) {
        take(reader, 8);
        end_step(reader);
    }
}

struct inspection inspect_tile(const uint8_t *tile, size_t tile_nbytes)
{
    struct reader reader = {.next_word = tile};
    for (unsigned lane = 0; lane < TILE_NLANES; lane++)
        end_step(&reader);

    for (bool is_final = false; !is_final;) {
        is_final = take_header_field(&reader, 1);
        enum block_type type = take_header_field(&reader, 2);
        reader.found.nblocks_of_type[type]++;
        if (type == BLOCK_STORED)
            read_stored_block(&reader);
        else
            read_coded_block(&reader, type);
    }

    require(&reader, reader.next_word == tile + tile_nbytes, "the tile ends with its last word");
    for (unsigned lane = 0; lane < TILE_NLANES; lane++)
        require(&reader, reader.queues[lane] == 0, "unused bits are zero");
    return reader.found;
}
