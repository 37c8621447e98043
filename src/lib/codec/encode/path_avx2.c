/* The optimal parser's AVX2 kernel. One vector of 16-bit elements has all the near lengths, from
 * the longest down. */
#ifdef __x86_64__
#include <stdalign.h>

#include "codec/avx2.h"
#include "codec/encode/path.h"

enum {
    BIAS = 0x8000, /* the instruction that finds the least element takes them as unsigned */
};

#define SIX_ONES 0xFFFF, 0xFFFF, 0xFFFF, 0xFFFF, 0xFFFF, 0xFFFF

/* All ones for each near length that the match falls short of. */
AVX2 static inline __m256i beyond(const struct match *match)
{
    alignas(32) static const uint16_t edge[MATCH_MAX_LISTED_NBYTES + NEAR_NLENGTHS] = {
        SIX_ONES, SIX_ONES, SIX_ONES};
    return load(edge + match->length);
}

/* `ahead` has, modulo 16 bits, the untagged key of the position that each length leads to. */
AVX2 static inline __m256i step_back(__m256i ahead, int32_t third_key)
{
    return _mm256_alignr_epi8(_mm256_permute2x128_si256(ahead, splat16(third_key), 0x21), ahead, 2);
}

AVX2 static inline __m256i take_cheaper(__m256i cheapest, const struct prices *prices,
                                        const struct match *match)
{
    return _mm256_min_epu16(cheapest,
                            splat16(prices->distance_keys[match->distance_symbol]) | beyond(match));
}

/* `other_keys` has all of each length's key but its distance's. */
AVX2 ALWAYS_INLINE int32_t relax_near(const struct prices *prices, const struct matches *matches,
                                      bool has_more, size_t at, __m256i other_keys)
{
    const struct match *first = matches->first[at];
    __m256i cheapest = splat16(prices->distance_keys[first->distance_symbol]);
#pragma GCC unroll MATCHES_NFIRST
    for (unsigned i = 1; i < MATCHES_NFIRST; i++)
        cheapest = take_cheaper(cheapest, prices, first + i);
    if (has_more) {
        for (struct match_range more = matches_more(matches, at); more.begin < more.end;)
            cheapest = take_cheaper(cheapest, prices, more.begin++);
    }
    __m256i keys = _mm256_add_epi16(cheapest, other_keys) | beyond(first);
    __m128i halves = _mm_min_epu16(_mm256_castsi256_si128(keys), _mm256_extracti128_si256(keys, 1));
    return (uint16_t)_mm_cvtsi128_si32(_mm_minpos_epu16(halves)) - BIAS;
}

AVX2 ALWAYS_INLINE void relax(struct path_nodes *restrict nodes, const struct matches *matches,
                              const struct stretch *stretch, bool has_more, bool skips_literals)
{
    const int32_t *later_keys = nodes->keys + stretch->end;
    struct next_keys next = next_keys_at(later_keys);
    __m256i ahead = splat16(0), length_keys = splat16(0);
    for (unsigned length = NEAR_MAX_NBYTES; length >= MIN_MATCH_NBYTES; length--)
        length_keys = step_back(length_keys, near_length_key(&stretch->prices, length) + BIAS);
    for (size_t i = NEAR_MAX_NBYTES; i-- > MIN_MATCH_NBYTES;)
        ahead = step_back(ahead, untagged(later_keys[i]));

#pragma GCC unroll 3
    for (size_t at = stretch->end, start = stretch->start; at-- > start;) {
        ahead = step_back(ahead, next.third);
        if (skips_literals && has_no_match(matches, at)) {
            next = step_by_literal(nodes, stretch, at, next);
            continue;
        }
        __m256i keys = _mm256_add_epi16(ahead, _mm256_sub_epi16(length_keys, splat16(next.third)));
        int32_t key = relax_near(&stretch->prices, matches, has_more, at, keys);
        next = step_by_best(nodes, matches, stretch, has_more, at, next, key);
    }
}

AVX2 void path_relax_avx2(struct path_nodes *restrict nodes, const struct matches *matches,
                          const struct stretch *stretch)
{
    RELAX_WITH(relax, nodes, matches, stretch);
}
#endif
