#include "codec/encode/data_class.h"

#include "codec/encode/costs.h"
#include "codec/encode/repeats.h"

enum {
    SAMPLE_NBYTES = 256,

    /* Text is nearly all printable, and has both letters and separators. The separators rule out a
     * grey image or a height map whose values happen to be letters. */
    TEXT_MAX_UNPRINTABLE_ONE_IN = 8,
    TEXT_MIN_LETTERS_ONE_IN = 8,
    TEXT_MIN_SEPARATORS_ONE_IN = 128,

    FEW_VALUES_MAX_DISTINCT_ONE_IN = 10,
};

static bool may_follow_in_utf8(unsigned byte, unsigned next)
{
    bool continues = next >> 6 == 2;
    return (byte >> 6 == 2) | (continues == (byte >> 6 == 3));
}

enum data_class data_classify(const uint8_t *in, size_t in_nbytes)
{
    /* An odd stride meets every byte of a wide character or a number. */
    size_t stride = in_nbytes / SAMPLE_NBYTES | 1;
    unsigned total = 0, nprintable = 0, nseparators = 0, nletters = 0, ndistinct = 0;
    bool seen[256] = {false};
    for (size_t at = 0; at + 1 < in_nbytes; at += stride) {
        unsigned byte = in[at];
        bool is_space = (byte == ' ') | (byte == '\n') | (byte == '\t') | (byte == '\r');
        total++;
        ndistinct += !seen[byte];
        seen[byte] = true;
        nprintable += (is_space | (byte >= ' ')) & may_follow_in_utf8(byte, in[at + 1]);
        nseparators += is_space | (byte == ',') | (byte == '/') | (byte == '"');
        nletters += ((byte | 0x20) - 'a' <= 'z' - 'a') | (byte >= 0x80);
    }
    if (TEXT_MAX_UNPRINTABLE_ONE_IN * (total - nprintable) <= total &&
        TEXT_MIN_SEPARATORS_ONE_IN * nseparators >= total)
        return TEXT_MIN_LETTERS_ONE_IN * nletters >= total ? DATA_TEXT : DATA_FEW_VALUES;
    return FEW_VALUES_MAX_DISTINCT_ONE_IN * ndistinct < total ? DATA_FEW_VALUES : DATA_BINARY;
}

enum {
    PART_NBYTES = 2048,
    HURRIED_STRIDE = 17, /* a prime, which meets every byte of a record */

    /* Random bytes have a chi-squared of 255, give or take 23. Below this limit a Huffman code
     * gains next to nothing. */
    MAX_CHI_SQUARED = 370,
};

static bool is_even(const uint32_t *counts, uint64_t total)
{
    uint64_t squares = 0;
    for (unsigned byte = 0; byte < 256; byte++)
        squares += (uint64_t)counts[byte] * counts[byte];
    return 256 * squares < total * (total + MAX_CHI_SQUARED);
}

/* Of `count` bytes, one in every `stride`. Each part is tested for a local bias, and the whole for
 * a slight one. */
static bool has_even_bytes(const uint8_t *in, size_t count, size_t stride)
{
    struct histogram whole = {{0}}, part;
    for (size_t first = 0; first < count; first += PART_NBYTES) {
        size_t nbytes = min_u64(PART_NBYTES, count - first);
        histogram_count_bytes(&part, in + first * stride, nbytes, stride);
        if (!is_even(part.counts, nbytes))
            return false;
        histogram_add(&whole, &part);
    }
    return is_even(whole.counts, count);
}

bool data_is_noise(const uint8_t *in, size_t in_nbytes, bool hurries)
{
    size_t stride = hurries ? HURRIED_STRIDE : 1;
    return in_nbytes / stride >= PART_NBYTES && has_even_bytes(in, in_nbytes / stride, stride) &&
           !repeats_exist(in, in_nbytes, hurries);
}
