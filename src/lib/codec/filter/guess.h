/* Filters that are worth a try on a tile. Any guess may be FILTER_NONE, or repeat another. */
#ifndef GDTOOL_CODEC_FILTER_GUESS_H
#define GDTOOL_CODEC_FILTER_GUESS_H

#include "codec/filter/period.h"

enum {
    GUESS_MAX_NFIRST = 8,
    GUESS_NVARIANTS = 21,
};

/* Writes one or two for each kind of data that has such periods. Returns how many. */
size_t guess_first(const struct periods *periods, uint32_t filters[GUESS_MAX_NFIRST]);

/* A small change to a filter. Those with low numbers gain most often. */
uint32_t guess_variant(const struct periods *periods, uint32_t filter, unsigned number);

#endif
