#include "codec/encode/lanes_avx2.h"

#ifdef __x86_64__
#include <immintrin.h>

#define AVX2 __attribute__((target("avx2,popcnt")))

enum {
    GROUP_NLANES = 8,
    NGROUPS = TILE_NLANES / GROUP_NLANES,
};

static inline AVX2 __m256i load(const void *from)
{
    return _mm256_loadu_si256(from);
}

static inline AVX2 __m256i load_widened(const void *bytes)
{
    return _mm256_cvtepi8_epi32(_mm_loadl_epi64(bytes));
}

static inline AVX2 unsigned top_bits(__m256i lanes)
{
    return (unsigned)_mm256_movemask_ps(_mm256_castsi256_ps(lanes));
}

/* `if_set` in the lanes where `choice` has its top bit set. */
static inline AVX2 __m256i choose(__m256i choice, __m256i if_set, __m256i if_clear)
{
    return _mm256_castps_si256(_mm256_blendv_ps(
        _mm256_castsi256_ps(if_clear), _mm256_castsi256_ps(if_set), _mm256_castsi256_ps(choice)));
}

/* Takes a distance for each lane in the mask `owing`, and a litlen for each of the others. */
static inline AVX2 __m256i take_tokens(const struct lanes *lanes, struct lanes_dealer *dealer,
                                       unsigned owing)
{
    __m256i ranks = load_widened(lanes->ranks[owing]);
    __m256i tokens = choose(ranks, _mm256_permutevar8x32_epi32(load(dealer->distances), ranks),
                            _mm256_permutevar8x32_epi32(load(dealer->litlens), ranks));
    size_t nowing = (size_t)__builtin_popcount(owing);
    dealer->distances += nowing;
    dealer->litlens += GROUP_NLANES - nowing;
    return tokens;
}

static inline AVX2 unsigned mask_of_lengths(__m256i symbols)
{
    return top_bits(
        _mm256_and_si256(_mm256_cmpgt_epi32(symbols, _mm256_set1_epi32(END_OF_BLOCK_SYMBOL)),
                         _mm256_cmpgt_epi32(_mm256_set1_epi32(LITLEN_NSYMBOLS), symbols)));
}

static inline AVX2 void store_narrowed(uint8_t *to, const __m256i groups[NGROUPS])
{
    __m256i bytes = _mm256_packus_epi16(_mm256_packus_epi32(groups[0], groups[1]),
                                        _mm256_packus_epi32(groups[2], groups[3]));
    _mm256_storeu_si256(
        (void *)to, _mm256_permutevar8x32_epi32(bytes, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7)));
}

static AVX2 struct lanes_dealer deal(struct lanes *lanes, const struct lanes_code *codes,
                                     struct lanes_dealer dealer, const uint32_t *stop)
{
    const __m256i low_half = _mm256_set1_epi32(0xFFFF), low_byte = _mm256_set1_epi32(0xFF);
    size_t step = lanes->nsteps;
    for (; dealer.litlens < stop; step += TILE_NLANES) {
        __m256i step_nbits[NGROUPS];
        uint32_t owing = dealer.owing;
        dealer.owing = 0;
#pragma GCC unroll 4
        for (unsigned group = 0; group < NGROUPS; group++) {
            unsigned lane = GROUP_NLANES * group;
            __m256i tokens = take_tokens(lanes, &dealer, owing >> lane & 0xFF);
            __m256i symbols = _mm256_and_si256(tokens, low_half);
            dealer.owing |= mask_of_lengths(symbols) << lane;

            __m256i code = _mm256_i32gather_epi32((const int *)codes, symbols, sizeof *codes);
            __m256i codeword_nbits = _mm256_and_si256(_mm256_srli_epi32(code, 16), low_byte);
            __m256i extra = _mm256_sllv_epi32(_mm256_srli_epi32(tokens, 16), codeword_nbits);
            _mm256_storeu_si256((void *)(lanes->bits + step + lane),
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
static inline AVX2 uint8_t *unstep(const struct lanes *lanes, size_t step, struct queues *queues,
                                   uint8_t *words)
{
    const __m256i word_nbits = _mm256_set1_epi32(32);
    __m256i bits = load(lanes->bits + step), nbits = load_widened(lanes->nbits + step);
    __m256i sum = _mm256_add_epi32(queues->surplus_nbits, nbits);
    __m256i refills = _mm256_slli_epi32(sum, 31 - 5);
    unsigned mask = top_bits(refills);
    _mm256_storeu_si256(
        (void *)(words - sizeof(__m256i)),
        _mm256_permutevar8x32_epi32(queues->word, load_widened(lanes->packs[mask])));

    __m256i high =
        _mm256_sllv_epi32(queues->surplus, _mm256_sub_epi32(word_nbits, queues->surplus_nbits));
    queues->surplus_nbits = _mm256_andnot_si256(word_nbits, sum);
    __m256i low = _mm256_srlv_epi32(bits, queues->surplus_nbits);
    queues->word = choose(refills, _mm256_or_si256(high, low), queues->word);
    queues->surplus = _mm256_or_si256(_mm256_sllv_epi32(queues->surplus, nbits), bits);
    return words - 4 * (size_t)__builtin_popcount(mask);
}

static AVX2 void weave(const struct lanes *lanes, const uint32_t *unused_nbits, uint8_t *end)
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
        _mm256_storeu_si256((void *)(end - i * sizeof(__m256i)), queues[NGROUPS - i].word);
}

void lanes_use_avx2(struct lanes *lanes)
{
    for (unsigned mask = 0; mask < 1 << GROUP_NLANES; mask++) {
        unsigned nset = 0, first_packed = GROUP_NLANES - (unsigned)__builtin_popcount(mask);
        for (unsigned lane = 0; lane < GROUP_NLANES; lane++) {
            bool is_set = mask >> lane & 1;
            lanes->ranks[mask][lane] = (uint8_t)(is_set ? 0x80 | nset : lane - nset);
            lanes->packs[mask][is_set ? first_packed + nset : lane - nset] = (uint8_t)lane;
            nset += is_set;
        }
    }
    lanes->deal = deal;
    lanes->weave = weave;
}
#endif
