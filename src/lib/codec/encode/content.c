#include "codec/encode/content.h"

#include <stdbool.h>

enum {
    SAMPLE_NBYTES = 256,
    NBYTES_PER_SYMBOL = 10, /* of the sample, for each value in it */
    MAX_NSTRAYS = 5,        /* values that it has once */
    MAX_LINE_NBYTES = 128,  /* of text that has no other separator, such as hex */
};

/* In UTF-8. */
static bool may_follow(unsigned byte, unsigned next)
{
    bool continues = next >> 6 == 2;
    return (byte >> 6 == 2) | (continues == (byte >> 6 == 3));
}

static enum content kind_of_binary(const uint16_t counts[256], unsigned total)
{
    unsigned nvalues = 0, nstrays = 0;
    for (unsigned byte = 0; byte < 256; byte++) {
        nvalues += counts[byte] > 0;
        nstrays += counts[byte] == 1;
    }
    if (NBYTES_PER_SYMBOL * nvalues >= total)
        return CONTENT_BINARY;
    return nstrays <= MAX_NSTRAYS ? CONTENT_SYMBOLS : CONTENT_SPARSE;
}

enum content content_detect(const uint8_t *in, size_t in_nbytes)
{
    /* An odd stride meets every byte of a wide character or a number. */
    size_t stride = in_nbytes / SAMPLE_NBYTES | 1;
    unsigned total = 0, nprintable = 0, nseparators = 0, nletters = 0, ndoubles = 0;
    uint16_t counts[256] = {0};
    for (size_t at = 0; at + 1 < in_nbytes; at += stride) {
        unsigned byte = in[at];
        bool is_space = (byte == ' ') | (byte == '\n') | (byte == '\t') | (byte == '\r');
        total++;
        counts[byte]++;
        nprintable += (is_space | (byte >= ' ')) & may_follow(byte, in[at + 1]);
        nseparators += is_space | (byte == ',') | (byte == '/') | (byte == '"');
        nletters += ((byte | 0x20) - 'a' <= 'z' - 'a') | (byte >= 0x80);
        ndoubles += !is_space & (byte == in[at + 1]);
    }
    /* A grey image or a height map may be all letters, but has nothing between them. */
    if (8 * nprintable < 7 * total || MAX_LINE_NBYTES * nseparators < total)
        return kind_of_binary(counts, total);

    /* Or it has each byte thrice. So may text, such as hex, but only if it has few values. */
    bool has_letters = 8 * nletters >= total;
    if (has_letters && 2 * ndoubles > total && kind_of_binary(counts, total) == CONTENT_BINARY)
        return CONTENT_BINARY;
    return has_letters ? CONTENT_WORDS : CONTENT_NUMBERS;
}
