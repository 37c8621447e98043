/* Decodes the lanes eight at a time, with AVX2. One loop takes a burst of rounds, and a second
 * moves their values into the queue. That leaves all the registers to the first. */
#include "base/compiler.h"

#ifdef HAVE_X86_KERNELS
#include "codec/decode/avx2.h"
#include "codec/decode/queue.h"
#include "codec/shuffles.h"

/* Eight lanes. Their windows stand in for the older words. */
struct avx2_group {
    __m256i windows, newer, spare_nbits;
};

AVX2 static inline struct avx2_group load_group(const struct lanes *lanes, size_t lane)
{
    __m256i newer = load(lanes->newer + lane), spare_nbits = load(lanes->spare_nbits + lane);
    return (struct avx2_group){make_windows(load(lanes->older + lane), newer, spare_nbits), newer,
                               spare_nbits};
}

AVX2 static inline void save_group(const struct avx2_group *group, struct lanes *lanes, size_t lane)
{
    __m256i used_nbits = subtract(splat(WORD_NBITS), group->spare_nbits);
    store(lanes->older + lane, _mm256_sllv_epi32(group->windows, used_nbits));
    store(lanes->newer + lane, group->newer);
    store(lanes->spare_nbits + lane, group->spare_nbits);
}

/* As lanes_skip, but eight words must be unread. A shift by a negative count gives zero, so the
 * word that a refill replaces shows in the window only where there is a refill, or where it is the
 * whole window anyway. */
AVX2 static inline void skip(struct avx2_group *group, __m256i nbits, const uint8_t **word)
{
    __m256i spare_nbits = subtract(group->spare_nbits, nbits);
    size_t refills = sign_mask(spare_nbits);
    __m256i words = permute(load(*word), widen_row(&shuffles.deal[refills]));
    *word += words_nbytes(refills);

    __m256i rest = bit_or(_mm256_srlv_epi32(group->windows, nbits),
                          _mm256_srlv_epi32(group->newer, subtract(nbits, group->spare_nbits)));
    group->newer = where_negative(spare_nbits, words, group->newer);
    group->spare_nbits = bit_and(spare_nbits, splat(WORD_NBITS - 1));
    group->windows = bit_or(rest, _mm256_sllv_epi32(group->newer, group->spare_nbits));
}

AVX2 static inline bool any_special(__m256i entries)
{
    return _mm256_movemask_epi8(entries) & 0x44444444;
}

/* Each entry's step, and for a length, ones from bit 7 up. */
AVX2 static inline __m256i top_bytes(__m256i entries)
{
    return _mm256_srai_epi32(entries, ENTRY_STEP_SHIFT);
}

AVX2 static inline __m256i step_nbits(__m256i entries)
{
    return bit_and(top_bytes(entries), splat(WORD_NBITS - 1));
}

/* The third byte of each entry, which has no other bits unless the entry is special. */
AVX2 static inline __m256i codeword_nbits(__m256i entries)
{
    __m256i third_bytes = bit_or(_mm256_setr_epi32(2, 6, 10, 14, 2, 6, 10, 14), splat(~0xFF));
    return _mm256_shuffle_epi8(entries, third_bytes);
}

/* Each entry, with entry_value in its low half. None is special. */
AVX2 static inline __m256i entry_values(__m256i entries, __m256i windows)
{
    __m256i nbits = step_nbits(entries);
    __m256i steps = bit_xor(windows, _mm256_sllv_epi32(_mm256_srlv_epi32(windows, nbits), nbits));
    return add(entries, _mm256_srlv_epi32(steps, codeword_nbits(entries)));
}

enum {
    BURST_NSTEPS = BURST_NROUNDS * TILE_NLANES,
    BURST_NVALUES = BURST_NSTEPS + TILE_NLANES, /* the spare ones take the surplus of stores */
};

/* The steps of up to BURST_NROUNDS rounds. Each value is its entry, with entry_value in the low
 * half. Literals and lengths fill the array from its start, and distances from its end. */
struct burst {
    alignas(32) uint32_t values[BURST_NVALUES];
    size_t nslots, ndistances;
};

enum {
    SPARSE_ONE_IN = 28, /* with fewer lengths than this, it is quicker to find each by itself */
};

AVX2 static inline void queue_distances(struct symbol_queue *queue, const struct burst *burst)
{
    const uint32_t *first = burst->values + BURST_NVALUES - GROUP_NLANES;
    uint16_t *to = queue->distances + queue->ndistances;
    __m256i backwards = _mm256_set1_epi64x(0x0100050409080D0C); /* the low halves of four */
    for (size_t i = 0, count = burst->ndistances; i < count; i += GROUP_NLANES) {
        __m256i halves = _mm256_shuffle_epi8(load(first - i), backwards);
        store_narrow(to + i, _mm256_castsi256_si128(_mm256_permute4x64_epi64(halves, 2)));
    }
}

/* Just the values and their signs, of as many slots as there are lanes. */
AVX2 static inline void load_slots(__m256i slots[NGROUPS], const uint32_t *values)
{
#pragma GCC unroll 4
    for (size_t i = 0; i < NGROUPS; i++)
        slots[i] = bit_and(load(values + i * GROUP_NLANES), splat(INT32_MIN | UINT16_MAX));
}

/* Undoes the way that packing instructions mix their operands. */
AVX2 static inline __m256i unmix(__m256i packed)
{
    return permute(packed, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7));
}

AVX2 static inline void store_literals(uint8_t *to, const __m256i slots[NGROUPS])
{
    store(to, unmix(_mm256_packus_epi16(_mm256_packs_epi32(slots[0], slots[1]),
                                        _mm256_packs_epi32(slots[2], slots[3]))));
}

AVX2 static inline uint32_t mask_of_lengths(const __m256i slots[NGROUPS])
{
    return (uint32_t)_mm256_movemask_epi8(unmix(_mm256_packs_epi16(
        _mm256_packs_epi32(slots[0], slots[1]), _mm256_packs_epi32(slots[2], slots[3]))));
}

/* These two fill the slots, and return where the lengths then end. */
AVX2 static inline struct queued_length *queue_dense(struct symbol_queue *queue,
                                                     const struct burst *burst)
{
    uint8_t *length = (uint8_t *)(queue->lengths + queue->nlengths);
    uint8_t *literals = queue->slots + queue->nslots;

    /* To add a slot's number also clears a length's sign. */
    __m256i numbers = add(splat((int)queue->nslots), _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
    numbers = bit_or(_mm256_slli_epi32(numbers, 16), splat(INT32_MIN));
    for (size_t at = 0, count = burst->nslots; at < count; at += TILE_NLANES) {
        __m256i slots[NGROUPS];
        load_slots(slots, burst->values + at);
        store_literals(literals + at, slots);
#pragma GCC unroll 4
        for (size_t i = 0; i < NGROUPS; i++) {
            size_t lengths = sign_mask(slots[i]);
            store(length, permute(add(slots[i], numbers), widen_row(&shuffles.pack[lengths])));
            length += words_nbytes(lengths);
            numbers = add(numbers, splat(GROUP_NLANES << 16));
        }
    }
    return (struct queued_length *)length;
}

AVX2 static inline struct queued_length *queue_sparse(struct symbol_queue *queue,
                                                      const struct burst *burst)
{
    /* The masks that are not empty, each with its first slot in the upper half. */
    uint64_t masks[BURST_NROUNDS + 1];
    size_t nmasks = 0, first_slot = queue->nslots;
    for (size_t at = 0, count = burst->nslots; at < count; at += TILE_NLANES) {
        __m256i slots[NGROUPS];
        load_slots(slots, burst->values + at);
        store_literals(queue->slots + first_slot + at, slots);
        uint32_t mask = mask_of_lengths(slots);
        masks[nmasks] = at << 32 | mask;
        nmasks += mask != 0;
    }

    /* One loop for all, since a loop for each mask would mispredict its end. */
    struct queued_length *length = queue->lengths + queue->nlengths;
    for (size_t i = 0; i < nmasks;) {
        uint64_t mask = masks[i];
        size_t at = (mask >> 32) + _tzcnt_u64(mask);
        *length++ = make_length(burst->values[at], first_slot + at);
        masks[i] = mask &= mask - 1;
        i += (uint32_t)mask == 0;
    }
    return length;
}

AVX2 NEVER_INLINE void queue_burst(struct symbol_queue *queue, struct burst *burst)
{
    queue_distances(queue, burst);
    memset(burst->values + burst->nslots, 0, TILE_NLANES * sizeof *burst->values);
    bool sparse = burst->ndistances * SPARSE_ONE_IN < burst->nslots;
    struct queued_length *end = sparse ? queue_sparse(queue, burst) : queue_dense(queue, burst);
    queue->nlengths = (size_t)(end - queue->lengths);
    queue->ndistances += burst->ndistances;
    queue->nslots += burst->nslots;
}

/* All that the steps change, kept apart from the lanes so that it can stay in registers. */
struct avx2_state {
    struct avx2_group groups[NGROUPS];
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

AVX2 static inline __m256i litlen_indices(__m256i windows)
{
    return bit_and(windows, splat(TABLE_INDEX_MASK));
}

/* Above its low byte, `owes` is all ones for a lane that owes a distance, and else zero. */
AVX2 static inline __m256i table_indices(__m256i windows, __m256i owes)
{
    return bit_or(litlen_indices(windows), bit_and(owes, splat(TABLE_DISTANCE_INDEX)));
}

AVX2 static inline __m256i follow_links(const uint32_t *origin, __m256i entries, __m256i windows)
{
    __m256i is_link = _mm256_cmpeq_epi32(bit_and(entries, splat(ENTRY_KIND)), splat(ENTRY_LINK));
    __m256i targets = entry_values(bit_and(entries, splat(~ENTRY_KIND)), windows);
    int32_t indices[GROUP_NLANES];
    store(indices, bit_and(bit_and(targets, splat(0xFFFF)), is_link));
    return where_negative(is_link, gather(origin, indices), entries);
}

/* Takes a step on each lane of group i. No entry is special. */
AVX2 ALWAYS_INLINE void take_steps(struct avx2_state *state, size_t i, const uint32_t *origin,
                                   int32_t indices[NGROUPS][GROUP_NLANES], __m256i entries,
                                   bool were_linked)
{
    /* A root's step leaves enough of the window, so the next look-up need not wait for a refill. */
    struct avx2_group *group = &state->groups[i];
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
AVX2 ALWAYS_INLINE bool try_steps(struct avx2_state *state, size_t i, const uint32_t *origin,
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
AVX2 ALWAYS_INLINE unsigned take_round(struct avx2_state *state, const uint32_t *origin,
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
                                         struct burst *burst, uint32_t owing, void *ahead)
{
    struct avx2_state state;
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
        static_assert(PREFETCH_ROUND_NBYTES == sizeof(uint32_t[TILE_NLANES]), "they keep pace");
        prefetch_round((uint8_t *)ahead + (state.round - (uint8_t *)burst->values));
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

AVX2 struct turn avx2_decode_symbols(struct lanes *lanes, const struct code_table *table,
                                     struct symbol_queue *queue, uint32_t owing,
                                     struct tile_output ahead)
{
    struct turn turn = {0, owing};
    while (!queue_is_full(queue)) {
        /* Near the end, the burst stands in for the output, which spares each round a test. */
        struct burst burst;
        bool has_room = output_room(&ahead) >= sizeof burst.values;
        turn = take_burst(lanes, table_origin(table), &burst, turn.owing,
                          has_room ? ahead.next : (uint8_t *)burst.values);
        ahead.next += min_u64(output_room(&ahead), BURST_NROUNDS * PREFETCH_ROUND_NBYTES);
        queue_burst(queue, &burst);
        if (burst.nslots + burst.ndistances < BURST_NSTEPS)
            break;
    }
    return turn;
}

AVX2 static inline bool all_are_literals(const __m256i entries[NGROUPS])
{
    __m256i all = bit_or(bit_or(entries[0], entries[1]), bit_or(entries[2], entries[3]));
    return _mm256_testz_si256(all, splat((int)ENTRY_NOT_LITERAL));
}

/* A literal's step leaves the whole of the next codeword in the window, so each round's look-ups
 * overlap the refills of the round before. */
AVX2 void avx2_decode_literals(struct lanes *lanes, const struct code_table *table,
                               struct tile_output *result)
{
    const uint32_t *origin = table_origin(table);
    const uint8_t *word = lanes->next, *end = lanes->end;
    struct tile_output output = *result;
    struct avx2_group groups[NGROUPS];
    __m256i entries[NGROUPS];
    alignas(32) int32_t indices[NGROUPS][GROUP_NLANES];
#pragma GCC unroll 4
    for (size_t i = 0; i < NGROUPS; i++) {
        groups[i] = load_group(lanes, i * GROUP_NLANES);
        store(indices[i], litlen_indices(groups[i].windows));
        entries[i] = gather(origin, indices[i]);
    }
    for (; round_fits(word, end, &output); output.next += TILE_NLANES) {
        if (RARELY(!all_are_literals(entries))) {
#pragma GCC unroll 4
            for (size_t i = 0; i < NGROUPS; i++)
                entries[i] = follow_links(origin, entries[i], groups[i].windows);
            if (!all_are_literals(entries))
                break;
        }
        __m256i nbits[NGROUPS];
#pragma GCC unroll 4
        for (size_t i = 0; i < NGROUPS; i++) {
            nbits[i] = top_bytes(entries[i]);
            store(indices[i], litlen_indices(_mm256_srlv_epi32(groups[i].windows, nbits[i])));
            entries[i] = bit_and(entries[i], splat(UINT8_MAX));
        }
        store_literals(output.next, entries);
#pragma GCC unroll 4
        for (size_t i = 0; i < NGROUPS; i++) {
            skip(&groups[i], nbits[i], &word);
            entries[i] = gather(origin, indices[i]);
        }
    }
#pragma GCC unroll 4
    for (size_t i = 0; i < NGROUPS; i++)
        save_group(&groups[i], lanes, i * GROUP_NLANES);
    lanes->next = word;
    *result = output;
}

AVX2 size_t avx2_read_lengths(struct lanes *lanes, const uint32_t *precode,
                              struct code_lengths *result)
{
    struct code_lengths lengths = *result;
    size_t lane = 0;
    for (; lanes_unread_nbytes(lanes) >= sizeof(__m256i);
         lane = (lane + GROUP_NLANES) % TILE_NLANES) {
        struct avx2_group group = load_group(lanes, lane);
        int32_t indices[GROUP_NLANES];
        store(indices, bit_and(group.windows, splat(PRECODE_NENTRIES - 1)));
        __m256i entries = gather(precode, indices);
        __m256i values = entry_values(entries, group.windows);
        if (any_special(entries) ||
            sum_of_bytes(bit_and(values, splat(UINT8_MAX))) > (size_t)(lengths.end - lengths.next))
            break;
        skip(&group, step_nbits(entries), &lanes->next);
        save_group(&group, lanes, lane);

        /* Volatile, for the same reason as a gather's indices. */
        uint32_t symbols[GROUP_NLANES];
        store(symbols, values);
#pragma GCC unroll 8
        for (size_t i = 0; i < GROUP_NLANES; i++)
            code_lengths_append(&lengths, ((const volatile uint32_t *)symbols)[i]);
    }
    *result = lengths;
    return lane;
}
#endif
