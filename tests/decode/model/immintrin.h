/* Takes the place of the compiler's header, with the AVX-512 kernel's instructions in plain C. That
 * kernel can then be tested on a CPU without them, and the sanitizers see its masked loads. */
#ifndef GDTOOL_TESTS_DECODE_MODEL_IMMINTRIN_H
#define GDTOOL_TESTS_DECODE_MODEL_IMMINTRIN_H

#include <stdint.h>
#include <string.h>

#define AVX512_MODEL __attribute__((target("avx2,bmi,bmi2,popcnt")))

/* NOLINTBEGIN(bugprone-reserved-identifier) */
typedef long long __m256i __attribute__((vector_size(32)));
typedef long long __m512i __attribute__((vector_size(64)));
typedef uint16_t __mmask16;
typedef uint32_t __mmask32;
typedef uint64_t __mmask64;

union elements {
    __m512i whole;
    __m256i half;
    uint8_t u8[64];
    uint16_t u16[32];
    int16_t i16[32];
    uint32_t u32[16];
    uint64_t u64[8];
};

typedef uint16_t u16_vector __attribute__((vector_size(64)));
typedef uint64_t u64_vector __attribute__((vector_size(64)));

/* Only what touches memory is worth the time that the sanitizers take. */
#define ACCESS AVX512_MODEL __attribute__((noinline, unused)) static
#define MODEL __attribute__((no_sanitize("address", "undefined"))) ACCESS

#define AT(vector, type, index) (((const union elements *)&(vector))->type[index])
#define BIT(mask, index) ((mask) >> (index)&1)
#define COUNT(type) (sizeof(__m512i) / sizeof((union elements){0}.type[0]))

/* Each has `expression` for its element, or its bit, number i. */
#define VECTOR_OF(type, expression)                                                                \
    ({                                                                                             \
        union elements result;                                                                     \
        for (unsigned i = 0; i < COUNT(type); i++)                                                 \
            result.type[i] = (expression);                                                         \
        result.whole;                                                                              \
    })
#define MASK_OF(type, expression)                                                                  \
    ({                                                                                             \
        uint64_t result = 0;                                                                       \
        for (unsigned i = 0; i < COUNT(type); i++)                                                 \
            result |= (uint64_t)(expression) << i;                                                 \
        result;                                                                                    \
    })

#define _mm_popcnt_u64 __builtin_popcountll
#define _tzcnt_u32(a) __builtin_ctzll((uint32_t)(a) | UINT64_C(1) << 32)

MODEL unsigned _bzhi_u32(unsigned a, unsigned nbits)
{
    return (uint8_t)nbits < 32 ? a & ((1U << (uint8_t)nbits) - 1) : a;
}

MODEL unsigned _pext_u32(unsigned a, unsigned mask)
{
    unsigned result = 0;
    for (int i = 31; i >= 0; i--)
        result = BIT(mask, i) ? result << 1 | BIT(a, i) : result;
    return result;
}

/* Loads, stores and constants. */

ACCESS __m256i _mm256_loadu_si256(const void *from)
{
    __m256i a;
    memcpy(&a, from, sizeof a);
    return a;
}

ACCESS __m512i _mm512_loadu_si512(const void *from)
{
    __m512i a;
    memcpy(&a, from, sizeof a);
    return a;
}

ACCESS __m512i _mm512_maskz_loadu_epi8(__mmask64 mask, const void *from)
{
    return VECTOR_OF(u8, BIT(mask, i) ? ((const uint8_t *)from)[i] : 0);
}

ACCESS __m512i _mm512_maskz_loadu_epi32(__mmask16 mask, const void *from)
{
    return VECTOR_OF(u8, BIT(mask, i / 4) ? ((const uint8_t *)from)[i] : 0);
}

ACCESS void _mm256_storeu_si256(void *to, __m256i a)
{
    memcpy(to, &a, sizeof a);
}

ACCESS void _mm512_storeu_si512(void *to, __m512i a)
{
    memcpy(to, &a, sizeof a);
}

#define _mm512_and_si512(a, b) ((a) & (b))
#define _mm512_or_si512(a, b) ((a) | (b))
#define _mm512_andnot_si512(a, b) (~(a) & (b))
#define _mm512_castsi512_si128(a) (a)
#define _mm_cvtsi128_si32(a) ((int)(a)[0])
#define _mm512_setzero_si512() ((__m512i){0})
#define _mm512_set1_epi8(value) _mm512_set1_epi16((short)((uint8_t)(value)*0x0101))
#define _mm512_set1_epi16(value) _mm512_set1_epi32((int)((uint16_t)(value)*0x00010001U))
#define _mm512_set1_epi32(value) _mm512_set1_epi64((long long)((uint32_t)(value)*0x100000001ULL))
#define _mm512_set1_epi64(value) ((__m512i){0} + (value))
#define _mm512_set_epi16(...) backwards_u16((const uint16_t[]){__VA_ARGS__})
#define _mm512_set_epi64(...) backwards_u64((const uint64_t[]){__VA_ARGS__})

MODEL __m512i backwards_u16(const uint16_t values[32])
{
    return VECTOR_OF(u16, values[31 - i]);
}

MODEL __m512i backwards_u64(const uint64_t values[8])
{
    return VECTOR_OF(u64, values[7 - i]);
}

/* Arithmetic and shifts. */

#define _mm512_add_epi16(a, b) ((__m512i)((u16_vector)(a) + (u16_vector)(b)))
#define _mm512_sub_epi16(a, b) ((__m512i)((u16_vector)(a) - (u16_vector)(b)))
#define _mm512_mullo_epi16(a, b) ((__m512i)((u16_vector)(a) * (u16_vector)(b)))

MODEL __m512i _mm512_mask_add_epi8(__m512i otherwise, __mmask64 mask, __m512i a, __m512i b)
{
    return VECTOR_OF(u8, BIT(mask, i) ? AT(a, u8, i) + AT(b, u8, i) : AT(otherwise, u8, i));
}

MODEL __m512i _mm512_gf2p8affine_epi64_epi8(__m512i a, __m512i matrices, int constant)
{
    const uint64_t ones = 0x0101010101010101;
    u64_vector result = {0};
    for (unsigned row = 0; row < 8; row++) {
        u64_vector bits = (u64_vector)matrices >> 8 * row & UINT8_MAX;
        bits = bits * ones & (u64_vector)a;
        bits ^= bits >> 4;
        bits ^= bits >> 2;
        result = result << 1 | ((bits ^ bits >> 1) & ones);
    }
    return (__m512i)(result ^ (uint8_t)constant * ones);
}

MODEL __m512i _mm512_sllv_epi16(__m512i a, __m512i counts)
{
    return VECTOR_OF(u16, AT(counts, u16, i) < 16 ? AT(a, u16, i) << AT(counts, u16, i) : 0);
}

MODEL __m512i _mm512_srli_epi16(__m512i a, unsigned count)
{
    return VECTOR_OF(u16, count < 16 ? AT(a, u16, i) >> count : 0);
}

#define PAIR(high, low, index) ((uint32_t)AT(high, u16, index) << 16 | AT(low, u16, index))

MODEL __m512i _mm512_shldv_epi16(__m512i high, __m512i low, __m512i counts)
{
    return VECTOR_OF(u16, PAIR(high, low, i) << AT(counts, u16, i) % 16 >> 16);
}

MODEL __m512i _mm512_shrdv_epi16(__m512i low, __m512i high, __m512i counts)
{
    return VECTOR_OF(u16, PAIR(high, low, i) >> AT(counts, u16, i) % 16);
}

#define _mm512_shldi_epi16(high, low, count) _mm512_shldv_epi16(high, low, _mm512_set1_epi16(count))

/* Comparisons. */

MODEL __mmask64 _mm512_cmpeq_epi8_mask(__m512i a, __m512i b)
{
    return MASK_OF(u8, AT(a, u8, i) == AT(b, u8, i));
}

MODEL __mmask64 _mm512_cmpge_epu8_mask(__m512i a, __m512i b)
{
    return MASK_OF(u8, AT(a, u8, i) >= AT(b, u8, i));
}

MODEL __mmask32 _mm512_cmpge_epu16_mask(__m512i a, __m512i b)
{
    return MASK_OF(u16, AT(a, u16, i) >= AT(b, u16, i));
}

MODEL __mmask32 _mm512_cmpgt_epi16_mask(__m512i a, __m512i b)
{
    return MASK_OF(i16, AT(a, i16, i) > AT(b, i16, i));
}

MODEL __mmask32 _mm512_cmpneq_epi16_mask(__m512i a, __m512i b)
{
    return MASK_OF(u16, AT(a, u16, i) != AT(b, u16, i));
}

#define _mm512_cmpgt_epu16_mask(a, b) (~_mm512_cmpge_epu16_mask(b, a))
#define _mm512_mask_cmpge_epu16_mask(mask, a, b) ((mask)&_mm512_cmpge_epu16_mask(a, b))
#define _mm512_test_epi16_mask(a, b) _mm512_cmpneq_epi16_mask((a) & (b), _mm512_setzero_si512())

/* Moves. */

MODEL __m512i _mm512_mask_mov_epi16(__m512i otherwise, __mmask32 mask, __m512i a)
{
    __m512i chosen = VECTOR_OF(u16, -BIT(mask, i));
    return (a & chosen) | (otherwise & ~chosen);
}

MODEL __m256i _mm512_cvtepi16_epi8(__m512i a)
{
    __m512i bytes = VECTOR_OF(u8, AT(a, u16, i % 32));
    return (union elements){.whole = bytes}.half;
}

MODEL __m512i _mm512_cvtepu8_epi16(__m256i a)
{
    return VECTOR_OF(u16, ((const uint8_t *)&a)[i]);
}

MODEL __m512i _mm512_permutex2var_epi8(__m512i low, __m512i indices, __m512i high)
{
    const union elements halves[] = {{low}, {high}};
    return VECTOR_OF(u8, halves[AT(indices, u8, i) / 64 % 2].u8[AT(indices, u8, i) % 64]);
}

MODEL __m512i _mm512_permutex2var_epi16(__m512i low, __m512i indices, __m512i high)
{
    const union elements halves[] = {{low}, {high}};
    return VECTOR_OF(u16, halves[AT(indices, u16, i) / 32 % 2].u16[AT(indices, u16, i) % 32]);
}

MODEL __m512i compress(__mmask64 mask, const void *from, size_t element_nbytes)
{
    union elements result = {0};
    for (size_t at = 0; mask; mask &= mask - 1, at += element_nbytes)
        memcpy(result.u8 + at, (const uint8_t *)from + __builtin_ctzll(mask) * element_nbytes,
               element_nbytes);
    return result.whole;
}

MODEL __m256i _mm256_maskz_compress_epi8(__mmask32 mask, __m256i a)
{
    return (union elements){.whole = compress(mask, &a, 1)}.half;
}

MODEL __m512i _mm512_maskz_compress_epi8(__mmask64 mask, __m512i a)
{
    return compress(mask, &a, 1);
}

MODEL __m512i _mm512_maskz_compress_epi16(__mmask32 mask, __m512i a)
{
    return compress(mask, &a, 2);
}

MODEL __m512i _mm512_mask_expand_epi16(__m512i otherwise, __mmask32 mask, __m512i a)
{
    unsigned ntaken = 0;
    return VECTOR_OF(u16, BIT(mask, i) ? AT(a, u16, ntaken++) : AT(otherwise, u16, i));
}

#define _mm512_maskz_mov_epi16(mask, a) _mm512_mask_mov_epi16(_mm512_setzero_si512(), mask, a)
#define _mm512_mask_add_epi16(otherwise, mask, a, b)                                               \
    _mm512_mask_mov_epi16(otherwise, mask, _mm512_add_epi16(a, b))
#define _mm512_permutexvar_epi16(indices, a) _mm512_permutex2var_epi16(a, indices, a)
#define _mm512_mask_permutexvar_epi16(otherwise, mask, indices, a)                                 \
    _mm512_mask_mov_epi16(otherwise, mask, _mm512_permutexvar_epi16(indices, a))
#define _mm512_maskz_permutex2var_epi16(mask, low, indices, high)                                  \
    _mm512_maskz_mov_epi16(mask, _mm512_permutex2var_epi16(low, indices, high))
/* NOLINTEND(bugprone-reserved-identifier) */

#endif
