/* Copies a stored block with AVX2. */
#ifdef __x86_64__
#include "codec/decode/avx2.h"

#include "codec/decode/shuffles.h"

enum {
    PREFETCH_NBYTES = 2048,
};

struct group {
    __m256i older, newer, spare_nbits;
    const int32_t *order;
    bool in_order; /* its words are adjacent, as most are in a block that starts the tile */
};

/* Returns the windows, sorted in each half by byte and then by lane, and refills every lane. */
AVX2 static inline __m256i take_windows(struct group *group, const uint8_t *words)
{
    __m256i windows = make_windows(group->older, group->newer, group->spare_nbits);
    group->older = group->newer;
    group->newer =
        group->in_order ? load(words + group->order[0] * WORD_NBYTES) : gather(words, group->order);
    __m128i by_byte = _mm_setr_epi8(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15);
    return _mm256_shuffle_epi8(windows, _mm256_setr_m128i(by_byte, by_byte));
}

/* Finishes the transposition, and writes four rounds. */
AVX2 static inline void store_rounds(uint8_t *out, const __m256i windows[NGROUPS])
{
    __m256i early_low = _mm256_unpacklo_epi32(windows[0], windows[1]);
    __m256i early_high = _mm256_unpacklo_epi32(windows[2], windows[3]);
    __m256i late_low = _mm256_unpackhi_epi32(windows[0], windows[1]);
    __m256i late_high = _mm256_unpackhi_epi32(windows[2], windows[3]);
    __m256i by_lane = _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7);
    store(out, permute(_mm256_unpacklo_epi64(early_low, early_high), by_lane));
    store(out + 32, permute(_mm256_unpackhi_epi64(early_low, early_high), by_lane));
    store(out + 64, permute(_mm256_unpacklo_epi64(late_low, late_high), by_lane));
    store(out + 96, permute(_mm256_unpackhi_epi64(late_low, late_high), by_lane));
}

AVX2 void avx2_copy_stored(struct lanes *lanes, const int32_t order[TILE_NLANES], uint8_t *out,
                           size_t nbytes)
{
    struct group groups[NGROUPS];
    for (size_t i = 0, lane = 0; i < NGROUPS; i++, lane += GROUP_NLANES) {
        __m256i adjacent = add(splat(order[lane]), _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
        groups[i] = (struct group){
            .older = load(lanes->older + lane),
            .newer = load(lanes->newer + lane),
            .spare_nbits = load(lanes->spare_nbits + lane),
            .order = order + lane,
            .in_order = _mm256_testz_si256(adjacent ^ load(order + lane), splat(-1)),
        };
    }
    const uint8_t *in = lanes->next;
    for (size_t at = 0; at < nbytes; at += ROUND_MAX_NBYTES) {
        if (at + PREFETCH_NBYTES < nbytes) {
            for (size_t line = 0; line < ROUND_MAX_NBYTES; line += CACHE_LINE_NBYTES) {
                __builtin_prefetch(in + at + PREFETCH_NBYTES + line);
                __builtin_prefetch(out + at + PREFETCH_NBYTES + line);
            }
        }
        __m256i windows[NGROUPS];
#pragma GCC unroll 4
        for (size_t i = 0; i < NGROUPS; i++)
            windows[i] = take_windows(&groups[i], in + at);
        store_rounds(out + at, windows);
    }
    lanes->next += nbytes;
    for (size_t i = 0; i < NGROUPS; i++) {
        store(lanes->older + i * GROUP_NLANES, groups[i].older);
        store(lanes->newer + i * GROUP_NLANES, groups[i].newer);
    }
}
#endif
