/* Arithmetic on little-endian words of 1, 2 or 4 bytes: one at a time, or in the compiler's own
 * vectors. Callers pass a constant size. */
#ifndef GDTOOL_CODEC_FILTER_WORDS_H
#define GDTOOL_CODEC_FILTER_WORDS_H

#include "base/bytes.h"
#include "codec/hints.h"

#ifdef __SSE2__
#include <emmintrin.h>
#elif defined __aarch64__
#include <arm_neon.h>
#endif

enum {
    WORDS_NBYTES = 16
};

typedef uint8_t words __attribute__((vector_size(WORDS_NBYTES)));
typedef uint16_t words16 __attribute__((vector_size(WORDS_NBYTES)));
typedef uint32_t words32 __attribute__((vector_size(WORDS_NBYTES)));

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

ALWAYS_INLINE words words_load(const uint8_t *from)
{
    words vector;
    memcpy(&vector, from, sizeof vector);
    return vector;
}

ALWAYS_INLINE void words_store(uint8_t *to, words vector)
{
    memcpy(to, &vector, sizeof vector);
}

ALWAYS_INLINE words words_splat(size_t word_nbytes, uint32_t word)
{
    return word_nbytes == 1   ? (words){0} + (uint8_t)word
           : word_nbytes == 2 ? (words)((words16){0} + (uint16_t)word)
                              : (words)((words32){0} + word);
}

ALWAYS_INLINE words words_add(size_t word_nbytes, words a, words b)
{
    return word_nbytes == 1   ? a + b
           : word_nbytes == 2 ? (words)((words16)a + (words16)b)
                              : (words)((words32)a + (words32)b);
}

ALWAYS_INLINE words words_subtract(size_t word_nbytes, words a, words b)
{
    return word_nbytes == 1   ? a - b
           : word_nbytes == 2 ? (words)((words16)a - (words16)b)
                              : (words)((words32)a - (words32)b);
}

/* Number `i` of a sequence that covers 0 to limit - 1 evenly, by the golden ratio. Samples that it
 * places do not fall into step with the rows of an image. */
static inline size_t scatter(size_t i, size_t limit)
{
    return (uint16_t)((i + 1) * 40503) * limit >> 16;
}

ALWAYS_INLINE words bytes_min(words a, words b)
{
#ifdef __SSE2__
    return (words)_mm_min_epu8((__m128i)a, (__m128i)b);
#else
    return b ^ ((a ^ b) & (words)(a < b));
#endif
}

/* How far apart each pair of bytes is, the short way round. */
ALWAYS_INLINE words bytes_gap(words a, words b)
{
    return bytes_min(a - b, b - a);
}

/* The sum of the bytes' absolute differences, in parts. Such parts may be added up, and then go to
 * parts_total. */
ALWAYS_INLINE words32 bytes_difference(words a, words b)
{
#ifdef __SSE2__
    return (words32)_mm_sad_epu8((__m128i)a, (__m128i)b);
#elif defined __aarch64__
    return (words32)vpaddlq_u32(vpaddlq_u16(vpaddlq_u8(vabdq_u8(a, b))));
#else
    words32 parts = {0};
    for (int i = 0; i < WORDS_NBYTES; i++)
        parts[0] += a[i] > b[i] ? a[i] - b[i] : b[i] - a[i];
    return parts;
#endif
}

ALWAYS_INLINE uint32_t parts_total(words32 parts)
{
    return (parts + (words32){parts[2], parts[3], parts[2], parts[3]})[0];
}

ALWAYS_INLINE uint32_t bytes_total(words bytes)
{
    return parts_total(bytes_difference(bytes, (words){0}));
}

#endif
