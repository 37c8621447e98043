/* Short names for the AVX-512 operations that the kernel's parts share. Elements are 16 bits wide,
 * so that one vector has an element for each lane. */
#ifndef GDTOOL_CODEC_DECODE_AVX512_H
#define GDTOOL_CODEC_DECODE_AVX512_H

#include "base/compiler.h"
#include "codec/decode/kernel.h"
#include "codec/x86.h"

#ifdef AVX512_MODEL /* from a test's own immintrin.h */
#define AVX512 AVX512_MODEL
#define HIDE(vector) (void)(vector)
#else
#define AVX512 TARGET("avx512f,avx512bw,avx512vl,avx512vbmi,avx512vbmi2,gfni,bmi,bmi2,popcnt")
#define HIDE(vector) KEEP_IN_VECTOR(vector)
#endif

enum {
    VECTOR_NBYTES = 64,
    ELEMENT_NBITS = 16,
};

AVX512 static inline __m512i load(const void *from)
{
    return _mm512_loadu_si512(from);
}

AVX512 static inline void store(void *to, __m512i vector)
{
    _mm512_storeu_si512(to, vector);
}

/* The value is hidden. Else gcc makes the vector anew at each use, from a general register. */
AVX512 static inline __m512i each(size_t value)
{
    __m512i vector = _mm512_set1_epi16((short)value);
    HIDE(vector);
    return vector;
}

AVX512 static inline __m512i add(__m512i a, __m512i b)
{
    return _mm512_add_epi16(a, b);
}

AVX512 static inline __m512i subtract(__m512i a, __m512i b)
{
    return _mm512_sub_epi16(a, b);
}

AVX512 static inline __m512i bit_and(__m512i a, __m512i b)
{
    return _mm512_and_si512(a, b);
}

AVX512 static inline __m512i bit_or(__m512i a, __m512i b)
{
    return _mm512_or_si512(a, b);
}

AVX512 static inline __m512i bit_and_not(__m512i a, __m512i b)
{
    return _mm512_andnot_si512(b, a);
}

AVX512 static inline __m512i where(__mmask32 mask, __m512i then, __m512i otherwise)
{
    return _mm512_mask_mov_epi16(otherwise, mask, then);
}

/* Element i is i. */
AVX512 static inline __m512i element_numbers(void)
{
    return _mm512_set_epi16(31, 30, 29, 28, 27, 26, 25, 24, 23, 22, 21, 20, 19, 18, 17, 16, 15, 14,
                            13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0);
}

/* Byte i is i. */
AVX512 static inline __m512i byte_numbers(void)
{
    return _mm512_set_epi64(0x3F3E3D3C3B3A3938, 0x3736353433323130, 0x2F2E2D2C2B2A2928,
                            0x2726252423222120, 0x1F1E1D1C1B1A1918, 0x1716151413121110,
                            0x0F0E0D0C0B0A0908, 0x0706050403020100);
}

AVX512 static inline __m512i mirror_each_byte(__m512i bytes)
{
    return _mm512_gf2p8affine_epi64_epi8(bytes, _mm512_set1_epi64((int64_t)0x8040201008040201), 0);
}

AVX512 static inline __m512i mirror(__m512i elements)
{
    return mirror_each_byte(_mm512_shldi_epi16(elements, elements, 8));
}

AVX512 static inline size_t count_of(uint64_t mask)
{
    return (size_t)_mm_popcnt_u64(mask);
}

#endif
