/* The inner loops of lane_writer.c, eight lanes at a time. They give the same results. */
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

AVX2 static inline unsigned mask_of_lengths(__m256i tokens)
{
    /* The sum takes the last length to the top of the range, and later symbols round to its foot.
     */
    __m256i sums = _mm256_add_epi16(tokens, splat(INT16_MAX - LONG_LENGTH_SYMBOL));
    __m256i are_lengths = _mm256_cmpgt_epi16(sums, splat(INT16_MAX - LENGTH_NSYMBOLS));
    return sign_mask(_mm256_slli_epi32(are_lengths, 16));
}

AVX2 static struct lanes_dealer deal(struct lanes_dealer dealer, const uint32_t *stop)
{
    unsigned owing[NGROUPS];
    for (size_t group = 0; group < NGROUPS; group++)
        owing[group] = dealer.owing >> GROUP_NLANES * group & 0xFF;
    for (; dealer.litlens < stop; dealer.dealt += TILE_NLANES) {
#pragma GCC unroll 4
        for (size_t group = 0; group < NGROUPS; group++) {
            __m256i tokens = take_tokens(&dealer, owing[group]);
            owing[group] = mask_of_lengths(tokens);
            store(dealer.dealt + GROUP_NLANES * group, tokens);
        }
    }
    dealer.owing = 0;
    for (size_t group = 0; group < NGROUPS; group++)
        dealer.owing |= owing[group] << GROUP_NLANES * group;
    return dealer;
}

AVX2 static inline void store_narrowed(uint8_t *to, const __m256i groups[NGROUPS])
{
    __m256i bytes = _mm256_packus_epi16(_mm256_packus_epi32(groups[0], groups[1]),
                                        _mm256_packus_epi32(groups[2], groups[3]));
    store(to, permute(bytes, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7)));
}

/* The codes of two tokens, by turns. */
AVX2 static inline __m256i look_up_two(const struct lanes_code *codes, const uint32_t *tokens)
{
    const struct lanes_code *first = codes + load_le16(tokens);
    const struct lanes_code *second = codes + load_le16(tokens + 1);
    return _mm256_blend_epi32(_mm256_broadcastd_epi32(_mm_loadu_si32(first)),
                              _mm256_broadcastd_epi32(_mm_loadu_si32(second)), 0xAA);
}

/* A gather does the same, but takes several times as long on some CPUs. */
AVX2 static inline __m256i look_up(const struct lanes_code *codes, const uint32_t *tokens)
{
    __m256i low =
        _mm256_blend_epi32(look_up_two(codes, tokens), look_up_two(codes, tokens + 2), 0xCC);
    __m256i high =
        _mm256_blend_epi32(look_up_two(codes, tokens + 4), look_up_two(codes, tokens + 6), 0xCC);
    return _mm256_blend_epi32(low, high, 0xF0);
}

AVX2 ALWAYS_INLINE void code_rounds(struct lane_writer *lanes, const struct lanes_code *codes,
                                    const uint32_t *tokens, size_t ntokens, bool are_literals)
{
    uint32_t *to = lanes->bits + lanes->nsteps;
    uint8_t *nbits = lanes->nbits + lanes->nsteps;
    lanes->nsteps += ntokens;
    for (size_t round = 0; round < ntokens; round += TILE_NLANES) {
        __m256i step_nbits[NGROUPS];
#pragma GCC unroll 4
        for (size_t group = 0; group < NGROUPS; group++) {
            size_t at = round + GROUP_NLANES * group;
            __m256i found = look_up(codes, tokens + at);
            __m256i bits = bit_and(found, splat(0xFFFF));
            if (!are_literals) {
                __m256i codeword_nbits = bit_and(_mm256_srli_epi32(found, 16), splat(0xFF));
                __m256i extra = _mm256_srli_epi32(load(tokens + at), 16);
                bits = bit_or(bits, _mm256_sllv_epi32(extra, codeword_nbits));
            }
            store(to + at, bits);
            step_nbits[group] = _mm256_srli_epi32(found, 24);
        }
        store_narrowed(nbits + round, step_nbits);
    }
}

AVX2 static void code(struct lane_writer *lanes, const struct lanes_code *codes,
                      const uint32_t *tokens, size_t ntokens, bool are_literals)
{
    if (are_literals)
        code_rounds(lanes, codes, tokens, ntokens, true);
    else
        code_rounds(lanes, codes, tokens, ntokens, false);
}

/* Eight queues: a whole word each, and below it the low `surplus_nbits` of `surplus`. */
struct queues {
    __m256i word, surplus, surplus_nbits;
};

/* Writes the words of the lanes whose `refills` are negative. Returns where the words now start. */
AVX2 static inline uint8_t *put_words(const struct queues *queues, __m256i refills, uint8_t *words)
{
    unsigned mask = sign_mask(refills);
    store(words - sizeof(__m256i), permute(queues->word, widen_row(&shuffles.pack_last[mask])));
    return words - 4 * (size_t)POPCOUNT(mask);
}

/* Puts a step's bits back into the queues. Returns which of them refilled, as for put_words. */
AVX2 static inline __m256i put_back(struct queues *queues, __m256i bits, __m256i nbits)
{
    const __m256i word_nbits = splat(32);
    __m256i sum = add(queues->surplus_nbits, nbits);
    __m256i refills = _mm256_slli_epi32(sum, 31 - 5);
    __m256i high = _mm256_sllv_epi32(queues->surplus, subtract(word_nbits, queues->surplus_nbits));
    queues->surplus_nbits = bit_and_not(sum, word_nbits);
    __m256i low = _mm256_srlv_epi32(bits, queues->surplus_nbits);
    queues->word = where_negative(refills, bit_or(high, low), queues->word);
    queues->surplus = bit_or(_mm256_sllv_epi32(queues->surplus, nbits), bits);
    return refills;
}

AVX2 ALWAYS_INLINE uint8_t *unstep_round(const struct lane_writer *lanes, size_t round,
                                         struct queues queues[NGROUPS], uint8_t *words)
{
#pragma GCC unroll 4
    for (size_t i = 1; i <= NGROUPS; i++) {
        size_t group = NGROUPS - i, step = round + GROUP_NLANES * group;
        struct queues before = queues[group];
        __m256i refills =
            put_back(&queues[group], load(lanes->bits + step), widen_row(lanes->nbits + step));
        words = put_words(&before, refills, words);
    }
    return words;
}

/* Over four stored bytes each lane refills once, and its surplus says at which of them. */
AVX2 ALWAYS_INLINE uint8_t *unstep_four_bytes(const struct lane_writer *lanes, size_t round,
                                              struct queues queues[NGROUPS], uint8_t *words)
{
#pragma GCC unroll 4
    for (int surplus_nbytes = 3; surplus_nbytes >= 0; surplus_nbytes--) {
#pragma GCC unroll 4
        for (size_t i = 1; i <= NGROUPS; i++) {
            const struct queues *group = &queues[NGROUPS - i];
            __m256i nbytes = _mm256_srli_epi32(group->surplus_nbits, 3);
            words = put_words(group, _mm256_cmpeq_epi32(nbytes, splat(surplus_nbytes)), words);
        }
    }
#pragma GCC unroll 4
    for (size_t group = 0; group < NGROUPS; group++)
        put_back(&queues[group], load(lanes->bits + round + GROUP_NLANES * group), splat(32));
    return words;
}

AVX2 static void interleave(const struct lane_writer *lanes, const uint32_t *unused_nbits,
                            uint8_t *end)
{
    struct queues queues[NGROUPS] = {0};
    for (size_t group = 0; group < NGROUPS; group++)
        queues[group].surplus_nbits = load(unused_nbits + GROUP_NLANES * group);

    for (size_t round = lanes->nsteps; round > 0;) {
        round -= TILE_NLANES;
        end = lanes->nbits[round] == FOUR_BYTES_NBITS ? unstep_four_bytes(lanes, round, queues, end)
                                                      : unstep_round(lanes, round, queues, end);
    }
    for (size_t i = 1; i <= NGROUPS; i++)
        store(end - i * sizeof(__m256i), queues[NGROUPS - i].word);
}

void lanes_use_avx2(struct lane_writer *lanes)
{
    lanes->deal = deal;
    lanes->code = code;
    lanes->interleave = interleave;
}
#endif
