#include "codec/encode/histogram.h"

#include <string.h>

/* Returns the sum of the extra bits' values. */
static inline uint32_t count_tokens(uint32_t *counts, const uint32_t *tokens, size_t ntokens)
{
    uint32_t extras = 0;
#pragma GCC unroll 4
    for (size_t i = 0; i < ntokens; i++) {
        uint32_t token = tokens[i];
        counts[token_symbol(token)]++;
        extras += token_extra(token);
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
