/* The two inner loops of lane_writer.c, eight lanes at a time. They give the same results. */
#ifdef __x86_64__
#include "codec/avx2.h"
#include "codec/encode/lane_writer.h"
#include "codec/shuffles.h"

/* Takes a distance for each lane in the mask `owing`, and a litlen for each of the others. */
AVX2 static inline __m256i take_tokens(struct lanes_dealer *dealer, unsigned owing)
{
    __m256i ranks = widen_row(&shuffles.signed_deal[owing]);
    __m256i tokens = where_negative(ranks, permute(load(dealer->distances), ranks),
                                    permute(load(dealer->litlens), ranks));
    size_t nowing = (size_t)POPCOUNT(owing);
    dealer->distances += nowing;
    dealer->litlens += GROUP_NLANES - nowing;
    return tokens;
}

AVX2 static inline unsigned mask_of_lengths(__m256i symbols)
{
    return sign_mask(_mm256_and_si256(_mm256_cmpgt_epi32(symbols, splat(END_OF_BLOCK_SYMBOL)),
                                      _mm256_cmpgt_epi32(splat(LITLEN_NSYMBOLS), symbols)));
}

AVX2 static inline void store_narrowed(uint8_t *to, const __m256i groups[NGROUPS])
{
    __m256i bytes = _mm256_packus_epi16(_mm256_packus_epi32(groups[0], groups[1]),
                                        _mm256_packus_epi32(groups[2], groups[3]));
    store(to, permute(bytes, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7)));
}

/* The codes of two symbols, by turns. */
AVX2 static inline __m256i look_up_two(const struct lanes_code *codes, const uint32_t *symbols)
{
    return _mm256_blend_epi32(_mm256_broadcastd_epi32(_mm_loadu_si32(codes + symbols[0])),
                              _mm256_broadcastd_epi32(_mm_loadu_si32(codes + symbols[1])), 0xAA);
}

/* A gather does the same, but takes several times as long on some CPUs. */
AVX2 static inline __m256i look_up(const struct lanes_code *codes, __m256i symbols)
{
    uint32_t spilled[GROUP_NLANES];
    store(spilled, symbols);
    KEEP_IN_MEMORY(spilled); /* loads are cheaper than extracting each element */
    __m256i low =
        _mm256_blend_epi32(look_up_two(codes, spilled), look_up_two(codes, spilled + 2), 0xCC);
    __m256i high =
        _mm256_blend_epi32(look_up_two(codes, spilled + 4), look_up_two(codes, spilled + 6), 0xCC);
    return _mm256_blend_epi32(low, high, 0xF0);
}

AVX2 static struct lanes_dealer deal(struct lane_writer *lanes, const struct lanes_code *codes,
                                     struct lanes_dealer dealer, const uint32_t *stop)
{
    const __m256i low_half = splat(0xFFFF), low_byte = splat(0xFF);
    size_t step = lanes->nsteps;
    for (; dealer.litlens < stop; step += TILE_NLANES) {
        __m256i step_nbits[NGROUPS];
        uint32_t owing = dealer.owing;
        dealer.owing = 0;
#pragma GCC unroll 4
        for (unsigned group = 0; group < NGROUPS; group++) {
            unsigned lane = GROUP_NLANES * group;
            __m256i tokens = take_tokens(&dealer, owing >> lane & 0xFF);
            __m256i symbols = _mm256_and_si256(tokens, low_half);
            dealer.owing |= mask_of_lengths(symbols) << lane;

            __m256i code = look_up(codes, symbols);
            __m256i codeword_nbits = _mm256_and_si256(_mm256_srli_epi32(code, 16), low_byte);
            __m256i extra = _mm256_sllv_epi32(_mm256_srli_epi32(tokens, 16), codeword_nbits);
            store(lanes->bits + step + lane,
                  _mm256_or_si256(_mm256_and_si256(code, low_half), extra));
            step_nbits[group] = _mm256_srli_epi32(code, 24);
        }
        store_narrowed(lanes->nbits + step, step_nbits);
    }
    lanes->nsteps = step;
    return dealer;
}

/* Eight queues: a whole word each, and below it the low `surplus_nbits` of `surplus`. */
struct queues {
    __m256i word, surplus, surplus_nbits;
};

/* Takes back one step. Returns where the words now start. */
AVX2 static inline uint8_t *unstep(const struct lane_writer *lanes, size_t step,
                                   struct queues *queues, uint8_t *words)
{
    const __m256i word_nbits = splat(32);
    __m256i bits = load(lanes->bits + step), nbits = widen_row(lanes->nbits + step);
    __m256i sum = add(queues->surplus_nbits, nbits);
    __m256i refills = _mm256_slli_epi32(sum, 31 - 5);
    unsigned mask = sign_mask(refills);
    store(words - sizeof(__m256i), permute(queues->word, widen_row(&shuffles.pack_last[mask])));

    __m256i high = _mm256_sllv_epi32(queues->surplus, subtract(word_nbits, queues->surplus_nbits));
    queues->surplus_nbits = _mm256_andnot_si256(word_nbits, sum);
    __m256i low = _mm256_srlv_epi32(bits, queues->surplus_nbits);
    queues->word = where_negative(refills, _mm256_or_si256(high, low), queues->word);
    queues->surplus = _mm256_or_si256(_mm256_sllv_epi32(queues->surplus, nbits), bits);
    return words - 4 * (size_t)POPCOUNT(mask);
}

AVX2 static void interleave(const struct lane_writer *lanes, const uint32_t *unused_nbits,
                            uint8_t *end)
{
    struct queues queues[NGROUPS] = {0};
    for (size_t group = 0; group < NGROUPS; group++)
        queues[group].surplus_nbits = load(unused_nbits + GROUP_NLANES * group);

    for (size_t round = lanes->nsteps; round > 0;) {
        round -= TILE_NLANES;
#pragma GCC unroll 4
        for (size_t i = 1; i <= NGROUPS; i++)
            end = unstep(lanes, round + TILE_NLANES - GROUP_NLANES * i, &queues[NGROUPS - i], end);
    }
    for (size_t i = 1; i <= NGROUPS; i++)
        store(end - i * sizeof(__m256i), queues[NGROUPS - i].word);
}

void lanes_use_avx2(struct lane_writer *lanes)
{
    lanes->deal = deal;
    lanes->interleave = interleave;
}
#endif
