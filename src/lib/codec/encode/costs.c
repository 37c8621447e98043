#include "codec/encode/costs.h"

#include <string.h>

#include "base/vector.h"

/* Returns the sum of the extra bits' values. */
static inline uint32_t count_tokens(uint32_t *counts, const uint32_t *tokens, size_t ntokens)
{
    u32x4 sums = {0};
    size_t at = 0;
    for (; at + 8 <= ntokens; at += 8) {
        u32x4 low, high;
        memcpy(&low, tokens + at, sizeof low);
        memcpy(&high, tokens + at + 4, sizeof high);
        sums += (low >> 16) + (high >> 16);
#pragma GCC unroll 8
        for (size_t i = 0; i < 8; i++)
            counts[token_symbol(tokens[at + i])]++;
    }
    uint32_t extras = sums[0] + sums[1] + sums[2] + sums[3];
    for (; at < ntokens; at++) {
        counts[token_symbol(tokens[at])]++;
        extras += token_extra(tokens[at]);
    }
    return extras;
}

struct mark histogram_count(struct histogram *histogram, const struct tokens *tokens,
                            struct mark start, uint32_t nlitlens)
{
    uint32_t *counts = histogram->counts;
    memset(histogram, 0, sizeof *histogram);
    uint32_t nbytes = nlitlens + count_tokens(counts, tokens->litlens + start.nlitlens, nlitlens);
    uint32_t nmatches = 0;
    for (unsigned i = 0; i < LENGTH_NSYMBOLS; i++) {
        nmatches += counts[FIRST_LENGTH_SYMBOL + i];
        nbytes += counts[FIRST_LENGTH_SYMBOL + i] * (length_ranges[i].base - 1U);
    }
    count_tokens(counts, tokens->distances + start.ndistances, nmatches);
    return (struct mark){start.nbytes + nbytes, start.nlitlens + nlitlens,
                         start.ndistances + nmatches};
}

void histogram_count_bytes(struct histogram *histogram, const uint8_t *bytes, size_t count,
                           size_t stride)
{
    memset(histogram, 0, sizeof *histogram);
#pragma GCC unroll 8
    for (size_t i = 0; i < count; i++)
        histogram->counts[bytes[i * stride]]++;
}

enum {
    /* What a header spends on each symbol that occurs, beyond its fixed part. */
    CODE_LENGTH_NBITS = 2,

    NSTEPS = 16, /* of the logarithm, which are taken as equal to make a new encoder cheap */
};

void entropy_init(struct entropy *entropy)
{
    /* From n to n + 1 the logarithm grows by 2 / ln 2 / (2n + 1), very nearly once n is large. The
     * lower half of the table follows from the upper, since halving takes away exactly 1. */
    const uint32_t half = ENTROPY_NLOGS / 2, two_over_ln2 = 387270501; /* 27 fraction bits */
    uint32_t log = floor_log2(half) << 27;
    for (uint32_t first = half; first < ENTROPY_NLOGS; first += NSTEPS) {
        uint32_t step = two_over_ln2 / (2 * first + NSTEPS);
        for (size_t i = 0; i < NSTEPS; i++, log += step)
            entropy->logs[first + i] = (uint16_t)(((log >> (26 - LOG_FRACTION_NBITS)) + 1) / 2);
    }
    for (size_t first = half - NSTEPS; first > 0; first -= NSTEPS) {
        uint16_t doubles[2 * NSTEPS];
        memcpy(doubles, entropy->logs + 2 * first, sizeof doubles);
        for (size_t i = 0; i < NSTEPS; i++)
            entropy->logs[first + i] = doubles[2 * i] - (1 << LOG_FRACTION_NBITS);
    }
    for (size_t n = NSTEPS - 1; n > 0; n--)
        entropy->logs[n] = entropy->logs[2 * n] - (1 << LOG_FRACTION_NBITS);
    entropy->logs[0] = 0;
}

/* Of one code: the bits of an ideal code's codewords, which symbols occur, and the commonest. */
struct code_stats {
    uint32_t nbits, nused, total, most;
};

ALWAYS_INLINE struct code_stats code_stats(const struct entropy *entropy, const uint32_t *counts,
                                           unsigned nsymbols)
{
    struct code_stats stats = {0};
    for (unsigned symbol = 0; symbol < nsymbols; symbol++) {
        stats.total += counts[symbol];
        stats.nused += counts[symbol] != 0;
        stats.most = counts[symbol] > stats.most ? counts[symbol] : stats.most;
    }
    uint32_t sum = 0;
#pragma GCC unroll 8
    for (unsigned symbol = 0; symbol < nsymbols; symbol++)
        sum += counts[symbol] * entropy_log(entropy, counts[symbol]);
    stats.nbits = (stats.total * entropy_log(entropy, stats.total) - sum) >> LOG_FRACTION_NBITS;
    return stats;
}

uint32_t entropy_block_nbits(const struct entropy *entropy, const struct histogram *histogram)
{
    struct code_stats litlens = code_stats(entropy, histogram->counts, LITLEN_MAX_NLENGTHS);
    struct code_stats distances =
        code_stats(entropy, histogram->counts + FIRST_DISTANCE_SYMBOL, DISTANCE_NSYMBOLS);
    return litlens.nbits + distances.nbits + (litlens.nused + distances.nused) * CODE_LENGTH_NBITS;
}

uint32_t entropy_data_nbits(const struct entropy *entropy, const struct histogram *histogram)
{
    const uint32_t *counts = histogram->counts, bit = 1 << LOG_FRACTION_NBITS;
    struct code_stats litlens = code_stats(entropy, counts, LITLEN_MAX_NLENGTHS);
    uint32_t least_log = entropy_log(entropy, litlens.total) - entropy_log(entropy, litlens.most);
    uint32_t nbits = litlens.nbits + litlens.most * (bit - min_u64(least_log, bit)) / bit;
    for (unsigned symbol = FIRST_LENGTH_SYMBOL; symbol < NSYMBOLS; symbol++)
        nbits += counts[symbol] * symbol_extra_nbits(symbol);
    return nbits + code_stats(entropy, counts + FIRST_DISTANCE_SYMBOL, DISTANCE_NSYMBOLS).nbits;
}

static void add_extra_bits(struct costs *costs)
{
    for (unsigned symbol = FIRST_LENGTH_SYMBOL; symbol < NSYMBOLS; symbol++)
        costs->of[symbol] += COST_OF_BIT * symbol_extra_nbits(symbol);
}

ALWAYS_INLINE void code_costs(const struct entropy *entropy, const uint32_t *counts,
                              unsigned nsymbols, uint8_t *costs)
{
    const uint32_t log_per_cost = (1 << LOG_FRACTION_NBITS) / COST_OF_BIT;
    uint32_t total = nsymbols / 4;
    for (unsigned symbol = 0; symbol < nsymbols; symbol++)
        total += counts[symbol];
    uint32_t total_log = entropy_log(entropy, total) + log_per_cost / 2;

    /* Apart from the look-ups, the arithmetic is vectorised. */
    uint16_t logs[LITLEN_MAX_NLENGTHS];
#pragma GCC unroll 8
    for (unsigned symbol = 0; symbol < nsymbols; symbol++)
        logs[symbol] = (uint16_t)entropy_log(entropy, counts[symbol]);
    for (unsigned symbol = 0; symbol < nsymbols; symbol++) {
        int16_t cost = (int16_t)((uint16_t)(total_log - logs[symbol]) / log_per_cost);
        cost = cost < COST_OF_BIT ? COST_OF_BIT : cost;
        costs[symbol] = (uint8_t)(cost < MAX_CODEWORD_COST ? cost : MAX_CODEWORD_COST);
    }
}

void entropy_costs(const struct entropy *entropy, const struct histogram *histogram,
                   struct costs *costs)
{
    code_costs(entropy, histogram->counts, LITLEN_MAX_NLENGTHS, costs->of);
    code_costs(entropy, histogram->counts + FIRST_DISTANCE_SYMBOL, DISTANCE_NSYMBOLS,
               costs->of + FIRST_DISTANCE_SYMBOL);
    add_extra_bits(costs);
}

void entropy_costs_of_code(const uint8_t *lengths, struct costs *costs)
{
    for (unsigned symbol = 0; symbol < NSYMBOLS; symbol++)
        costs->of[symbol] = lengths[symbol] ? COST_OF_BIT * lengths[symbol] : MAX_CODEWORD_COST;
    add_extra_bits(costs);
}

void costs_by_length(const struct costs *costs, uint8_t by_length[LONG_MATCH_NBYTES + 1])
{
    memset(by_length, 0, MIN_MATCH_NBYTES);
#pragma GCC unroll 32
    for (unsigned symbol = FIRST_LENGTH_SYMBOL; symbol < LONG_LENGTH_SYMBOL; symbol++) {
        struct symbol_range range = length_ranges[symbol - FIRST_LENGTH_SYMBOL];
        memset(by_length + range.base, costs->of[symbol], (size_t)1 << range.extra_nbits);
    }
    by_length[LONG_MATCH_NBYTES] = costs->of[LONG_LENGTH_SYMBOL];
}

void costs_flatten(struct costs *costs, const struct histogram *histogram, unsigned first,
                   unsigned nsymbols, int nquarters)
{
    int total = 1, sum = 0;
    for (unsigned symbol = first; symbol < first + nsymbols; symbol++) {
        total += (int)histogram->counts[symbol];
        sum += (int)histogram->counts[symbol] * costs_of_codeword(costs, symbol);
    }
    for (unsigned symbol = first; symbol < first + nsymbols; symbol++)
        costs_adjust(costs, symbol,
                     (sum / total - costs_of_codeword(costs, symbol)) * nquarters / 4);
}
