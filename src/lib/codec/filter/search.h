/* Ranks filters for a tile by some judge, and climbs from the best through its variants. */
#ifndef GDTOOL_CODEC_FILTER_SEARCH_H
#define GDTOOL_CODEC_FILTER_SEARCH_H

#include "codec/filter/period.h"

enum {
    SEARCH_MAX_NTRIES = 64
};

struct candidate {
    uint32_t filter;
    uint32_t cost;
};

/* The caller sets the first group of members, and zeroes the rest. */
struct search {
    struct periods periods;
    uint32_t (*judge)(const struct search *search, uint32_t filter); /* gives a filter's cost */
    void *context;
    size_t max_ntries;

    size_t ntries;
    struct candidate ranking[SEARCH_MAX_NTRIES]; /* cheapest first */
};

/* Judges and ranks a filter, unless it is FILTER_NONE, it has been tried, or no tries are left. */
void search_try(struct search *search, uint32_t filter);

void search_try_first_guesses(struct search *search);

/* Tries variants of the best filter, of which there must be one, until none is better. */
void search_improve(struct search *search);

#endif
