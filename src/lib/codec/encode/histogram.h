/* How often each symbol occurs in a stretch of tokens. */
#ifndef GDTOOL_CODEC_ENCODE_HISTOGRAM_H
#define GDTOOL_CODEC_ENCODE_HISTOGRAM_H

#include <stdint.h>

#include "codec/encode/tokens.h"

/* The end of a block is not counted. */
struct histogram {
    uint32_t counts[NSYMBOLS];
};

/* Counts `nlitlens` literals and lengths from `start` on, with their distances, and returns the
 * mark after them. */
struct mark histogram_count(struct histogram *histogram, const struct tokens *tokens,
                            struct mark start, uint32_t nlitlens);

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

#endif
