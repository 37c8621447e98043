/* Copies a stored block with AVX2. */
#include "base/compiler.h"

#ifdef HAVE_X86_KERNELS
#include "codec/decode/avx2.h"

#include "codec/shuffles.h"

enum {
    PREFETCH_NBYTES = 2048,
};

/* Sorts the windows in each half by byte, and then by lane. */
AVX2 static inline __m256i sort_by_byte(__m256i windows)
{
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

ALWAYS_INLINE void prefetch(const uint8_t *in, const uint8_t *out, size_t at, size_t nbytes)
{
    if (at + PREFETCH_NBYTES < nbytes) {
        for (size_t line = 0; line < ROUND_MAX_NBYTES; line += CACHE_LINE_NBYTES) {
            PREFETCH(in + at + PREFETCH_NBYTES + line);
            PREFETCH(out + at + PREFETCH_NBYTES + line);
        }
    }
}

/* In a block that starts the tile, only lane 0 has spare bits. The other lanes refill first, so
 * their words are adjacent, and each word is a whole window. */
static bool is_regular(const struct lanes *lanes, const int32_t order[TILE_NLANES])
{
    uint32_t spare_nbits = 0;
    for (size_t lane = 1; lane < TILE_NLANES; lane++)
        spare_nbits |= lanes->spare_nbits[lane];
    return spare_nbits == 0 && order[0] == TILE_NLANES - 1;
}

/* The words for eight lanes. A tile's first round comes before `words`, so words[-1] exists. */
AVX2 ALWAYS_INLINE __m256i load_words(const uint8_t *words, const int32_t *order, size_t lane,
                                      bool regular)
{
    if (!regular)
        return gather(words, order + lane);
    __m256i adjacent = load(words - WORD_NBYTES + lane * WORD_NBYTES);
    if (lane > 0)
        return adjacent;
    return _mm256_blend_epi32(adjacent,
                              splat((int)load_le32(words + ROUND_MAX_NBYTES - WORD_NBYTES)), 1);
}

AVX2 ALWAYS_INLINE void copy(struct lanes *lanes, const int32_t order[TILE_NLANES], uint8_t *out,
                             size_t nbytes, bool regular)
{
    __m256i older[NGROUPS], newer[NGROUPS], spare_nbits[NGROUPS];
#pragma GCC unroll 4
    for (size_t i = 0; i < NGROUPS; i++) {
        older[i] = load(lanes->older + i * GROUP_NLANES);
        newer[i] = load(lanes->newer + i * GROUP_NLANES);
        spare_nbits[i] = load(lanes->spare_nbits + i * GROUP_NLANES);
    }
    const uint8_t *in = lanes->next;
    for (size_t at = 0; at < nbytes; at += ROUND_MAX_NBYTES) {
        prefetch(in, out, at, nbytes);
        __m256i windows[NGROUPS];
#pragma GCC unroll 4
        for (size_t i = 0; i < NGROUPS; i++) {
            windows[i] = sort_by_byte(
                regular && i > 0 ? newer[i] : make_windows(older[i], newer[i], spare_nbits[i]));
            older[i] = newer[i];
            newer[i] = load_words(in + at, order, i * GROUP_NLANES, regular);
        }
        store_rounds(out + at, windows);
    }
    lanes->next += nbytes;
#pragma GCC unroll 4
    for (size_t i = 0; i < NGROUPS; i++) {
        store(lanes->older + i * GROUP_NLANES, older[i]);
        store(lanes->newer + i * GROUP_NLANES, newer[i]);
    }
}

AVX2 void avx2_copy_stored(struct lanes *lanes, const int32_t order[TILE_NLANES], uint8_t *out,
                           size_t nbytes)
{
    if (is_regular(lanes, order))
        copy(lanes, order, out, nbytes, true);
    else
        copy(lanes, order, out, nbytes, false);
}
#endif
