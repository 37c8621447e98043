/* The kernel for x86-64 with AVX2. */
#include "codec/filter/kernel.h"

#ifdef HAVE_X86_KERNELS
#include "codec/avx2.h"

enum {
    HALF_NBYTES = 16,
    BOTH_NBYTES = 32,
};

AVX2 ALWAYS_INLINE __m256i in_both_halves(u8x16 half)
{
    return _mm256_broadcastsi128_si256(load_narrow(&half));
}

AVX2 ALWAYS_INLINE __m256i load_halves(const uint8_t *low, const uint8_t *high)
{
    return _mm256_inserti128_si256(_mm256_castsi128_si256(load_narrow(low)), load_narrow(high), 1);
}

AVX2 ALWAYS_INLINE void store_half(uint8_t *to, __m256i vector, bool is_high)
{
    store_narrow(to,
                 is_high ? _mm256_extracti128_si256(vector, 1) : _mm256_castsi256_si128(vector));
}

/* As the portable kernel's, on 16 records in the low halves and the next 16 in the high ones. */
AVX2 ALWAYS_INLINE void interleave(size_t nrows, __m256i rows[], int ntimes)
{
    UNROLL_ONCE_INLINED
    for (int time = 0; time < ntimes; time++) {
        __m256i old[HALF_NBYTES];
        UNROLL_ONCE_INLINED
        for (size_t i = 0; i < nrows; i++)
            old[i] = rows[i];
        UNROLL_ONCE_INLINED
        for (size_t i = 0; i < nrows / 2; i++) {
            rows[2 * i] = _mm256_unpacklo_epi8(old[i], old[i + nrows / 2]);
            rows[2 * i + 1] = _mm256_unpackhi_epi8(old[i], old[i + nrows / 2]);
        }
    }
}

/* Records that are smaller than the band are moved with some bytes of those after them. */
static size_t spare_nrecords(size_t nrows, size_t nplanes)
{
    return nplanes < nrows ? 2 : 0;
}

AVX2 ALWAYS_INLINE size_t split_planes(size_t nrows, struct records all, size_t first, size_t count,
                                       const uint8_t *from, uint8_t *split)
{
    size_t nplanes = all.steps->record_nbytes, done = 0;
    size_t row_nbytes = HALF_NBYTES / nrows * nplanes;
    __m256i spacing = in_both_halves(controls_for_spacing(min_u64(nplanes, nrows), nrows));
    for (; done + BOTH_NBYTES + spare_nrecords(nrows, nplanes) <= count; done += BOTH_NBYTES) {
        for (size_t band = 0; band < nplanes; band += nrows) {
            size_t plane = band_first_plane(band, nrows, nplanes);
            const uint8_t *low = from + done * nplanes + plane, *high = low + HALF_NBYTES * nplanes;
            __m256i rows[HALF_NBYTES];
            UNROLL_ONCE_INLINED
            for (size_t i = 0; i < nrows; i++) {
                rows[i] = load_halves(low + i * row_nbytes, high + i * row_nbytes);
                if (nrows == 4 || nrows == 8)
                    rows[i] = _mm256_shuffle_epi8(rows[i], spacing);
            }
            interleave(nrows, rows, 4);
            UNROLL_ONCE_INLINED
            for (size_t i = 0; i < nrows; i++) {
                if (i < nplanes)
                    store(split + (plane + i) * all.nrecords + first + done, rows[i]);
            }
        }
    }
    return done;
}

AVX2 size_t avx2_split(struct records all, size_t first, size_t count, const uint8_t *from,
                       uint8_t *split)
{
    if (all.steps->field_ends)
        return portable_split(all, first, count, from, split);
    return FOR_BAND_SIZE(all.steps->record_nbytes, split_planes, all, first, count, from, split);
}

AVX2 ALWAYS_INLINE size_t merge_planes(size_t nrows, struct records all, const uint8_t *split,
                                       uint8_t *to)
{
    size_t nplanes = all.steps->record_nbytes, done = 0;
    size_t row_nbytes = HALF_NBYTES / nrows * nplanes;
    __m256i spacing = in_both_halves(controls_for_spacing(nrows, min_u64(nplanes, nrows)));
    for (; done + BOTH_NBYTES + spare_nrecords(nrows, nplanes) <= all.nrecords;
         done += BOTH_NBYTES) {
        for (size_t band = 0; band < nplanes; band += nrows) {
            size_t plane = band_first_plane(band, nrows, nplanes);
            __m256i rows[HALF_NBYTES];
            UNROLL_ONCE_INLINED
            for (size_t i = 0; i < nrows; i++)
                rows[i] = load(split + (i < nplanes ? plane + i : 0) * all.nrecords + done);
            interleave(nrows, rows, trailing_zeros(nrows));
            uint8_t *records = to + done * nplanes + plane;
            UNROLL_ONCE_INLINED
            for (size_t i = 0; i < 2 * nrows; i++) {
                if (i < nrows && (nrows == 4 || nrows == 8))
                    rows[i] = _mm256_shuffle_epi8(rows[i], spacing);
                store_half(records + i * row_nbytes, rows[i % nrows], i >= nrows);
            }
        }
    }
    return done;
}

AVX2 static size_t merge_fields(struct records all, const uint8_t *split, uint8_t *to)
{
    enum {
        NROWS = 4
    };
    struct merge_controls controls;
    controls_for_merge(all, split, &controls);
    size_t half_nbytes = controls.nrecords * all.steps->record_nbytes;
    size_t step = 2 * NROWS * controls.nrecords, done = 0;
    for (; done + step + HALF_NBYTES <= all.nrecords; done += step) {
        __m256i rows[NROWS] = {0};
        for (size_t f = 0; f < controls.nfields; f++) {
            const struct field_control *field = &controls.fields[f];
            const uint8_t *values = field->values + done * field->nbytes;
            size_t stride = controls.nrecords * field->nbytes;
            __m256i places = in_both_halves(field->places);
#pragma GCC unroll 4
            for (size_t i = 0; i < NROWS; i++, values += 2 * stride)
                rows[i] = bit_or(rows[i],
                                 _mm256_shuffle_epi8(load_halves(values, values + stride), places));
        }
#pragma GCC unroll 8
        for (size_t i = 0; i < 2 * NROWS; i++, to += half_nbytes)
            store_half(to, rows[i / 2], i % 2);
    }
    return done;
}

AVX2 size_t avx2_merge(struct records all, const uint8_t *split, uint8_t *to)
{
    if (all.steps->field_ends)
        return merge_fields(all, split, to);
    return FOR_BAND_SIZE(all.steps->record_nbytes, merge_planes, all, split, to);
}

AVX2 ALWAYS_INLINE __m256i add_words(size_t word_nbytes, __m256i a, __m256i b)
{
    return word_nbytes == 1   ? _mm256_add_epi8(a, b)
           : word_nbytes == 2 ? _mm256_add_epi16(a, b)
                              : _mm256_add_epi32(a, b);
}

/* The running totals stay in a register, since a load of what was just stored would stall. */
AVX2 ALWAYS_INLINE void sum_near(size_t word_nbytes, struct sum sum)
{
    struct sum_controls controls = controls_for_sum(sum.distance);
    __m256i shifts[ARRAY_LENGTH(controls.shifts)];
    for (size_t i = 0; i < ARRAY_LENGTH(shifts); i++)
        shifts[i] = in_both_halves(controls.shifts[i]);
    __m256i to_high_half = in_both_halves(controls.carries[0]), carries = load(controls.carries);
    __m256i unbias = in_both_halves(words_splat(word_nbytes, -sum.bias));
    __m256i last_half = _mm256_setzero_si256();
    size_t at = 0;
    for (; at + BOTH_NBYTES <= sum.nbytes; at += BOTH_NBYTES) {
        __m256i totals = add_words(word_nbytes, load(sum.from + at), unbias);
#pragma GCC unroll 4
        for (int i = 0; i < 4; i++) {
            if (i < controls.nshifts)
                totals = add_words(word_nbytes, totals, _mm256_shuffle_epi8(totals, shifts[i]));
        }
        __m256i low_above_zeros = _mm256_permute2x128_si256(totals, totals, 0x08);
        totals = add_words(word_nbytes, totals, _mm256_shuffle_epi8(low_above_zeros, to_high_half));
        totals = add_words(word_nbytes, totals, _mm256_shuffle_epi8(last_half, carries));
        store(sum.to + at, totals);
        last_half = _mm256_permute2x128_si256(totals, totals, 0x11);
    }
    sum_singly(sum, at, sum.nbytes);
}

AVX2 ALWAYS_INLINE void sum_far(size_t word_nbytes, struct sum sum)
{
    __m256i unbias = in_both_halves(words_splat(word_nbytes, -sum.bias));
    size_t at = 0, first_nbytes = min_u64(sum.distance, sum.nbytes);
    for (; at + BOTH_NBYTES <= first_nbytes; at += BOTH_NBYTES)
        store(sum.to + at, add_words(word_nbytes, load(sum.from + at), unbias));
    size_t start = min_u64(round_up(first_nbytes, BOTH_NBYTES), sum.nbytes);
    sum_singly(sum, at, start);
    at = start;
#pragma GCC unroll 4
    for (size_t left = (sum.nbytes - at) / BOTH_NBYTES; left > 0; left--, at += BOTH_NBYTES) {
        __m256i deltas = add_words(word_nbytes, load(sum.from + at), unbias);
        store(sum.to + at, add_words(word_nbytes, deltas, load(sum.to + at - sum.distance)));
    }
    sum_singly(sum, at, sum.nbytes);
}

AVX2 void avx2_sum(struct sum sum)
{
    if (sum.distance <= HALF_NBYTES)
        FOR_WORD_SIZE(sum.word_nbytes, sum_near, sum);
    else if (sum.distance % BOTH_NBYTES == 0 || sum.distance >= 2 * SUM_SETTLED_NBYTES)
        FOR_WORD_SIZE(sum.word_nbytes, sum_far, sum);
    else
        portable_sum(sum);
}

#endif
