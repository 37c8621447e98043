/* Vectors of 16 bytes, in the compiler's own types, with the operations that C's operators lack.
 * Every CPU gives the same results. Compilers other than gcc and clang get only u8x16, with its
 * load and its store, for undoing filters. */
#ifndef GDTOOL_BASE_VECTOR_H
#define GDTOOL_BASE_VECTOR_H

#include <stdint.h>

#include "base/bytes.h"
#include "base/compiler.h"

#if defined __SSE2__ || defined HAVE_X86_KERNELS
#include <emmintrin.h>
#elif defined HAVE_NEON_KERNELS
#include <arm_neon.h>
#endif

enum {
    VECTOR_NBYTES = 16,
};

#ifdef __GNUC__
typedef uint8_t u8x16 VECTOR_OF_NBYTES(VECTOR_NBYTES);
typedef uint16_t u16x8 VECTOR_OF_NBYTES(VECTOR_NBYTES);
typedef int16_t i16x8 VECTOR_OF_NBYTES(VECTOR_NBYTES);
typedef int32_t i32x4 VECTOR_OF_NBYTES(VECTOR_NBYTES);
typedef uint32_t u32x4 VECTOR_OF_NBYTES(VECTOR_NBYTES);
typedef float f32x4 VECTOR_OF_NBYTES(VECTOR_NBYTES);
#elif defined HAVE_X86_KERNELS
typedef __m128i u8x16;
#else
typedef struct {
    uint8_t bytes[VECTOR_NBYTES];
} u8x16;
#endif

#define VECTOR_CONVERT(vector, type) __builtin_convertvector(vector, type)

ALWAYS_INLINE u8x16 vector_load(const uint8_t *from)
{
    u8x16 vector;
    memcpy(&vector, from, sizeof vector);
    return vector;
}

ALWAYS_INLINE void vector_store(uint8_t *to, u8x16 vector)
{
    memcpy(to, &vector, sizeof vector);
}

/* A bit for each of the first VECTOR_NBYTES bytes that are equal. */
ALWAYS_INLINE uint32_t vector_equal_mask(const uint8_t *a, const uint8_t *b)
{
    u8x16 equal = (u8x16)(vector_load(a) == vector_load(b));
#ifdef __SSE2__
    return (uint32_t)_mm_movemask_epi8((__m128i)equal);
#else
    /* The product gathers a bit from each byte in its top byte. */
    uint64_t halves[2];
    memcpy(halves, &equal, sizeof halves);
    const uint64_t bits = 0x8040201008040201, ones = 0x0101010101010101;
    return (uint32_t)((halves[0] & bits) * ones >> 56 | (halves[1] & bits) * ones >> 56 << 8);
#endif
}

/* A bit for each of the first 2 * VECTOR_NBYTES bytes that differ. */
ALWAYS_INLINE uint32_t vector_differences(const uint8_t *a, const uint8_t *b)
{
    return ~(vector_equal_mask(a, b) | vector_equal_mask(a + VECTOR_NBYTES, b + VECTOR_NBYTES)
                                           << VECTOR_NBYTES);
}

/* How many of the first VECTOR_NBYTES bytes are equal before the first that differs. */
static inline uint32_t vector_common_nbytes(const uint8_t *a, const uint8_t *b)
{
#ifdef __SSE2__
    __m128i equal =
        _mm_cmpeq_epi8(_mm_loadu_si128((const void *)a), _mm_loadu_si128((const void *)b));
    return trailing_zeros(~(unsigned)_mm_movemask_epi8(equal));
#else
    uint64_t low = load_le64(a) ^ load_le64(b), high = load_le64(a + 8) ^ load_le64(b + 8);
    uint32_t high_nbytes = high ? trailing_zeros64(high) / 8 : 8;
    return low ? trailing_zeros64(low) / 8 : 8 + high_nbytes;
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

/* The sum of the bytes' absolute differences, as partial sums in elements 0 and 2. Several may be
 * added up before vector_sad_total. */
ALWAYS_INLINE u32x4 vector_sad(u8x16 a, u8x16 b)
{
#ifdef __SSE2__
    return (u32x4)_mm_sad_epu8((__m128i)a, (__m128i)b);
#elif defined __aarch64__
    return (u32x4)vpaddlq_u32(vpaddlq_u16(vpaddlq_u8(vabdq_u8(a, b))));
#else
    u32x4 parts = {0};
    for (int i = 0; i < VECTOR_NBYTES; i++)
        parts[0] += a[i] > b[i] ? a[i] - b[i] : b[i] - a[i];
    return parts;
#endif
}

ALWAYS_INLINE uint32_t vector_sad_total(u32x4 parts)
{
    return (parts + (u32x4){parts[2], parts[3], parts[2], parts[3]})[0];
}

ALWAYS_INLINE uint32_t vector_sum_u8(u8x16 bytes)
{
    return vector_sad_total(vector_sad(bytes, (u8x16){0}));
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
