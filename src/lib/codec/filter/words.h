/* Arithmetic on little-endian words of 1, 2 or 4 bytes: one at a time, or in the compiler's own
 * vectors. Callers pass a constant size. */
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

/* Number `i` of a sequence that covers 0 to limit - 1 evenly, by the golden ratio. Samples that it
 * places do not fall into step with the rows of an image. */
static inline size_t scatter(size_t i, size_t limit)
{
    return (uint16_t)((i + 1) * 40503) * limit >> 16;
}

/* How far apart each pair of bytes is, the short way round. */
ALWAYS_INLINE u8x16 bytes_gap(u8x16 a, u8x16 b)
{
    return vector_min_u8(a - b, b - a);
}

#endif
