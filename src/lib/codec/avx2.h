/* Short names for the AVX2 operations that several kernels use. Elements are 32 bits wide. */
#ifndef GDTOOL_CODEC_AVX2_H
#define GDTOOL_CODEC_AVX2_H

#include <stddef.h>
#include <string.h>

#include "base/compiler.h"
#include "codec/x86.h"

#define AVX2 TARGET("avx2,bmi,bmi2,popcnt")

AVX2 static inline __m256i load(const void *from)
{
    return _mm256_loadu_si256((const __m256i *)from);
}

AVX2 static inline void store(void *to, __m256i vector)
{
    memcpy(to, &vector, sizeof vector);
}

AVX2 static inline __m128i load_narrow(const void *from)
{
    return _mm_loadu_si128((const __m128i *)from);
}

AVX2 static inline void store_narrow(void *to, __m128i vector)
{
    _mm_storeu_si128((__m128i *)to, vector);
}

AVX2 static inline __m256i splat(int value)
{
    return _mm256_set1_epi32(value);
}

AVX2 static inline __m256i splat16(size_t value)
{
    return _mm256_set1_epi16((short)value);
}

AVX2 static inline __m256i add(__m256i a, __m256i b)
{
    return _mm256_add_epi32(a, b);
}

AVX2 static inline __m256i subtract(__m256i a, __m256i b)
{
    return _mm256_sub_epi32(a, b);
}

AVX2 static inline __m256i bit_and(__m256i a, __m256i b)
{
    return _mm256_and_si256(a, b);
}

AVX2 static inline __m256i bit_or(__m256i a, __m256i b)
{
    return _mm256_or_si256(a, b);
}

AVX2 static inline __m256i bit_xor(__m256i a, __m256i b)
{
    return _mm256_xor_si256(a, b);
}

AVX2 static inline __m256i bit_and_not(__m256i a, __m256i b)
{
    return _mm256_andnot_si256(b, a);
}

AVX2 static inline __m256i permute(__m256i vector, __m256i indices)
{
    return _mm256_permutevar8x32_epi32(vector, indices);
}

AVX2 static inline size_t sign_mask(__m256i vector)
{
    return (unsigned)_mm256_movemask_ps(_mm256_castsi256_ps(vector));
}

AVX2 static inline __m256i where_negative(__m256i test, __m256i then, __m256i otherwise)
{
    return _mm256_castps_si256(_mm256_blendv_ps(
        _mm256_castsi256_ps(otherwise), _mm256_castsi256_ps(then), _mm256_castsi256_ps(test)));
}

AVX2 static inline __m128i load_row(const void *row)
{
    return _mm_loadl_epi64((const __m128i *)row);
}

/* Eight signed bytes, each to an element. */
AVX2 static inline __m256i widen_row(const void *row)
{
    return _mm256_cvtepi8_epi32(load_row(row));
}

#endif
