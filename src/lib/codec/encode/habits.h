/* A parse sets the costs for the next, so a parser tends to do as it has done. */
#ifndef GDTOOL_CODEC_ENCODE_HABITS_H
#define GDTOOL_CODEC_ENCODE_HABITS_H

#include "codec/encode/split.h"

enum {
    /* A literal is cheap only while matches leave it common, so its real cost would keep it so. */
    MIN_LITERAL_COST = 13 * COST_OF_BIT / 4,
};

/* A symbol that one parse avoided looks dear, so every later pass would avoid it too. */
void habits_forget(struct costs *costs, const struct histogram *histogram, bool is_only_pass);

/* Later, the common symbols only grow more common. To overstate their lead saves passes. */
void habits_firm(struct costs *costs, const struct histogram *histogram);

/* Costs creep the same way for many passes. Doubling each step gets there in fewer. */
void habits_extrapolate(struct costs *costs, const struct costs *before);

enum {
    HABITS_NBLANKS = 3,
};

/* Costs that owe nothing to any parse. Each `blank` below HABITS_NBLANKS leans its own way. */
void habits_blank(struct costs *costs, unsigned blank);

/* A whole parse, as one code sees it. */
struct habit {
    struct costs costs;
    uint32_t total_cost;
};

struct habit habit_of(const struct entropy *entropy, const struct split *split);

/* Whether a first pass, in one span, is neither much worse than a known parse nor just like it. */
bool habit_has_rival(const struct habit *known, const struct entropy *entropy,
                     const struct split *split);

#endif
