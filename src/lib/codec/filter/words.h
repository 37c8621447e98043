/* Arithmetic on little-endian words of 1, 2 or 4 bytes: one at a time, or in vectors of 16 bytes.
 * Callers pass a constant size. */
#ifndef GDTOOL_CODEC_FILTER_WORDS_H
#define GDTOOL_CODEC_FILTER_WORDS_H

#include "base/vector.h"

/* Calls a function with the size of a word as a constant, before its other arguments. */
#define FOR_WORD_SIZE(word_nbytes, function, ...)                                                  \
    ((word_nbytes) == 1   ? function(1, __VA_ARGS__)                                               \
     : (word_nbytes) == 2 ? function(2, __VA_ARGS__)                                               \
                          : function(4, __VA_ARGS__))

ALWAYS_INLINE uint32_t word_load(size_t word_nbytes, const uint8_t *from)
{
    return word_nbytes == 1 ? *from : word_nbytes == 2 ? load_le16(from) : load_le32(from);
}

ALWAYS_INLINE void word_store(size_t word_nbytes, uint8_t *to, uint32_t word)
{
    if (word_nbytes == 1)
        *to = (uint8_t)word;
    else if (word_nbytes == 2)
        store_le16(to, (uint16_t)word);
    else
        store_le32(to, word);
}

#ifdef __GNUC__
ALWAYS_INLINE u8x16 words_splat(size_t word_nbytes, uint32_t word)
{
    return word_nbytes == 1   ? (u8x16){0} + (uint8_t)word
           : word_nbytes == 2 ? (u8x16)((u16x8){0} + (uint16_t)word)
                              : (u8x16)((u32x4){0} + word);
}

ALWAYS_INLINE u8x16 words_add(size_t word_nbytes, u8x16 a, u8x16 b)
{
    return word_nbytes == 1   ? a + b
           : word_nbytes == 2 ? (u8x16)((u16x8)a + (u16x8)b)
                              : (u8x16)((u32x4)a + (u32x4)b);
}

ALWAYS_INLINE u8x16 words_subtract(size_t word_nbytes, u8x16 a, u8x16 b)
{
    return word_nbytes == 1   ? a - b
           : word_nbytes == 2 ? (u8x16)((u16x8)a - (u16x8)b)
                              : (u8x16)((u32x4)a - (u32x4)b);
}

/* These two interleave the bytes of half of each vector. Compilers know them as single
 * instructions. */
ALWAYS_INLINE u8x16 zip_low(u8x16 a, u8x16 b)
{
    return (u8x16){a[0], b[0], a[1], b[1], a[2], b[2], a[3], b[3],
                   a[4], b[4], a[5], b[5], a[6], b[6], a[7], b[7]};
}

ALWAYS_INLINE u8x16 zip_high(u8x16 a, u8x16 b)
{
    return (u8x16){a[8],  b[8],  a[9],  b[9],  a[10], b[10], a[11], b[11],
                   a[12], b[12], a[13], b[13], a[14], b[14], a[15], b[15]};
}
#elif defined HAVE_X86_KERNELS
ALWAYS_INLINE u8x16 words_splat(size_t word_nbytes, uint32_t word)
{
    return word_nbytes == 1   ? _mm_set1_epi8((char)word)
           : word_nbytes == 2 ? _mm_set1_epi16((short)word)
                              : _mm_set1_epi32((int)word);
}

ALWAYS_INLINE u8x16 words_add(size_t word_nbytes, u8x16 a, u8x16 b)
{
    return word_nbytes == 1   ? _mm_add_epi8(a, b)
           : word_nbytes == 2 ? _mm_add_epi16(a, b)
                              : _mm_add_epi32(a, b);
}

ALWAYS_INLINE u8x16 words_subtract(size_t word_nbytes, u8x16 a, u8x16 b)
{
    return word_nbytes == 1   ? _mm_sub_epi8(a, b)
           : word_nbytes == 2 ? _mm_sub_epi16(a, b)
                              : _mm_sub_epi32(a, b);
}

#define zip_low(a, b) _mm_unpacklo_epi8(a, b)
#define zip_high(a, b) _mm_unpackhi_epi8(a, b)
#else
ALWAYS_INLINE u8x16 words_splat(size_t word_nbytes, uint32_t word)
{
    u8x16 words;
    for (size_t at = 0; at < VECTOR_NBYTES; at += word_nbytes)
        word_store(word_nbytes, words.bytes + at, word);
    return words;
}

ALWAYS_INLINE u8x16 words_add_times(size_t word_nbytes, u8x16 a, u8x16 b, uint32_t factor)
{
    for (size_t at = 0; at < VECTOR_NBYTES; at += word_nbytes) {
        uint32_t term = factor * word_load(word_nbytes, b.bytes + at);
        word_store(word_nbytes, a.bytes + at, word_load(word_nbytes, a.bytes + at) + term);
    }
    return a;
}

ALWAYS_INLINE u8x16 zip_from(size_t first, u8x16 a, u8x16 b)
{
    u8x16 zipped;
    for (size_t i = 0; i < VECTOR_NBYTES; i++)
        zipped.bytes[i] = (i % 2 ? b.bytes : a.bytes)[first + i / 2];
    return zipped;
}

#define words_add(word_nbytes, a, b) words_add_times(word_nbytes, a, b, 1)
#define words_subtract(word_nbytes, a, b) words_add_times(word_nbytes, a, b, UINT32_MAX)
#define zip_low(a, b) zip_from(0, a, b)
#define zip_high(a, b) zip_from(VECTOR_NBYTES / 2, a, b)
#endif

#endif
