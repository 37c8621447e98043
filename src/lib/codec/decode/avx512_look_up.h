/* Finds every lane's next symbol in sorted codes, with AVX-512. `bits` are each lane's next 16,
 * mirrored. */
#ifndef GDTOOL_CODEC_DECODE_AVX512_LOOK_UP_H
#define GDTOOL_CODEC_DECODE_AVX512_LOOK_UP_H

#include "codec/decode/avx512_lanes.h"

/* Each lane's next symbol. A class stands for its length too, as shifts take a count modulo 16. */
struct symbols {
    __m512i classes, codewords, places, extra_nbits;
    __mmask32 others;
};

/* The lanes whose codewords have more than so many bits. */
AVX512 static inline __mmask32 longer(const struct sorted_codes *codes, __m512i bits,
                                      __mmask32 owing, size_t litlen_nbits, size_t distance_nbits)
{
    __m512i ends = where(owing, each(codes->ends[DISTANCE_CLASSES + distance_nbits]),
                         each(codes->ends[litlen_nbits]));
    return _mm512_cmpge_epu16_mask(_mm512_srli_epi16(bits, 1), ends);
}

AVX512 static inline __mmask32 longer_litlens(const struct sorted_codes *codes, __m512i bits,
                                              __mmask32 owing, size_t nbits)
{
    return _mm512_mask_cmpge_epu16_mask(~owing, _mm512_srli_epi16(bits, 1),
                                        each(codes->ends[nbits]));
}

AVX512 static inline __m512i count_one_more(__m512i counts, __mmask32 mask)
{
    return _mm512_mask_add_epi16(counts, mask, counts, each(1));
}

AVX512 static inline __m512i prefix_classes(const struct sorted_codes *codes, __m512i bits,
                                            __mmask32 owing)
{
    __m512i prefixes =
        _mm512_shldi_epi16(where(owing, each(1), _mm512_setzero_si512()), bits, PREFIX_NBITS);
    return _mm512_permutex2var_epi8(load(codes->prefix_classes), prefixes,
                                    load(codes->prefix_classes + NPREFIXES));
}

/* Right for codewords that would fit the roots of a table, which the encoder favours. */
AVX512 static inline __m512i usual_classes(const struct sorted_codes *codes, __m512i bits,
                                           __mmask32 owing)
{
    _Static_assert(PREFIX_NBITS == 6 && DISTANCE_ROOT_NBITS == 8 && LITLEN_ROOT_NBITS == 11,
                   "the numbers below");
    __m512i to_8 =
        count_one_more(prefix_classes(codes, bits, owing), longer(codes, bits, owing, 7, 7));
    __m512i to_10 = where(longer_litlens(codes, bits, owing, 9), each(10), each(9));
    __m512i to_11 = where(longer_litlens(codes, bits, owing, 10), each(11), to_10);
    return where(longer_litlens(codes, bits, owing, 8), to_11, to_8);
}

AVX512 static inline __mmask32 unusual_lanes(const struct sorted_codes *codes, __m512i bits,
                                             __mmask32 owing)
{
    return longer(codes, bits, owing, LITLEN_ROOT_NBITS, DISTANCE_ROOT_NBITS);
}

AVX512 static inline __m512i any_classes(const struct sorted_codes *codes, __m512i bits,
                                         __mmask32 owing)
{
    __m512i classes = prefix_classes(codes, bits, owing);
    for (size_t nbits = PREFIX_NBITS + 1; nbits < MAX_CODEWORD_NBITS; nbits++)
        classes = count_one_more(classes, longer(codes, bits, owing, nbits, nbits));
    return classes;
}

AVX512 static inline __m512i of_classes(const uint16_t facts[NCLASSES], __m512i classes)
{
    return _mm512_permutexvar_epi16(classes, load(facts));
}

AVX512 static inline __m512i of_others(const uint16_t facts[2 * CODE_NOTHERS],
                                       const struct symbols *symbols)
{
    return _mm512_maskz_permutex2var_epi16(symbols->others, load(facts), symbols->places,
                                           load(facts + CODE_NOTHERS));
}

AVX512 static inline __m512i codewords_of(__m512i bits, __m512i classes)
{
    return _mm512_shldv_epi16(_mm512_setzero_si512(), bits, classes);
}

AVX512 static inline struct symbols find_symbols(const struct sorted_codes *codes, __m512i bits,
                                                 __m512i classes)
{
    struct symbols symbols = {.classes = classes, .codewords = codewords_of(bits, classes)};
    symbols.others =
        _mm512_cmpge_epu16_mask(symbols.codewords, of_classes(codes->first_others, classes));
    symbols.places = add(symbols.codewords, of_classes(codes->other_offsets, classes));
    symbols.extra_nbits = of_others(codes->extra_nbits, &symbols);
    return symbols;
}

AVX512 static inline __mmask32 special_lanes(const struct symbols *symbols)
{
    return _mm512_cmpgt_epu16_mask(symbols->extra_nbits, each(ELEMENT_NBITS));
}

AVX512 static inline __m512i step_nbits(const struct symbols *symbols)
{
    return add(symbols->classes & each(ELEMENT_NBITS - 1), symbols->extra_nbits);
}

/* Each has junk in its high byte. */
AVX512 static inline __m512i literals_of(const struct sorted_codes *codes,
                                         const struct symbols *symbols)
{
    __m512i places = add(symbols->codewords, of_classes(codes->literal_offsets, symbols->classes));
    const __m512i *quarters = (const void *)codes->literals;
    return where(_mm512_test_epi16_mask(places, each(NLITERALS / 2)),
                 _mm512_permutex2var_epi8(quarters[2], places, quarters[3]),
                 _mm512_permutex2var_epi8(quarters[0], places, quarters[1]));
}

/* Shifts the codewords out of the windows. */
AVX512 static inline struct words after_codewords(struct words windows, __m512i classes)
{
    return (struct words){_mm512_shldv_epi16(windows.early, windows.late, classes),
                          _mm512_shldv_epi16(windows.late, _mm512_setzero_si512(), classes)};
}

/* Of the lengths and distances, as in a table's entries. */
AVX512 static inline __m512i values_of(const struct sorted_codes *codes,
                                       const struct symbols *symbols, struct words windows)
{
    __m512i extras = mirror(after_codewords(windows, symbols->classes).early) &
                     ~_mm512_sllv_epi16(each(UINT16_MAX), symbols->extra_nbits);
    return add(of_others(codes->bases, symbols), extras);
}

#endif
