/* How often each symbol occurs in a stretch of tokens. */
#ifndef GDTOOL_CODEC_ENCODE_HISTOGRAM_H
#define GDTOOL_CODEC_ENCODE_HISTOGRAM_H

#include <stdint.h>

#include "codec/encode/tokens.h"

/* The end of a block is not counted. */
struct histogram {
    uint32_t counts[NSYMBOLS];
};

void histogram_count(struct histogram *histogram, const struct tokens *tokens, struct mark start,
                     struct mark end);

#endif
