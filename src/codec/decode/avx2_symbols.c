/* Decodes the lanes eight at a time, with AVX2. */
#ifdef __x86_64__
#include "codec/decode/avx2.h"

#include "codec/shuffles.h"

/* Eight lanes. Their windows stand in for the older words. */
struct group {
    __m256i windows, newer, spare_nbits;
    int32_t indices[GROUP_NLANES]; /* of the windows' entries */
};

/* The cursors, kept apart from the lanes and the queue so that they stay in registers. */
struct cursors {
    const uint8_t *word;
    size_t nliterals;
    struct queued *length, *distance;
};

AVX2 static inline bool any_special(__m256i entries)
{
    return _mm256_movemask_epi8(entries) & 0x44444444;
}

/* The third byte of each entry, which is its step if it is not special. */
AVX2 static inline __m256i step_nbits(__m256i entries)
{
    __m128i third_bytes = _mm_setr_epi32(~0xFF | 2, ~0xFF | 6, ~0xFF | 10, ~0xFF | 14);
    return _mm256_shuffle_epi8(entries, _mm256_setr_m128i(third_bytes, third_bytes));
}

/* As entry_value, in the low half of each element. */
AVX2 static inline __m256i entry_values(__m256i entries, __m256i nbits, __m256i windows)
{
    __m256i steps = _mm256_andnot_si256(_mm256_sllv_epi32(splat(-1), nbits), windows);
    return add(entries, _mm256_srlv_epi32(steps, _mm256_srli_epi32(entries, ENTRY_CODEWORD_SHIFT)));
}

AVX2 static inline void set_indices(struct group *group, size_t owing)
{
    /* In a lane that owes, the sign has spread to the three upper bytes. */
    _Static_assert(TABLE_DISTANCE_INDEX == ~0xFF, "the distance root is indexed by a byte");
    __m256i index_bits = _mm256_cmpeq_epi8(widen_row(&shuffles.signed_pack[owing]), splat(-1));
    store(group->indices, (group->windows & splat(TABLE_INDEX_MASK)) | index_bits);
}

AVX2 static inline __m256i follow_links(const uint32_t *origin, struct group *group,
                                        __m256i entries)
{
    __m256i is_link = _mm256_cmpeq_epi32(entries & splat(ENTRY_KIND), splat(ENTRY_LINK));
    __m256i targets = entry_values(entries, step_nbits(entries) & splat(31), group->windows);
    store(group->indices, where_negative(is_link, targets & splat(0xFFFF), load(group->indices)));
    return gather(origin, group->indices);
}

/* As lanes_skip. A shift by a negative count gives zero, so the word that a refill replaces shows
 * in the window only where there is a refill, or where it is the whole window anyway. */
AVX2 static inline void skip(struct group *group, __m256i nbits, struct cursors *at)
{
    __m256i spare_nbits = subtract(group->spare_nbits, nbits);
    size_t refills = sign_mask(spare_nbits);
    __m256i words = permute(load(at->word), widen_row(&shuffles.deal[refills]));
    at->word += WORD_NBYTES * _mm_popcnt_u64(refills);

    __m256i rest = _mm256_srlv_epi32(group->windows, nbits) |
                   _mm256_srlv_epi32(group->newer, subtract(nbits, group->spare_nbits));
    group->newer = where_negative(spare_nbits, words, group->newer);
    group->spare_nbits = spare_nbits & splat(WORD_NBITS - 1);
    group->windows = rest | _mm256_sllv_epi32(group->newer, group->spare_nbits);
}

AVX2 static inline void append(struct queued **to, __m256i items, size_t mask)
{
    store(*to, permute(items, widen_row(&shuffles.signed_pack[mask])));
    *to += _mm_popcnt_u64(mask);
}

/* Sets the high half of each element to the number of literals before its lane. */
AVX2 static inline __m256i with_nliterals(__m256i values, size_t literals, size_t nliterals)
{
    __m256i to_high_halves =
        _mm256_slli_epi32(_mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7), 16) | splat(~0xFF0000);
    __m256i ranks =
        _mm256_shuffle_epi8(_mm256_set1_epi64x(shuffles.deal[literals]), to_high_halves);
    __m256i counts = _mm256_add_epi16(ranks, _mm256_set1_epi16((short)nliterals));
    return _mm256_blend_epi16(values, counts, 0xAA);
}

AVX2 static inline void store_literals(uint8_t *to, __m256i entries, size_t literals)
{
    __m256i halves = _mm256_shuffle_epi8(entries, splat(0x0C080400));
    __m128i bytes =
        _mm_blend_epi32(_mm256_castsi256_si128(halves), _mm256_extracti128_si256(halves, 1), 2);
    _mm_storel_epi64((void *)to, _mm_shuffle_epi8(bytes, load_row(&shuffles.pack[literals])));
}

/* Takes a step on each lane. No entry is special. Returns which lanes now owe a distance. */
AVX2 ALWAYS_INLINE size_t take_steps(struct group *group, __m256i entries, size_t owing,
                                     struct queue *queue, struct cursors *at)
{
    size_t literals = sign_mask(entries);
    size_t lengths = (literals | owing) ^ (GROUP_NMASKS - 1);
    __m256i nbits = step_nbits(entries);
    __m256i values = entry_values(entries, nbits, group->windows);
    skip(group, nbits, at);

    append(&at->distance, values, owing);
    store_literals(queue->literals + at->nliterals, entries, literals);
    append(&at->length, with_nliterals(values, literals, at->nliterals), lengths);
    at->nliterals += _mm_popcnt_u64(literals);
    set_indices(group, lengths);
    return lengths;
}

AVX2 static inline void load_group(struct group *group, const struct lanes *lanes, size_t lane,
                                   size_t owing)
{
    group->newer = load(lanes->newer + lane);
    group->spare_nbits = load(lanes->spare_nbits + lane);
    group->windows = make_windows(load(lanes->older + lane), group->newer, group->spare_nbits);
    set_indices(group, owing);
}

AVX2 static inline void save_group(const struct group *group, struct lanes *lanes, size_t lane)
{
    __m256i used_nbits = subtract(splat(WORD_NBITS), group->spare_nbits);
    store(lanes->older + lane, _mm256_sllv_epi32(group->windows, used_nbits));
    store(lanes->newer + lane, group->newer);
    store(lanes->spare_nbits + lane, group->spare_nbits);
}

AVX2 struct turn avx2_decode_symbols(struct lanes *lanes, const struct table *table,
                                     struct queue *queue, uint32_t owing, struct output ahead)
{
    const uint32_t *origin = table_origin(table);
    struct group groups[NGROUPS];
    size_t owings[NGROUPS];
#pragma GCC unroll 4
    for (size_t i = 0; i < NGROUPS; i++) {
        owings[i] = (owing >> i * GROUP_NLANES) % GROUP_NMASKS;
        load_group(&groups[i], lanes, i * GROUP_NLANES, owings[i]);
    }
    struct cursors at = {lanes->next, queue->nliterals, queue->lengths + queue->nlengths,
                         queue->distances + queue->ndistances};
    const uint8_t *last_words = lanes->end - GROUP_NLANES * WORD_NBYTES;

    /* Entries are loaded a group ahead, so that they are ready when their turn comes. */
    __m256i upcoming = gather(origin, groups[0].indices);
    size_t i = NGROUPS;
    while (i == NGROUPS && at.nliterals < QUEUE_NLITERALS &&
           at.length < queue->lengths + QUEUE_NMATCHES) {
        output_prefetch(&ahead);
#pragma GCC unroll 4
        for (i = 0; i < NGROUPS; i++) {
            __m256i entries = upcoming;
            if (RARELY(any_special(entries)) || RARELY(at.word > last_words)) {
                entries = follow_links(origin, &groups[i], entries);
                if (any_special(entries) || at.word > last_words)
                    break;
            }
            upcoming = gather(origin, groups[(i + 1) % NGROUPS].indices);
            owings[i] = take_steps(&groups[i], entries, owings[i], queue, &at);
        }
    }

    struct turn turn = {i % NGROUPS * GROUP_NLANES, 0};
#pragma GCC unroll 4
    for (i = 0; i < NGROUPS; i++) {
        turn.owing |= owings[i] << i * GROUP_NLANES;
        save_group(&groups[i], lanes, i * GROUP_NLANES);
    }
    lanes->next = at.word;
    queue->nliterals = at.nliterals;
    queue->nlengths = (size_t)(at.length - queue->lengths);
    queue->ndistances = (size_t)(at.distance - queue->distances);
    return turn;
}
#endif
