#include "codec/encode/histogram.h"

#include <string.h>

#include "base/vector.h"

/* Returns the sum of the extra bits' values. */
static inline uint32_t count_tokens(uint32_t *counts, const uint32_t *tokens, size_t ntokens)
{
    u32x4 sums = {0};
    size_t at = 0;
    for (; at + 8 <= ntokens; at += 8) {
        u32x4 fours[2];
        memcpy(fours, tokens + at, sizeof fours);
        sums += (fours[0] >> 16) + (fours[1] >> 16);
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
