#include "codec/encode/histogram.h"

#include <string.h>

void histogram_count(struct histogram *histogram, const struct tokens *tokens, struct mark start,
                     struct mark end)
{
    memset(histogram, 0, sizeof *histogram);
    for (uint32_t i = start.nlitlens; i < end.nlitlens; i++)
        histogram->counts[token_symbol(tokens->litlens[i])]++;
    for (uint32_t i = start.ndistances; i < end.ndistances; i++)
        histogram->counts[token_symbol(tokens->distances[i])]++;
}
