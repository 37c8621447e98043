/* Steps on eight lanes at once, with AVX2. */
#ifndef GDTOOL_CODEC_DECODE_AVX2_GROUP_H
#define GDTOOL_CODEC_DECODE_AVX2_GROUP_H

#include "codec/decode/avx2.h"
#include "codec/shuffles.h"

/* Eight lanes. Their windows stand in for the older words. */
struct group {
    __m256i windows, newer, spare_nbits;
};

AVX2 static inline struct group load_group(const struct lanes *lanes, size_t lane)
{
    __m256i newer = load(lanes->newer + lane), spare_nbits = load(lanes->spare_nbits + lane);
    return (struct group){make_windows(load(lanes->older + lane), newer, spare_nbits), newer,
                          spare_nbits};
}

AVX2 static inline void save_group(const struct group *group, struct lanes *lanes, size_t lane)
{
    __m256i used_nbits = subtract(splat(WORD_NBITS), group->spare_nbits);
    store(lanes->older + lane, _mm256_sllv_epi32(group->windows, used_nbits));
    store(lanes->newer + lane, group->newer);
    store(lanes->spare_nbits + lane, group->spare_nbits);
}

/* As lanes_skip, but eight words must be unread. A shift by a negative count gives zero, so the
 * word that a refill replaces shows in the window only where there is a refill, or where it is the
 * whole window anyway. */
AVX2 static inline void skip(struct group *group, __m256i nbits, const uint8_t **word)
{
    __m256i spare_nbits = subtract(group->spare_nbits, nbits);
    size_t refills = sign_mask(spare_nbits);
    __m256i words = permute(load(*word), widen_row(&shuffles.deal[refills]));
    *word += words_nbytes(refills);

    __m256i rest = _mm256_srlv_epi32(group->windows, nbits) |
                   _mm256_srlv_epi32(group->newer, subtract(nbits, group->spare_nbits));
    group->newer = where_negative(spare_nbits, words, group->newer);
    group->spare_nbits = spare_nbits & splat(WORD_NBITS - 1);
    group->windows = rest | _mm256_sllv_epi32(group->newer, group->spare_nbits);
}

AVX2 static inline bool any_special(__m256i entries)
{
    return _mm256_movemask_epi8(entries) & 0x44444444;
}

/* Each entry's step, and for a length, ones from bit 7 up. */
AVX2 static inline __m256i top_bytes(__m256i entries)
{
    return _mm256_srai_epi32(entries, ENTRY_STEP_SHIFT);
}

AVX2 static inline __m256i step_nbits(__m256i entries)
{
    return top_bytes(entries) & splat(WORD_NBITS - 1);
}

/* The third byte of each entry, which has no other bits unless the entry is special. */
AVX2 static inline __m256i codeword_nbits(__m256i entries)
{
    __m256i third_bytes = _mm256_setr_epi32(2, 6, 10, 14, 2, 6, 10, 14) | splat(~0xFF);
    return _mm256_shuffle_epi8(entries, third_bytes);
}

/* Each entry, with entry_value in its low half. None is special. */
AVX2 static inline __m256i entry_values(__m256i entries, __m256i windows)
{
    __m256i nbits = step_nbits(entries);
    __m256i steps = windows ^ _mm256_sllv_epi32(_mm256_srlv_epi32(windows, nbits), nbits);
    return add(entries, _mm256_srlv_epi32(steps, codeword_nbits(entries)));
}

#endif
