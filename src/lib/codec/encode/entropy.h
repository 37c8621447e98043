/* Estimates of bits from symbol counts, in integers so that every CPU agrees. */
#ifndef GDTOOL_CODEC_ENCODE_ENTROPY_H
#define GDTOOL_CODEC_ENCODE_ENTROPY_H

#include <stdint.h>

#include "base/bytes.h"
#include "base/compiler.h"
#include "codec/encode/histogram.h"

enum {
    ENTROPY_NLOGS = 4096,
    LOG_FRACTION_NBITS = 11,

    COST_OF_BIT = 8, /* a cost is in eighths of a bit */
    MAX_CODEWORD_COST = COST_OF_BIT * MAX_CODEWORD_NBITS,
};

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

/* Costs in an ideal code for these counts. */
void entropy_costs(const struct entropy *entropy, const struct histogram *histogram,
                   struct costs *costs);

/* Costs in a real code. */
void entropy_costs_of_code(const uint8_t *lengths, struct costs *costs);

/* Moves the costs of some symbols' codewords so many quarters of the way to their mean, or away
 * from it if that is negative. */
void costs_flatten(struct costs *costs, const struct histogram *histogram, unsigned first,
                   unsigned nsymbols, int nquarters);

#endif
