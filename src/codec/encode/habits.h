/* A parse sets the costs for the next, so a parser tends to do as it has done. */
#ifndef GDTOOL_CODEC_ENCODE_HABITS_H
#define GDTOOL_CODEC_ENCODE_HABITS_H

#include "codec/encode/split.h"

/* A symbol that one parse avoided looks dear, so every later pass would avoid it too. */
void habits_forget(struct costs *costs, const struct histogram *histogram, bool is_only_pass);

/* Later, the common symbols only grow more common. To overstate their lead saves passes. */
void habits_firm(struct costs *costs, const struct histogram *histogram);

/* Costs creep the same way for many passes. Doubling each step gets there in fewer. */
void habits_extrapolate(struct costs *costs, const struct costs *before);

/* Costs that owe nothing to any parse. */
void habits_blank(struct costs *costs, unsigned literal_nbits);

/* Whether the last span ends in records that are all alike, such as a grid's vertices, whose
 * matches keep to a few distances. */
bool habits_end_regular(const struct tokens *tokens, const struct split *split);

/* Whether the whole tile is such records. It then has a few quite different parses, and no pass
 * leads from one to another. */
bool habits_are_deep(const struct tokens *tokens, const struct split *split);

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
