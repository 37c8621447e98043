/* What the three parts of the decoder's AVX2 kernel share. */
#ifndef GDTOOL_CODEC_DECODE_AVX2_H
#define GDTOOL_CODEC_DECODE_AVX2_H

#include "base/compiler.h"
#include "codec/avx2.h"
#include "codec/decode/kernel.h"

/* What a word for each of a mask's lanes takes. */
AVX2 static inline size_t words_nbytes(size_t mask)
{
    return (size_t)_mm_popcnt_u64(mask) * WORD_NBYTES;
}

static inline int word_at(const uint8_t *words, ptrdiff_t index)
{
    return (int)load_le32(words + index * WORD_NBYTES);
}

AVX2 static inline __m256i gather_pair(const uint8_t *words, const volatile int32_t indices[2])
{
    return _mm256_blend_epi32(splat(word_at(words, indices[0])), splat(word_at(words, indices[1])),
                              0xAA);
}

/* Element i is word indices[i] of the table. The gather instruction is no faster on AMD, and far
 * slower on Intel CPUs with the microcode against Downfall. Being volatile, the indices come by
 * plain loads, which cost less than taking them out of the vector that they were stored from. An
 * insert is one instruction less than a blend, but has fewer ports, so each serves half. */
AVX2 static inline __m256i gather(const void *table, const volatile int32_t indices[8])
{
    const uint8_t *words = (const uint8_t *)table;
    __m128i low = _mm_cvtsi32_si128(word_at(words, indices[0]));
    low = _mm_insert_epi32(low, word_at(words, indices[1]), 1);
    low = _mm_insert_epi32(low, word_at(words, indices[2]), 2);
    low = _mm_insert_epi32(low, word_at(words, indices[3]), 3);
    __m256i high =
        _mm256_blend_epi32(gather_pair(words, indices + 4), gather_pair(words, indices + 6), 0xCC);
    return _mm256_blend_epi32(_mm256_castsi128_si256(low), high, 0xF0);
}

AVX2 static inline size_t sum_of_bytes(__m256i bytes)
{
    __m256i sums = _mm256_sad_epu8(bytes, _mm256_setzero_si256());
    __m128i halves = _mm_add_epi64(_mm256_castsi256_si128(sums), _mm256_extracti128_si256(sums, 1));
    return (size_t)(_mm_cvtsi128_si64(halves) + _mm_extract_epi64(halves, 1));
}

/* As lanes_peek, for eight lanes. */
AVX2 static inline __m256i make_windows(__m256i older, __m256i newer, __m256i spare_nbits)
{
    return bit_or(_mm256_srlv_epi32(older, subtract(splat(WORD_NBITS), spare_nbits)),
                  _mm256_sllv_epi32(newer, spare_nbits));
}

#endif
