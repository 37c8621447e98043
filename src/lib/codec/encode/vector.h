/* The few 16-byte operations that the parsers need: SSE2, or the compiler's own vectors. Both give
 * the same results. */
#ifndef GDTOOL_CODEC_ENCODE_VECTOR_H
#define GDTOOL_CODEC_ENCODE_VECTOR_H

#include <stdint.h>

#include "base/bytes.h"
#include "codec/hints.h"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

enum {
    VECTOR_NBYTES = 16,
};

typedef uint8_t u8x16 __attribute__((vector_size(VECTOR_NBYTES)));
typedef uint16_t u16x8 __attribute__((vector_size(VECTOR_NBYTES)));
typedef int16_t i16x8 __attribute__((vector_size(VECTOR_NBYTES)));
typedef int32_t i32x4 __attribute__((vector_size(VECTOR_NBYTES)));
typedef uint32_t u32x4 __attribute__((vector_size(VECTOR_NBYTES)));
typedef float f32x4 __attribute__((vector_size(VECTOR_NBYTES)));

/* How many of the first VECTOR_NBYTES bytes are equal before the first that differs. */
static inline uint32_t vector_common_nbytes(const uint8_t *a, const uint8_t *b)
{
#ifdef __SSE2__
    __m128i equal =
        _mm_cmpeq_epi8(_mm_loadu_si128((const void *)a), _mm_loadu_si128((const void *)b));
    return (uint32_t)__builtin_ctz(~(unsigned)_mm_movemask_epi8(equal));
#else
    uint64_t low = load_le64(a) ^ load_le64(b), high = load_le64(a + 8) ^ load_le64(b + 8);
    uint32_t high_nbytes = high ? (uint32_t)__builtin_ctzll(high) / 8 : 8;
    return low ? (uint32_t)__builtin_ctzll(low) / 8 : 8 + high_nbytes;
#endif
}

/* Copies VECTOR_NBYTES bytes to as many 32-bit integers. */
static inline void vector_widen(uint32_t *restrict to, const uint8_t *restrict from)
{
    for (int i = 0; i < VECTOR_NBYTES; i++)
        to[i] = from[i];
}

static inline u8x16 vector_min_u8(u8x16 a, u8x16 b)
{
#ifdef __SSE2__
    return (u8x16)_mm_min_epu8((__m128i)a, (__m128i)b);
#else
    return b ^ ((a ^ b) & (u8x16)(a < b));
#endif
}

static inline i16x8 vector_min_i16(i16x8 a, i16x8 b)
{
#ifdef __SSE2__
    return (i16x8)_mm_min_epi16((__m128i)a, (__m128i)b);
#else
    return b ^ ((a ^ b) & (a < b));
#endif
}

static inline i16x8 vector_max_i16(i16x8 a, i16x8 b)
{
#ifdef __SSE2__
    return (i16x8)_mm_max_epi16((__m128i)a, (__m128i)b);
#else
    return b ^ ((a ^ b) & (a > b));
#endif
}

/* The four of `low` and then the four of `high`, each held to the range of 16 bits. */
static inline i16x8 vector_narrow(i32x4 low, i32x4 high)
{
#ifdef __SSE2__
    return (i16x8)_mm_packs_epi32((__m128i)low, (__m128i)high);
#else
    i16x8 both;
    for (int i = 0; i < 8; i++) {
        int32_t value = i < 4 ? low[i] : high[i - 4];
        both[i] = (int16_t)(value < INT16_MIN ? INT16_MIN : value > INT16_MAX ? INT16_MAX : value);
    }
    return both;
#endif
}

/* The least of the eight. */
static inline int16_t vector_least_i16(i16x8 a)
{
#ifdef __SSE2__
    a = vector_min_i16(a, (i16x8)_mm_shuffle_epi32((__m128i)a, 0x4E));
    a = vector_min_i16(a, (i16x8)_mm_shuffle_epi32((__m128i)a, 0xB1));
    a = vector_min_i16(a, (i16x8)_mm_shufflelo_epi16((__m128i)a, 0xB1));
    return (int16_t)_mm_cvtsi128_si32((__m128i)a);
#else
    int16_t least = a[0];
    for (int i = 1; i < 8; i++)
        least = a[i] < least ? a[i] : least;
    return least;
#endif
}

static inline int vector_sum_u8(u8x16 a)
{
#ifdef __SSE2__
    __m128i halves = _mm_sad_epu8((__m128i)a, _mm_setzero_si128());
    return _mm_cvtsi128_si32(halves) + _mm_extract_epi16(halves, 4);
#else
    int sum = 0;
    for (int i = 0; i < VECTOR_NBYTES; i++)
        sum += a[i];
    return sum;
#endif
}

/* Moves the eight up by one, drops the last and puts `first` in front. */
static inline u16x8 vector_push_u16(u16x8 a, uint16_t first)
{
#ifdef __SSE2__
    return (u16x8)_mm_insert_epi16(_mm_slli_si128((__m128i)a, 2), (short)first, 0);
#else
    return (u16x8){first, a[0], a[1], a[2], a[3], a[4], a[5], a[6]};
#endif
}

#endif
