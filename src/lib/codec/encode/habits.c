#include "codec/encode/habits.h"

enum {
    BLANK_CODEWORD_NBITS = 4,
    FAVOUR_COST = 2 * COST_OF_BIT,
    MAX_LEANING_LENGTH = 10, /* the last that has a symbol to itself */
    HOPELESS_SHARE = 16,     /* later passes do not make up one part in this */
    ALIKE_SHARE = 100, /* a parse is alike if the known costs add less than one part in this */
};

void habits_forget(struct costs *costs, const struct histogram *histogram, bool is_only_pass)
{
    costs_flatten(costs, histogram, FIRST_LENGTH_SYMBOL, LENGTH_NSYMBOLS, is_only_pass ? 1 : 3);
    costs_flatten(costs, histogram, FIRST_DISTANCE_SYMBOL, DISTANCE_NSYMBOLS, is_only_pass ? 0 : 1);
    for (unsigned symbol = FIRST_DISTANCE_SYMBOL; symbol < NSYMBOLS; symbol++)
        costs_adjust(costs, symbol, -COST_OF_BIT / 2);
}

void habits_firm(struct costs *costs, const struct histogram *histogram)
{
    costs_flatten(costs, histogram, FIRST_LENGTH_SYMBOL, LENGTH_NSYMBOLS, -2);
    costs_flatten(costs, histogram, FIRST_DISTANCE_SYMBOL, DISTANCE_NSYMBOLS, -2);
}

void habits_extrapolate(struct costs *costs, const struct costs *before)
{
    for (unsigned symbol = 0; symbol < NSYMBOLS; symbol++)
        costs_adjust(costs, symbol, costs->of[symbol] - before->of[symbol]);
}

void habits_blank(struct costs *costs, unsigned blank)
{
    static const struct {
        uint8_t literal_nbits, favourite_length;
    } leanings[HABITS_NBLANKS] = {{8, 7}, {4, 9}, {12, 4}};
    unsigned literal_nbits = leanings[blank].literal_nbits;
    for (unsigned symbol = 0; symbol < NSYMBOLS; symbol++) {
        unsigned nbits = symbol < END_OF_BLOCK_SYMBOL ? literal_nbits : BLANK_CODEWORD_NBITS;
        costs->of[symbol] = (uint8_t)(COST_OF_BIT * (nbits + symbol_extra_nbits(symbol)));
    }

    /* Two matches may meet at any of several bytes. At some, their lengths share a symbol. */
    for (int length = MIN_MATCH_NBYTES; length <= MAX_LEANING_LENGTH; length++) {
        int off = length - leanings[blank].favourite_length;
        if (off * off < FAVOUR_COST)
            costs_adjust(costs, token_symbol(token_of_length(length)), off * off - FAVOUR_COST);
    }
}

struct habit habit_of(const struct entropy *entropy, const struct split *split)
{
    struct histogram all = {{0}};
    for (unsigned span = 0; span < split->nspans; span++)
        histogram_add(&all, &split->histograms[span]);
    struct habit habit;
    entropy_costs(entropy, &all, &habit.costs);
    habit.total_cost = costs_total(&habit.costs, &all);
    return habit;
}

bool habit_has_rival(const struct habit *known, const struct entropy *entropy,
                     const struct split *split)
{
    uint32_t cost = habit_of(entropy, split).total_cost;
    return cost <= known->total_cost + known->total_cost / HOPELESS_SHARE &&
           costs_total(&known->costs, &split->histograms[0]) > cost + cost / ALIKE_SHARE;
}
