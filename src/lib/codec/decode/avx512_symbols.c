/* Decodes a whole round at a time with AVX-512, from codes that are held in registers. */
#ifdef __x86_64__
#include "codec/decode/avx512_look_up.h"

/* All that the steps change, kept apart from the lanes and the queue so that it can stay in
 * registers. */
struct state {
    struct wide_lanes lanes;
    uint32_t owing;
    size_t nlengths, ndistances, nslots;
};

/* Takes and queues the steps of the `active` lanes, or returns false if the words run out. */
AVX512 ALWAYS_INLINE bool take_steps(struct state *state, struct queue *queue,
                                     const struct sorted_codes *codes,
                                     const struct symbols *symbols, uint32_t active)
{
    __m512i values = values_of(codes, symbols, peek(&state->lanes));
    if (!skip(&state->lanes, _mm512_maskz_mov_epi16(active, step_nbits(symbols))))
        return false;
    uint32_t distances = state->owing & active, slots = ~state->owing & active;
    uint32_t lengths = symbols->others & slots;

    __m256i literals = _mm512_cvtepi16_epi8(literals_of(codes, symbols));
    _mm256_storeu_si256((void *)(queue->slots + state->nslots),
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
AVX512 ALWAYS_INLINE unsigned take_rounds(struct state *state, struct queue *queue,
                                          const struct sorted_codes *codes, struct output ahead)
{
    /* What a step leaves of a window nearly always holds the next codeword. To go by that guess,
     * and check it later, spares each round the wait for a refill. */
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

AVX512 struct turn avx512_decode_symbols(struct lanes *lanes, const struct table *table,
                                         struct queue *restrict queue, uint32_t owing,
                                         struct output ahead)
{
    struct state state = {load_lanes(lanes), owing, queue->nlengths, queue->ndistances,
                          queue->nslots};
    unsigned lane = take_rounds(&state, queue, &table->sorted, ahead);
    save_lanes(&state.lanes, lanes);
    queue->nlengths = state.nlengths;
    queue->ndistances = state.ndistances;
    queue->nslots = state.nslots;
    return (struct turn){lane, state.owing};
}
#endif
