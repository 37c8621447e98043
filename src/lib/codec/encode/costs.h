/* The cost model: symbol counts, the bits that they imply, and penalties for decoding time. */
#ifndef GDTOOL_CODEC_ENCODE_COSTS_H
#define GDTOOL_CODEC_ENCODE_COSTS_H

#include <stdint.h>

#include "base/bytes.h"
#include "base/compiler.h"
#include "codec/encode/tokens.h"

/* How often each symbol occurs in some tokens. The end of a block is not counted. */
struct histogram {
    uint32_t counts[NSYMBOLS];
};

/* Counts `nlitlens` literals and lengths from `start` on, with their distances, and returns the
 * mark after them. */
struct mark histogram_count(struct histogram *histogram, const struct tokens *tokens,
                            struct mark start, uint32_t nlitlens);

/* Counts `count` bytes as literals, one in every `stride`. */
void histogram_count_bytes(struct histogram *histogram, const uint8_t *bytes, size_t count,
                           size_t stride);

static inline void histogram_add(struct histogram *restrict to,
                                 const struct histogram *restrict more)
{
    for (unsigned symbol = 0; symbol < NSYMBOLS; symbol++)
        to->counts[symbol] += more->counts[symbol];
}

static inline void histogram_subtract(struct histogram *restrict from,
                                      const struct histogram *restrict part)
{
    for (unsigned symbol = 0; symbol < NSYMBOLS; symbol++)
        from->counts[symbol] -= part->counts[symbol];
}

enum {
    ENTROPY_NLOGS = 4096,
    LOG_FRACTION_NBITS = 11,

    COST_OF_BIT = 8, /* a cost is in eighths of a bit */
    MAX_CODEWORD_COST = COST_OF_BIT * MAX_CODEWORD_NBITS,

    LONG_MATCH_NBYTES = MAX_SHORT_MATCH_NBYTES + 1, /* in a table, stands for all that are longer */
};

/* Logarithms in fixed point, so that every CPU gets the same estimates. */
struct entropy {
    uint16_t logs[ENTROPY_NLOGS];
};

/* What a parser expects each symbol to cost, with its extra bits. */
struct costs {
    uint8_t of[NSYMBOLS];
};

static inline int costs_of_codeword(const struct costs *costs, unsigned symbol)
{
    return costs->of[symbol] - COST_OF_BIT * (int)symbol_extra_nbits(symbol);
}

/* Adds to a cost, within the range that a codeword can cost. */
static inline void costs_adjust(struct costs *costs, unsigned symbol, int change)
{
    int extra_cost = COST_OF_BIT * (int)symbol_extra_nbits(symbol);
    int cost = costs_of_codeword(costs, symbol) + change;
    cost = cost < COST_OF_BIT / 2 ? COST_OF_BIT / 2 : cost;
    costs->of[symbol] = (uint8_t)(extra_cost + min_u64(cost, MAX_CODEWORD_COST));
}

static inline uint32_t costs_total(const struct costs *costs, const struct histogram *histogram)
{
    uint32_t total = 0;
    for (unsigned symbol = 0; symbol < NSYMBOLS; symbol++)
        total += histogram->counts[symbol] * costs->of[symbol];
    return total;
}

void entropy_init(struct entropy *entropy);

/* The binary logarithm of 0 to 2 * TILE_NBYTES, in fixed point; 0 for 0. */
static inline uint32_t entropy_log(const struct entropy *entropy, uint32_t count)
{
    if (!RARELY(count >= ENTROPY_NLOGS))
        return entropy->logs[count];
    const uint16_t *near = &entropy->logs[count / 64];
    return (6 << LOG_FRACTION_NBITS) + near[0] + (near[1] - near[0]) * (count % 64) / 64;
}

/* About the bits of these symbols' codewords and code lengths. That leaves out their extra bits,
 * and the part of a header that every block has. */
uint32_t entropy_block_nbits(const struct entropy *entropy, const struct histogram *histogram);

/* About the bits of these symbols' codewords, none of which is under a bit, and extra bits. */
uint32_t entropy_data_nbits(const struct entropy *entropy, const struct histogram *histogram);

/* Costs in an ideal code for these counts. */
void entropy_costs(const struct entropy *entropy, const struct histogram *histogram,
                   struct costs *costs);

/* Costs in a real code. */
void entropy_costs_of_code(const uint8_t *lengths, struct costs *costs);

/* The cost of each match length, or 0 below MIN_MATCH_NBYTES. */
void costs_by_length(const struct costs *costs, uint8_t by_length[LONG_MATCH_NBYTES + 1]);

/* Moves the costs of some symbols' codewords so many quarters of the way to their mean. */
void costs_flatten(struct costs *costs, const struct histogram *histogram, unsigned first,
                   unsigned nsymbols, int nquarters);

/* Penalties for the decoder's time, charged on top of the bits. A choice that saves less than its
 * penalty is not made. They come from a fit to the AVX2 kernel's time, in which a literal takes 1,
 * a match 4, a codeword in a subtable 22 and a block 1,900. */

enum {
    MATCH_PENALTY = COST_OF_BIT / 2,
    CLOSE_MATCH_PENALTY = COST_OF_BIT / 4, /* on top of that */
    CLOSE_MAX_DISTANCE = 16,
    FIRST_PASS_MATCH_PENALTY = MATCH_PENALTY / 2, /* its rough costs already overprice matches */

    BLOCK_PENALTY_NBITS = 450,       /* for building its tables */
    BEST_CUT_PENALTY_NBITS = 200,    /* the same, for level 12 */
    SUBTABLES_PENALTY_NBITS = 20,    /* if any codeword is longer than a table's root */
    SLOW_CODEWORD_PENALTY_NBITS = 3, /* each time that such a codeword occurs */

    MAX_BLOCK_PENALTY_ONE_IN = 256, /* of the tile */

    /* A stored block is a plain copy, so codes must save a bit in this many bytes: 0.1%. */
    CODED_NBYTES_PER_PENALTY_BIT = 128,
};

/* The full penalty would be a large share of a small tile. */
static inline uint32_t block_penalty_nbits(uint32_t tile_nbits)
{
    return min_u64(BLOCK_PENALTY_NBITS, tile_nbits / MAX_BLOCK_PENALTY_ONE_IN);
}

/* A close match must wait for the bytes just written, or overlaps them. */
static inline unsigned match_penalty(unsigned distance_symbol)
{
    unsigned nearest = distance_ranges[distance_symbol].base;
    return MATCH_PENALTY + (nearest <= CLOSE_MAX_DISTANCE ? CLOSE_MATCH_PENALTY : 0);
}

#endif
