/* Decodes a whole round at a time with AVX-512, from codes that are held in registers. */
#ifdef __x86_64__
#include "codec/decode/avx512_lanes.h"

/* Each lane's next symbol. A class stands for its length too, as shifts take a count modulo 16. */
struct symbols {
    __m512i classes, codewords, places, extra_nbits;
    __mmask32 others;
};

struct counts {
    size_t nlengths, ndistances, nslots;
};

/* The lanes whose codewords have more than `nbits`. */
AVX512 static inline __mmask32 longer(const struct sorted_codes *codes, __m512i bits,
                                      __mmask32 owing, size_t nbits)
{
    __m512i ends =
        where(owing, each(codes->ends[DISTANCE_CLASSES + nbits]), each(codes->ends[nbits]));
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
    __m512i prefixes = _mm512_shldi_epi16(_mm512_maskz_set1_epi16(owing, 1), bits, PREFIX_NBITS);
    return _mm512_permutex2var_epi8(load(codes->prefix_classes), prefixes,
                                    load(codes->prefix_classes + NPREFIXES));
}

/* Right for codewords that would fit the roots of a table, which the encoder favours. */
AVX512 static inline __m512i usual_classes(const struct sorted_codes *codes, __m512i bits,
                                           __mmask32 owing)
{
    _Static_assert(PREFIX_NBITS == 6 && DISTANCE_ROOT_NBITS == 8 && LITLEN_ROOT_NBITS == 11, "");
    __m512i to_8 =
        count_one_more(prefix_classes(codes, bits, owing), longer(codes, bits, owing, 7));
    __m512i to_10 = where(longer_litlens(codes, bits, owing, 9), each(10), each(9));
    __m512i to_11 = where(longer_litlens(codes, bits, owing, 10), each(11), to_10);
    return where(longer_litlens(codes, bits, owing, 8), to_11, to_8);
}

AVX512 static inline __mmask32 unusual_lanes(const struct sorted_codes *codes, __m512i bits,
                                             __mmask32 owing)
{
    __m512i ends = where(owing, each(codes->ends[DISTANCE_CLASSES + DISTANCE_ROOT_NBITS]),
                         each(codes->ends[LITLEN_ROOT_NBITS]));
    return _mm512_cmpge_epu16_mask(_mm512_srli_epi16(bits, 1), ends);
}

AVX512 static inline __m512i any_classes(const struct sorted_codes *codes, __m512i bits,
                                         __mmask32 owing)
{
    __m512i classes = prefix_classes(codes, bits, owing);
    for (size_t nbits = PREFIX_NBITS + 1; nbits < MAX_CODEWORD_NBITS; nbits++)
        classes = count_one_more(classes, longer(codes, bits, owing, nbits));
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
    return _mm512_shldv_epi16(each(0), bits, classes);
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
                          _mm512_shldv_epi16(windows.late, each(0), classes)};
}

/* Queues the symbols of the `active` lanes, and returns the lanes that then owe a distance. */
AVX512 ALWAYS_INLINE uint32_t queue_symbols(struct queue *queue, struct counts *counts,
                                            const struct sorted_codes *codes,
                                            const struct symbols *symbols, struct words windows,
                                            uint32_t owing, uint32_t active)
{
    __m512i extras = mirror(after_codewords(windows, symbols->classes).early) &
                     ~_mm512_sllv_epi16(each(UINT16_MAX), symbols->extra_nbits);
    __m512i values = add(of_others(codes->bases, symbols), extras);
    uint32_t distances = owing & active, slots = ~owing & active, lengths = symbols->others & slots;

    __m256i literals = _mm512_cvtepi16_epi8(literals_of(codes, symbols));
    _mm256_storeu_si256((void *)(queue->slots + counts->nslots),
                        _mm256_maskz_compress_epi8(slots, literals));
    store(queue->distances + counts->ndistances, _mm512_maskz_compress_epi16(distances, values));
    __m512i slot_numbers = add(element_numbers(), each(counts->nslots));
    store_pairs(queue->lengths + counts->nlengths, _mm512_maskz_compress_epi16(lengths, values),
                _mm512_maskz_compress_epi16(_pext_u32(lengths, slots), slot_numbers));
    counts->nlengths += count_of(lengths);
    counts->ndistances += count_of(distances);
    counts->nslots += count_of(slots);
    return lengths | (owing & ~active);
}

AVX512 struct turn avx512_decode_symbols(struct lanes *lanes, const struct table *table,
                                         struct queue *restrict queue, uint32_t owing,
                                         struct output ahead)
{
    const struct sorted_codes *codes = &table->sorted;
    struct wide_lanes wide = load_lanes(lanes);
    const uint8_t *next = lanes->next, *end = lanes->end;
    struct counts counts = {queue->nlengths, queue->ndistances, queue->nslots};
    unsigned lane = 0;

    /* What a step leaves of a window nearly always holds the next codeword. To go by that guess,
     * and check it later, spares each round the wait for a refill. */
    __m512i guesses = peek(&wide).early;
    while (counts.nslots < QUEUE_NSLOTS && counts.nlengths < QUEUE_NMATCHES) {
        struct words windows = peek(&wide);
        struct symbols symbols = find_symbols(codes, guesses, usual_classes(codes, guesses, owing));
        __mmask32 wrong = _mm512_cmpneq_epi16_mask(symbols.codewords,
                                                   codewords_of(windows.early, symbols.classes));
        if (RARELY(wrong | unusual_lanes(codes, guesses, owing) | special_lanes(&symbols))) {
            symbols = find_symbols(codes, windows.early, any_classes(codes, windows.early, owing));
            if (special_lanes(&symbols)) {
                unsigned nlanes = _tzcnt_u32(special_lanes(&symbols));
                uint32_t active = _bzhi_u32(UINT32_MAX, nlanes);
                if (skip(&wide, where(active, step_nbits(&symbols), each(0)), &next, end)) {
                    owing = queue_symbols(queue, &counts, codes, &symbols, windows, owing, active);
                    lane = nlanes;
                }
                break;
            }
        }
        struct words rest = after_codewords(windows, symbols.classes);
        guesses = _mm512_shldv_epi16(rest.early, rest.late, symbols.extra_nbits);
        if (!skip(&wide, step_nbits(&symbols), &next, end))
            break;
        owing = queue_symbols(queue, &counts, codes, &symbols, windows, owing, UINT32_MAX);
        output_prefetch(&ahead);
    }
    save_lanes(&wide, lanes);
    lanes->next = next;
    queue->nlengths = counts.nlengths;
    queue->ndistances = counts.ndistances;
    queue->nslots = counts.nslots;
    return (struct turn){lane, owing};
}
#endif
