#include "codec/encode/data_class.h"

#include "base/bytes.h"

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

    /* Random bytes have a chi-squared of 255, give or take 23. Below this limit a Huffman code
     * gains next to nothing. */
    MAX_CHI_SQUARED = 370,

    /* The strides have no common factor, so they meet within any match longer than their product.
     */
    INSERT_STRIDE = 7,
    LOOK_UP_STRIDE = 8,
    HASH_NBITS = 14,
};

static bool is_even(const uint32_t *counts, uint64_t total)
{
    uint64_t squares = 0;
    for (unsigned byte = 0; byte < 256; byte++)
        squares += (uint64_t)counts[byte] * counts[byte];
    return 256 * squares < total * (total + MAX_CHI_SQUARED);
}

/* Each part is tested for a local bias, and the whole for a slight one. */
static bool has_even_bytes(const uint8_t *in, size_t in_nbytes)
{
    uint32_t whole[256] = {0};
    for (size_t start = 0; start < in_nbytes; start += PART_NBYTES) {
        uint32_t part[256] = {0};
        size_t nbytes = min_u64(PART_NBYTES, in_nbytes - start);
#pragma GCC unroll 4
        for (size_t i = 0; i < nbytes; i++)
            part[in[start + i]]++;
        if (!is_even(part, nbytes))
            return false;
        for (unsigned byte = 0; byte < 256; byte++)
            whole[byte] += part[byte];
    }
    return is_even(whole, in_nbytes);
}

static uint32_t hash_at(const uint8_t *bytes)
{
    return load_le32(bytes) * 0x9E3779B1 >> (32 - HASH_NBITS);
}

static bool has_repeats(const uint8_t *in, size_t in_nbytes)
{
    uint16_t head[1 << HASH_NBITS] = {0};
    for (size_t at = LOOK_UP_STRIDE, next = 0; at + 4 <= in_nbytes; at += LOOK_UP_STRIDE) {
        for (; next < at; next += INSERT_STRIDE)
            head[hash_at(in + next)] = (uint16_t)next;
        if (load_le32(in + at) == load_le32(in + head[hash_at(in + at)]))
            return true;
    }
    return false;
}

bool data_is_noise(const uint8_t *in, size_t in_nbytes)
{
    return in_nbytes >= PART_NBYTES && has_even_bytes(in, in_nbytes) && !has_repeats(in, in_nbytes);
}
