/* Decodes a whole round at a time with AVX-512, from codes that are held in registers. */
#include "base/compiler.h"

#ifdef HAVE_X86_KERNELS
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
    __m512i zip =
        bit_or(_mm512_srli_epi16(element_numbers(), 1), _mm512_set1_epi32(TILE_NLANES << 16));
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
    lanes->spare_nbits = bit_and(subtract(lanes->spare_nbits, nbits), each(WORD_NBITS - 1));
    return true;
}

/* The next functions find every lane's symbol in sorted codes. `bits` are each lane's next 16,
 * mirrored, so that a longer codeword is a larger number. */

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
    static_assert(PREFIX_NBITS == 6 && DISTANCE_ROOT_NBITS == 8 && LITLEN_ROOT_NBITS == 11,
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

AVX512 static inline __m512i codeword_nbits(__m512i classes)
{
    return bit_and(classes, each(ELEMENT_NBITS - 1));
}

AVX512 static inline __m512i step_nbits(const struct symbols *symbols)
{
    return add(codeword_nbits(symbols->classes), symbols->extra_nbits);
}

/* Each has junk in its high byte. */
AVX512 static inline __m512i literals_of(const struct sorted_codes *codes,
                                         const struct symbols *symbols)
{
    __m512i places = add(symbols->codewords, of_classes(codes->literal_offsets, symbols->classes));
    const __m512i *quarters = (const __m512i *)codes->literals;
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
    __m512i extras = bit_and_not(mirror(after_codewords(windows, symbols->classes).early),
                                 _mm512_sllv_epi16(each(UINT16_MAX), symbols->extra_nbits));
    return add(of_others(codes->bases, symbols), extras);
}

/* All that the steps change, kept apart from the lanes and the queue so that it can stay in
 * registers. */
struct avx512_state {
    struct wide_lanes lanes;
    uint32_t owing;
    size_t nlengths, ndistances, nslots;
};

/* Takes and queues the steps of the `active` lanes, or returns false if the words run out. */
AVX512 ALWAYS_INLINE bool take_steps(struct avx512_state *state, struct symbol_queue *queue,
                                     const struct sorted_codes *codes,
                                     const struct symbols *symbols, uint32_t active)
{
    __m512i values = values_of(codes, symbols, peek(&state->lanes));
    if (!skip(&state->lanes, _mm512_maskz_mov_epi16(active, step_nbits(symbols))))
        return false;
    uint32_t distances = state->owing & active, slots = ~state->owing & active;
    uint32_t lengths = symbols->others & slots;

    __m256i literals = _mm512_cvtepi16_epi8(literals_of(codes, symbols));
    _mm256_storeu_si256((__m256i *)(queue->slots + state->nslots),
                        _mm256_maskz_compress_epi8(slots, literals));
    store(queue->distances + state->ndistances, _mm512_maskz_compress_epi16(distances, values));
    __m512i slot_numbers = add(element_numbers(), each(state->nslots));
    store_pairs(queue->lengths + state->nlengths, _mm512_maskz_compress_epi16(lengths, values),
                _mm512_maskz_compress_epi16(_pext_u32(lengths, slots), slot_numbers));
    state->nlengths += count_of(lengths);
    state->ndistances += count_of(distances);
    state->nslots += count_of(slots);
    state->owing = lengths | (state->owing & ~active);
    return true;
}

/* Returns the next lane. */
AVX512 ALWAYS_INLINE unsigned take_rounds(struct avx512_state *state, struct symbol_queue *queue,
                                          const struct sorted_codes *codes,
                                          struct tile_output ahead)
{
    /* What a step leaves of a window nearly always holds the next codeword. Each round assumes so
     * and checks later, which spares it the wait for a refill. */
    __m512i guesses = peek(&state->lanes).early;
    while (state->nslots < QUEUE_NSLOTS && state->nlengths < QUEUE_NMATCHES) {
        uint32_t owing = state->owing;
        struct words windows = peek(&state->lanes);
        struct symbols symbols = find_symbols(codes, guesses, usual_classes(codes, guesses, owing));
        __mmask32 wrong = _mm512_cmpneq_epi16_mask(symbols.codewords,
                                                   codewords_of(windows.early, symbols.classes));
        if (RARELY(wrong | unusual_lanes(codes, guesses, owing) | special_lanes(&symbols))) {
            symbols = find_symbols(codes, windows.early, any_classes(codes, windows.early, owing));
            unsigned lane = _tzcnt_u32(special_lanes(&symbols));
            if (lane < TILE_NLANES)
                return take_steps(state, queue, codes, &symbols, (1U << lane) - 1) ? lane : 0;
        }
        struct words rest = after_codewords(windows, symbols.classes);
        guesses = _mm512_shldv_epi16(rest.early, rest.late, symbols.extra_nbits);
        if (!take_steps(state, queue, codes, &symbols, UINT32_MAX))
            break;
        output_prefetch(&ahead);
    }
    return 0;
}

AVX512 struct turn avx512_decode_symbols(struct lanes *lanes, const struct code_table *table,
                                         struct symbol_queue *restrict queue, uint32_t owing,
                                         struct tile_output ahead)
{
    struct avx512_state state = {load_lanes(lanes), owing, queue->nlengths, queue->ndistances,
                                 queue->nslots};
    unsigned lane = take_rounds(&state, queue, &table->sorted, ahead);
    save_lanes(&state.lanes, lanes);
    queue->nlengths = state.nlengths;
    queue->ndistances = state.ndistances;
    queue->nslots = state.nslots;
    return (struct turn){lane, state.owing};
}

AVX512 void avx512_decode_literals(struct lanes *lanes, const struct code_table *table,
                                   struct tile_output *restrict output)
{
    const struct sorted_codes *codes = &table->sorted;
    struct wide_lanes wide = load_lanes(lanes);

    /* A literal's step leaves the whole of the next codeword in the window. */
    __m512i bits = peek(&wide).early;
    for (; output_room(output) >= TILE_NLANES; output->next += TILE_NLANES) {
        __m512i classes = RARELY(unusual_lanes(codes, bits, 0)) ? any_classes(codes, bits, 0)
                                                                : usual_classes(codes, bits, 0);
        struct symbols symbols = find_symbols(codes, bits, classes);
        bits = after_codewords(peek(&wide), classes).early;
        if (symbols.others || !skip(&wide, codeword_nbits(classes)))
            break;
        _mm256_storeu_si256((__m256i *)output->next,
                            _mm512_cvtepi16_epi8(literals_of(codes, &symbols)));
    }
    save_lanes(&wide, lanes);
}
#endif
