/* Decodes the lanes eight at a time, with AVX2. */
#ifdef __x86_64__
#include "codec/decode/avx2.h"

#include "codec/decode/avx2_burst.h"
#include "codec/decode/avx2_group.h"

/* All that the steps change, kept apart from the lanes so that it can stay in registers. */
struct state {
    struct group groups[NGROUPS];
    size_t owings[NGROUPS];
    __m256i upcoming; /* the next group's entries, loaded early to be ready for its turn */
    const uint8_t *word, *last_words;

    /* Each distance moves both of the burst's cursors back by one value: its own, and that of the
     * slots, which otherwise keeps pace with the lanes. */
    uint8_t *round, *end;
    ptrdiff_t back;
};

/* Hides where a vector came from. Else gcc carries a copy of it round the loop for each type that
 * it is cast to, and runs out of registers. */
AVX2 static inline __m256i opaque(__m256i vector)
{
    KEEP_IN_VECTOR(vector);
    return vector;
}

/* Above its low byte, `owes` is all ones for a lane that owes a distance, and else zero. */
AVX2 static inline __m256i table_indices(__m256i windows, __m256i owes)
{
    return (windows & splat(TABLE_INDEX_MASK)) | (owes & splat(TABLE_DISTANCE_INDEX));
}

AVX2 static inline __m256i follow_links(const uint32_t *origin, __m256i entries, __m256i windows)
{
    __m256i is_link = _mm256_cmpeq_epi32(entries & splat(ENTRY_KIND), splat(ENTRY_LINK));
    __m256i targets = entry_values(entries & splat(~ENTRY_KIND), windows);
    int32_t indices[GROUP_NLANES];
    store(indices, targets & splat(0xFFFF) & is_link);
    return where_negative(is_link, gather(origin, indices), entries);
}

/* Takes a step on each lane of group i. No entry is special. */
AVX2 ALWAYS_INLINE void take_steps(struct state *state, size_t i, const uint32_t *origin,
                                   int32_t indices[NGROUPS][GROUP_NLANES], __m256i entries,
                                   bool were_linked)
{
    /* A root's step leaves enough of the window, so the next look-up need not wait for a refill. */
    struct group *group = &state->groups[i];
    __m256i nbits = step_nbits(entries), owes = top_bytes(entries);
    if (!were_linked)
        store(indices[i], table_indices(_mm256_srlv_epi32(group->windows, nbits), owes));
    state->upcoming = opaque(gather(origin, indices[(i + 1) % NGROUPS]));

    __m256i values = entry_values(entries, group->windows);
    group->newer = opaque(group->newer);
    skip(group, nbits, &state->word);
    if (were_linked)
        store(indices[i], table_indices(group->windows, owes));

    values = permute(values, widen_row(&shuffles.part[state->owings[i]]));
    store(state->round + state->back + i * sizeof values, values);
    store(state->end + state->back - sizeof values, values);
    state->back -= (ptrdiff_t)words_nbytes(state->owings[i]);
    state->owings[i] = sign_mask(entries);
}

/* Returns false where a kernel must stop. */
AVX2 ALWAYS_INLINE bool try_steps(struct state *state, size_t i, const uint32_t *origin,
                                  int32_t indices[NGROUPS][GROUP_NLANES])
{
    __m256i entries = state->upcoming;
    if (RARELY(state->word > state->last_words))
        return false;
    if (!RARELY(any_special(entries))) {
        take_steps(state, i, origin, indices, opaque(entries), false);
        return true;
    }
    entries = follow_links(origin, opaque(entries), opaque(state->groups[i].windows));
    if (any_special(entries))
        return false;
    take_steps(state, i, origin, indices, opaque(entries), true);
    return true;
}

/* Returns how many groups took their steps. */
AVX2 ALWAYS_INLINE unsigned take_round(struct state *state, const uint32_t *origin,
                                       int32_t indices[NGROUPS][GROUP_NLANES])
{
    if (!try_steps(state, 0, origin, indices))
        return 0;
    if (!try_steps(state, 1, origin, indices))
        return 1;
    if (!try_steps(state, 2, origin, indices))
        return 2;
    return try_steps(state, 3, origin, indices) ? NGROUPS : 3;
}

/* All ones in the mask's lanes. */
AVX2 static inline __m256i spread(size_t mask)
{
    __m256i to_signs = _mm256_setr_epi32(31, 30, 29, 28, 27, 26, 25, 24);
    return _mm256_srai_epi32(_mm256_sllv_epi32(splat((int)mask), to_signs), 31);
}

AVX2 NEVER_INLINE struct turn take_burst(struct lanes *lanes, const uint32_t *origin,
                                         struct burst *burst, uint32_t owing, const uint8_t *ahead)
{
    struct state state;
    alignas(32) int32_t indices[NGROUPS][GROUP_NLANES];
#pragma GCC unroll 4
    for (size_t i = 0; i < NGROUPS; i++) {
        state.groups[i] = load_group(lanes, i * GROUP_NLANES);
        state.owings[i] = (owing >> i * GROUP_NLANES) % GROUP_NMASKS;
        store(indices[i], table_indices(state.groups[i].windows, spread(state.owings[i])));
    }
    state.upcoming = gather(origin, indices[0]);
    state.word = lanes->next;
    state.last_words = lanes->end - sizeof(__m256i);
    state.round = (uint8_t *)burst->values;
    state.end = (uint8_t *)(burst->values + BURST_NVALUES);
    state.back = 0;

    unsigned ngroups;
    do {
        _Static_assert(PREFETCH_ROUND_NBYTES == sizeof(uint32_t[TILE_NLANES]), "they keep pace");
        prefetch_round(ahead + (state.round - (uint8_t *)burst->values));
        ngroups = take_round(&state, origin, indices);
        state.round += ngroups * sizeof(__m256i);
    } while (ngroups == NGROUPS && state.round < (uint8_t *)(burst->values + BURST_NSTEPS));

    struct turn turn = {ngroups % NGROUPS * GROUP_NLANES, 0};
#pragma GCC unroll 4
    for (size_t i = 0; i < NGROUPS; i++) {
        turn.owing |= state.owings[i] << i * GROUP_NLANES;
        save_group(&state.groups[i], lanes, i * GROUP_NLANES);
    }
    lanes->next = state.word;
    burst->ndistances = (size_t)-state.back / sizeof(uint32_t);
    burst->nslots = (size_t)((uint32_t *)state.round - burst->values) - burst->ndistances;
    return turn;
}

AVX2 struct turn avx2_decode_symbols(struct lanes *lanes, const struct table *table,
                                     struct queue *queue, uint32_t owing, struct output ahead)
{
    struct turn turn = {0, owing};
    while (!queue_is_full(queue)) {
        /* Near the end, the burst stands in for the output, which spares each round a test. */
        struct burst burst;
        bool has_room = output_room(&ahead) >= sizeof burst.values;
        turn = take_burst(lanes, table_origin(table), &burst, turn.owing,
                          has_room ? ahead.next : (uint8_t *)burst.values);
        ahead.next += min_u64(output_room(&ahead), BURST_NROUNDS * PREFETCH_ROUND_NBYTES);
        avx2_queue_burst(queue, &burst);
        if (burst.nslots + burst.ndistances < BURST_NSTEPS)
            break;
    }
    return turn;
}
#endif
