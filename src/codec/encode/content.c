#include "codec/encode/content.h"

#include <stdbool.h>

enum {
    SAMPLE_NBYTES = 256,
    NBYTES_PER_SYMBOL = 10, /* of the sample, for each value in it */
};

/* In UTF-8. */
static bool may_follow(unsigned byte, unsigned next)
{
    bool continues = next >> 6 == 2;
    return (byte >> 6 == 2) | (continues == (byte >> 6 == 3));
}

static unsigned count_values(const bool is_seen[256])
{
    unsigned count = 0;
    for (unsigned byte = 0; byte < 256; byte++)
        count += is_seen[byte];
    return count;
}

enum content content_detect(const uint8_t *in, size_t in_nbytes)
{
    /* An odd stride meets every byte of a wide character or a number. */
    size_t stride = in_nbytes / SAMPLE_NBYTES | 1;
    unsigned total = 0, nprintable = 0, nseparators = 0, nletters = 0;
    bool is_seen[256] = {false};
    for (size_t at = 0; at + 1 < in_nbytes; at += stride) {
        unsigned byte = in[at];
        bool is_space = (byte == ' ') | (byte == '\n') | (byte == '\t') | (byte == '\r');
        total++;
        is_seen[byte] = true;
        nprintable += (is_space | (byte >= ' ')) & may_follow(byte, in[at + 1]);
        nseparators += is_space | (byte == ',') | (byte == '/') | (byte == '"');
        nletters += ((byte | 0x20) - 'a' <= 'z' - 'a') | (byte >= 0x80);
    }
    /* A grey image or a height map may be all letters, but has nothing between them. */
    if (8 * nprintable < 7 * total || 64 * nseparators < total)
        return NBYTES_PER_SYMBOL * count_values(is_seen) < total ? CONTENT_SYMBOLS : CONTENT_BINARY;
    return 8 * nletters < total ? CONTENT_NUMBERS : CONTENT_WORDS;
}
