/* Steps on all the lanes at once, with AVX-512. */
#ifndef GDTOOL_CODEC_DECODE_AVX512_LANES_H
#define GDTOOL_CODEC_DECODE_AVX512_LANES_H

#include "codec/decode/avx512.h"

enum {
    PREFETCH_WORDS_NBYTES = 1024,
};

/* 32 bits for each lane, mirrored: the first bit is the top one of `early`. */
struct words {
    __m512i early, late;
};

/* As struct lanes. */
struct wide_lanes {
    struct words older, newer;
    __m512i spare_nbits;
    const uint8_t *next, *end;
};

/* Takes 32 words as they lie in memory. */
AVX512 static inline struct words part_words(__m512i low, __m512i high)
{
    __m512i early = add(_mm512_mullo_epi16(element_numbers(), each(0x0404)), each(0x0001));
    return (struct words){
        mirror_each_byte(_mm512_permutex2var_epi8(low, early, high)),
        mirror_each_byte(_mm512_permutex2var_epi8(low, add(early, each(0x0202)), high)),
    };
}

AVX512 static inline struct words load_words(const void *from)
{
    return part_words(load(from), load((const uint8_t *)from + VECTOR_NBYTES));
}

/* Reads no more than `nbytes` < ROUND_MAX_NBYTES. */
AVX512 static inline struct words load_last_words(const uint8_t *from, size_t nbytes)
{
    __mmask32 present = _bzhi_u32(UINT32_MAX, nbytes / WORD_NBYTES);
    const uint8_t *rest = from + min_u64(nbytes, VECTOR_NBYTES);
    return part_words(_mm512_maskz_loadu_epi32((__mmask16)present, from),
                      _mm512_maskz_loadu_epi32((__mmask16)(present >> 16), rest));
}

/* Stores 32 elements of 32 bits. */
AVX512 static inline void store_pairs(void *to, __m512i low_halves, __m512i high_halves)
{
    __m512i zip = _mm512_srli_epi16(element_numbers(), 1) | _mm512_set1_epi32(TILE_NLANES << 16);
    store(to, _mm512_permutex2var_epi16(low_halves, zip, high_halves));
    store((uint8_t *)to + VECTOR_NBYTES,
          _mm512_permutex2var_epi16(low_halves, add(zip, each(TILE_NLANES / 2)), high_halves));
}

AVX512 static inline struct wide_lanes load_lanes(const struct lanes *lanes)
{
    return (struct wide_lanes){load_words(lanes->older), load_words(lanes->newer),
                               mirror(load_words(lanes->spare_nbits).early), lanes->next,
                               lanes->end};
}

AVX512 static inline void save_lanes(const struct wide_lanes *wide, struct lanes *lanes)
{
    store_pairs(lanes->older, mirror(wide->older.early), mirror(wide->older.late));
    store_pairs(lanes->newer, mirror(wide->newer.early), mirror(wide->newer.late));
    store_pairs(lanes->spare_nbits, wide->spare_nbits, _mm512_setzero_si512());
    lanes->next = wide->next;
}

/* As lanes_peek. */
AVX512 static inline struct words peek(const struct wide_lanes *lanes)
{
    __mmask32 many = _mm512_test_epi16_mask(lanes->spare_nbits, each(ELEMENT_NBITS));
    __m512i first = where(many, lanes->older.early, lanes->older.late);
    __m512i second = where(many, lanes->older.late, lanes->newer.early);
    __m512i third = where(many, lanes->newer.early, lanes->newer.late);
    return (struct words){_mm512_shrdv_epi16(second, first, lanes->spare_nbits),
                          _mm512_shrdv_epi16(third, second, lanes->spare_nbits)};
}

/* As lanes_skip, or returns false and does nothing if too few words are left. */
AVX512 ALWAYS_INLINE bool skip(struct wide_lanes *lanes, __m512i nbits)
{
    __mmask32 refills = _mm512_cmpgt_epi16_mask(nbits, lanes->spare_nbits);
    size_t nbytes = count_of(refills) * WORD_NBYTES,
           unread_nbytes = (size_t)(lanes->end - lanes->next);
    struct words words;
    if (!RARELY(unread_nbytes < ROUND_MAX_NBYTES))
        words = load_words(lanes->next);
    else if (nbytes <= unread_nbytes)
        words = load_last_words(lanes->next, unread_nbytes);
    else
        return false;
    PREFETCH(lanes->next + min_u64(unread_nbytes, PREFETCH_WORDS_NBYTES));
    lanes->next += nbytes;
    lanes->older.early = where(refills, lanes->newer.early, lanes->older.early);
    lanes->older.late = where(refills, lanes->newer.late, lanes->older.late);
    lanes->newer.early = _mm512_mask_expand_epi16(lanes->newer.early, refills, words.early);
    lanes->newer.late = _mm512_mask_expand_epi16(lanes->newer.late, refills, words.late);
    lanes->spare_nbits = subtract(lanes->spare_nbits, nbits) & each(WORD_NBITS - 1);
    return true;
}

#endif
