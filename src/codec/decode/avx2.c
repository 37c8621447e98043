/* The kernel for x86-64 with AVX2: eight lanes to a vector. */
#include "codec/decode/kernel.h"

#ifdef __x86_64__
#include <immintrin.h>

#include "codec/decode/copy.h"
#include "codec/decode/shuffles.h"

#define AVX2 __attribute__((target("avx2,bmi,bmi2,popcnt")))

enum {
    NGROUPS = TILE_NLANES / GROUP_NLANES
};

AVX2 static inline __m256i load(const void *from)
{
    return _mm256_loadu_si256(from);
}

AVX2 static inline void store(void *to, __m256i vector)
{
    _mm256_storeu_si256(to, vector);
}

AVX2 static inline __m256i splat(int value)
{
    return _mm256_set1_epi32(value);
}

AVX2 static inline size_t sign_mask(__m256i vector)
{
    return (unsigned)_mm256_movemask_ps(_mm256_castsi256_ps(vector));
}

AVX2 static inline __m256i where_negative(__m256i test, __m256i then, __m256i otherwise)
{
    return _mm256_castps_si256(_mm256_blendv_ps(
        _mm256_castsi256_ps(otherwise), _mm256_castsi256_ps(then), _mm256_castsi256_ps(test)));
}

AVX2 static inline __m256i make_windows(__m256i older, __m256i newer, __m256i spare_nbits)
{
    __m256i used_nbits = _mm256_sub_epi32(splat(WORD_NBITS), spare_nbits);
    return _mm256_srlv_epi32(older, used_nbits) | _mm256_sllv_epi32(newer, spare_nbits);
}

AVX2 static inline __m256i look_up(const uint32_t *origin, __m256i indices)
{
    return _mm256_mask_i32gather_epi32(_mm256_setzero_si256(), (const int *)origin, indices,
                                       splat(-1), 4);
}

AVX2 static inline __m256i step_nbits(__m256i entries)
{
    const __m256i third_bytes = _mm256_setr_epi32(-256 + 2, -256 + 6, -256 + 10, -256 + 14,
                                                  -256 + 2, -256 + 6, -256 + 10, -256 + 14);
    return _mm256_shuffle_epi8(entries, third_bytes);
}

AVX2 static inline bool any_special(__m256i entries)
{
    return _mm256_movemask_epi8(entries) & 0x44444444;
}

struct group {
    __m256i windows, entries, owing_lanes;
    size_t owing;
};

AVX2 static inline void prepare(struct group *group, const uint32_t *origin, __m256i windows,
                                __m256i owing_lanes)
{
    __m256i indices =
        (windows & splat(TABLE_INDEX_MASK)) | (owing_lanes & splat(TABLE_DISTANCE_INDEX));
    group->windows = windows;
    group->owing_lanes = owing_lanes;
    group->entries = look_up(origin, indices);
}

AVX2 static inline __m256i follow_links(const uint32_t *origin, __m256i entries, __m256i windows)
{
    __m256i is_link = _mm256_cmpeq_epi32(entries & splat(ENTRY_KIND), splat(ENTRY_LINK));
    __m256i nbits = step_nbits(entries) & splat(31);
    __m256i steps = _mm256_andnot_si256(_mm256_sllv_epi32(splat(-1), nbits), windows);
    __m256i values = _mm256_add_epi32(
        entries, _mm256_srlv_epi32(steps, _mm256_srli_epi32(entries, ENTRY_CODEWORD_SHIFT)));
    return where_negative(is_link, look_up(origin, values & is_link & splat(0xFFFF)), entries);
}

AVX2 static struct turn decode_symbols(struct lanes *lanes, const struct table *table,
                                       struct queue *queue, uint32_t owing)
{
    const uint32_t *origin = table_origin(table);
    struct group groups[NGROUPS];
    for (size_t g = 0; g < NGROUPS; g++) {
        size_t lane = g * GROUP_NLANES;
        groups[g].owing = owing >> lane & 0xFF;
        __m256i windows = make_windows(load(lanes->older + lane), load(lanes->newer + lane),
                                       load(lanes->spare_nbits + lane));
        prepare(&groups[g], origin, windows, load(shuffles.select[groups[g].owing]));
    }
    const uint8_t *next = lanes->next;
    const uint8_t *last = lanes->end - 32;
    size_t nliterals = queue->nliterals, nlengths = queue->nlengths, ndistances = queue->ndistances;
    size_t stop = 0;

    while (nliterals < QUEUE_NLITERALS && nlengths < QUEUE_NMATCHES) {
#pragma GCC unroll 4
        for (size_t g = 0; g < NGROUPS; g++) {
            struct group *group = &groups[g];
            size_t lane = g * GROUP_NLANES;
            __m256i entries = group->entries, windows = group->windows;
            if (RARELY(any_special(entries))) {
                entries = follow_links(origin, entries, windows);
                if (any_special(entries)) {
                    stop = lane;
                    goto done;
                }
            }
            if (RARELY(next > last)) {
                stop = lane;
                goto done;
            }

            __m256i nbits = step_nbits(entries);
            __m256i spare = _mm256_sub_epi32(load(lanes->spare_nbits + lane), nbits);
            size_t refills = sign_mask(spare);
            __m256i words = _mm256_permutevar8x32_epi32(load(next), load(shuffles.rank[refills]));
            next += 4 * _mm_popcnt_u64(refills);
            __m256i newer = load(lanes->newer + lane);
            __m256i older = where_negative(spare, newer, load(lanes->older + lane));
            newer = where_negative(spare, words, newer);
            spare &= splat(31);
            store(lanes->older + lane, older);
            store(lanes->newer + lane, newer);
            store(lanes->spare_nbits + lane, spare);

            __m256i steps = _mm256_andnot_si256(_mm256_sllv_epi32(splat(-1), nbits), windows);
            __m256i values = _mm256_add_epi32(
                entries,
                _mm256_srlv_epi32(steps, _mm256_srli_epi32(entries, ENTRY_CODEWORD_SHIFT)));
            size_t literals = sign_mask(entries);
            size_t lengths = literals ^ group->owing ^ 0xFF;
            __m256i length_lanes = load(shuffles.select[lengths]);

            store(queue->distances + ndistances,
                  _mm256_permutevar8x32_epi32(values, group->owing_lanes));
            ndistances += _mm_popcnt_u64(group->owing);
            group->owing = lengths;
            prepare(group, origin, make_windows(older, newer, spare), length_lanes);

            __m256i before = _mm256_add_epi16(load(shuffles.rank[literals]),
                                              _mm256_set1_epi16((short)nliterals));
            store(queue->lengths + nlengths,
                  _mm256_permutevar8x32_epi32(_mm256_blend_epi16(values, before, 0xAA),
                                              length_lanes));
            nlengths += _mm_popcnt_u64(lengths);

            __m256i low = _mm256_shuffle_epi8(entries, splat(0x0C080400));
            __m128i bytes =
                _mm_blend_epi32(_mm256_castsi256_si128(low), _mm256_extracti128_si256(low, 1), 2);
            _mm_storel_epi64(
                (void *)(queue->literals + nliterals),
                _mm_shuffle_epi8(bytes,
                                 _mm_loadu_si128((const void *)shuffles.select_bytes[literals])));
            nliterals += _mm_popcnt_u64(literals);
        }
    }
done:
    lanes->next = next;
    queue->nliterals = nliterals;
    queue->nlengths = nlengths;
    queue->ndistances = ndistances;
    owing = 0;
    for (size_t g = 0; g < NGROUPS; g++)
        owing |= groups[g].owing << g * GROUP_NLANES;
    return (struct turn){stop, owing};
}

AVX2 static inline void move_chunk(uint8_t *to, const uint8_t *from)
{
    store(to, load(from));
}

AVX2 static inline void repeat(uint8_t *to, const uint8_t *end, size_t period)
{
    __m256i pattern;
    if (RARELY(period > 16))
        pattern = load(to - period);
    else
        pattern = _mm256_shuffle_epi8(
            _mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)(to - period))),
            load(shuffles.period[period]));
    size_t step = shuffles.period_step[period];
    do {
        store(to, pattern);
        to += step;
    } while (to < end);
}

AVX2 static void copy_matches(const struct queue *queue, struct queue_cursor *cursor,
                              struct output *output)
{
    copy_matches_with(move_chunk, repeat, queue, cursor, output);
}

const struct kernel avx2_kernel = {decode_symbols, copy_matches};
#endif
