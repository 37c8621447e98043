#include "codec/encode/noise.h"

#include "base/bytes.h"

enum {
    PART_NBYTES = 2048,

    /* Noise scores 255, give or take 23. Below this limit a Huffman code gains next to nothing. */
    MAX_CHI_SQUARED = 370,

    /* With no common factor, they meet within any match longer than their product. */
    ENTER_STRIDE = 7,
    LOOK_STRIDE = 8,
    HASH_NBITS = 14,
};

static bool is_even(const uint32_t *counts, uint64_t total)
{
    uint64_t squares = 0;
    for (unsigned byte = 0; byte < 256; byte++)
        squares += (uint64_t)counts[byte] * counts[byte];
    return 256 * squares < total * (total + MAX_CHI_SQUARED);
}

/* A part shows a local bias, and the whole a slight one. */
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

static uint32_t hash_at(const uint8_t *gram)
{
    return load_le32(gram) * 0x9E3779B1 >> (32 - HASH_NBITS);
}

static bool has_repeats(const uint8_t *in, size_t in_nbytes)
{
    uint16_t latest[1 << HASH_NBITS] = {0};
    for (size_t at = LOOK_STRIDE, next = 0; at + 4 <= in_nbytes; at += LOOK_STRIDE) {
        for (; next < at; next += ENTER_STRIDE)
            latest[hash_at(in + next)] = (uint16_t)next;
        if (load_le32(in + at) == load_le32(in + latest[hash_at(in + at)]))
            return true;
    }
    return false;
}

bool noise_detect(const uint8_t *in, size_t in_nbytes)
{
    return in_nbytes >= PART_NBYTES && has_even_bytes(in, in_nbytes) && !has_repeats(in, in_nbytes);
}
