#include "codec/encode/content.h"

#include <stdbool.h>

enum {
    SAMPLE_NBYTES = 256,
};

/* In UTF-8. */
static bool may_follow(unsigned byte, unsigned next)
{
    bool continues = next >> 6 == 2;
    return (byte >> 6 == 2) | (continues == (byte >> 6 == 3));
}

enum content content_detect(const uint8_t *in, size_t in_nbytes)
{
    /* An odd stride meets every byte of a wide character or a number. */
    size_t stride = in_nbytes / SAMPLE_NBYTES | 1;
    unsigned total = 0, nprintable = 0, nseparators = 0, nletters = 0;
    for (size_t at = 0; at + 1 < in_nbytes; at += stride) {
        unsigned byte = in[at];
        bool is_space = (byte == ' ') | (byte == '\n') | (byte == '\t') | (byte == '\r');
        total++;
        nprintable += (is_space | (byte >= ' ')) & may_follow(byte, in[at + 1]);
        nseparators += is_space | (byte == ',') | (byte == '/') | (byte == '"');
        nletters += ((byte | 0x20) - 'a' <= 'z' - 'a') | (byte >= 0x80);
    }
    /* A grey image or a height map may be all letters, but has nothing between them. */
    if (8 * nprintable < 7 * total || 64 * nseparators < total)
        return CONTENT_BINARY;
    return 8 * nletters < total ? CONTENT_NUMBERS : CONTENT_WORDS;
}
