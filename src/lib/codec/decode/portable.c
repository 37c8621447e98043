/* The decoder's kernel for any CPU, in plain C. */
#include "base/compiler.h"
#include "codec/decode/kernel.h"
#include "codec/shuffles.h"

/* Whether a lane holds a literal, and whether it must refill, are too random for a branch
 * predictor. So one pass over the lanes only looks up and shifts. Arithmetic on a byte from each
 * lane then finds those that need more work, and a short loop for each kind of work does it. */

/* What a step leaves. Stores that share a cache line, as these two do, are the quickest. */
struct step {
    uint64_t bits; /* the lane's, lowest first */
    uint32_t entry;
};

/* Both are zero, unless the lane owes a distance: then TABLE_DISTANCE_INDEX and -1. */
struct debt {
    int64_t index_bits;
    ptrdiff_t slot_skip;
};

struct round {
    /* Rounds alternate between the two, so that the bits from before a step are still to hand. */
    alignas(CACHE_LINE_NBYTES) struct step steps[2][TILE_NLANES];
    struct debt debts[TILE_NLANES];
    uint8_t spare_nbits[TILE_NLANES];

    /* For a top byte, its step's bits. A load costs less than a shift. */
    uint32_t masks[UINT8_MAX + 1];
};

#define EACH_BYTE(byte) ((byte)*UINT64_C(0x0101010101010101))

/* Bit i is the top bit of byte i. */
static inline uint32_t top_bits(const uint64_t bytes[NGROUPS])
{
    uint32_t mask = 0;
#pragma GCC unroll 4
    for (size_t i = 0; i < NGROUPS; i++) {
        uint64_t flags = bytes[i] & EACH_BYTE(0x80);
        mask |= (uint32_t)(flags * UINT64_C(0x0002040810204081) >> 56) << i * GROUP_NLANES;
    }
    return mask;
}

/* Widening an int would cost an instruction more. */
static inline size_t lowest_lane(uint32_t mask)
{
    unsigned lane = trailing_zeros(mask);
    KEEP_IN_REGISTER(lane);
    return lane;
}

static inline struct debt debt_of(int64_t minus_owes)
{
    return (struct debt){minus_owes * DISTANCE_ROOT_NENTRIES, (ptrdiff_t)minus_owes};
}

static void load_lanes(struct round *round, const struct lanes *lanes, uint32_t owing)
{
    for (unsigned lane = 0; lane < TILE_NLANES; lane++) {
        round->steps[0][lane].bits =
            (uint64_t)lanes->newer[lane] << lanes->spare_nbits[lane] | lanes_peek(lanes, lane);
        round->spare_nbits[lane] = (uint8_t)lanes->spare_nbits[lane];
        round->debts[lane] = debt_of(-(int64_t)(owing >> lane & 1));
    }
}

static void save_lanes(const struct round *round, const struct step *steps, struct lanes *lanes)
{
    for (unsigned lane = 0; lane < TILE_NLANES; lane++) {
        unsigned spare_nbits = round->spare_nbits[lane];
        lanes->older[lane] = (uint32_t)(steps[lane].bits << (WORD_NBITS - spare_nbits));
        lanes->newer[lane] = (uint32_t)(steps[lane].bits >> spare_nbits);
        lanes->spare_nbits[lane] = spare_nbits;
    }
}

/* Takes each lane's step as if no entry were special. A distance's slot is written over. Each
 * entry's top byte goes in `tops`, since one more store for each lane would cost more. Returns the
 * slot after the last. */
static inline uint8_t *take_steps(const struct round *round, const uint32_t *origin,
                                  const struct step *before, struct step *after, uint8_t *slots,
                                  uint64_t tops[NGROUPS])
{
#pragma GCC unroll 4
    for (size_t i = 0; i < NGROUPS; i++) {
        uint64_t group_tops = 0;
#pragma GCC unroll 8
        for (size_t lane = i * GROUP_NLANES; lane < (i + 1) * GROUP_NLANES; lane++) {
            uint64_t bits = before[lane].bits;
            int64_t index = (int64_t)(bits & TABLE_INDEX_MASK) | round->debts[lane].index_bits;
            uint32_t entry = origin[index];
            slots[lane] = (uint8_t)entry;
            slots += round->debts[lane].slot_skip;
            after[lane].entry = entry;
            KEEP_IN_REGISTER(entry);
            uint64_t top = entry >> ENTRY_STEP_SHIFT;
            after[lane].bits = bits >> top % 64;
            group_tops |= top << lane % GROUP_NLANES * 8;
            KEEP_IN_REGISTER(group_tops);
        }
        tops[i] = group_tops;
    }
    return slots + TILE_NLANES;
}

static inline bool any_special(const uint64_t tops[NGROUPS])
{
    return (tops[0] | tops[1] | tops[2] | tops[3]) & EACH_BYTE(ENTRY_SPECIAL >> ENTRY_STEP_SHIFT);
}

/* Takes the steps that found a link again. Returns false at any other special entry. */
static inline bool follow_links(const struct round *round, const uint32_t *origin,
                                const struct step *before, struct step *after, uint8_t *slots,
                                uint64_t tops[NGROUPS])
{
    uint8_t bytes[TILE_NLANES];
    for (size_t lane = 0; lane < TILE_NLANES; slots += 1 + round->debts[lane++].slot_skip) {
        uint32_t entry = after[lane].entry;
        if (RARELY(entry & ENTRY_SPECIAL)) {
            entry = table_follow(origin, entry, (uint32_t)before[lane].bits);
            if (entry & ENTRY_SPECIAL)
                return false;
            after[lane] = (struct step){before[lane].bits >> entry_step_nbits(entry), entry};
            if (!round->debts[lane].slot_skip)
                *slots = (uint8_t)entry;
        }
        bytes[lane] = (uint8_t)(entry >> ENTRY_STEP_SHIFT);
    }
#pragma GCC unroll 4
    for (size_t i = 0; i < NGROUPS; i++)
        tops[i] = load_le64(bytes + i * GROUP_NLANES);
    return true;
}

/* A byte for what each lane has to spare after its step. The top bit is clear if it must refill. */
static inline void find_left(const struct round *round, const uint64_t tops[NGROUPS],
                             uint64_t left[NGROUPS])
{
#pragma GCC unroll 4
    for (size_t i = 0; i < NGROUPS; i++)
        left[i] = (load_le64(round->spare_nbits + i * GROUP_NLANES) | EACH_BYTE(0x80)) -
                  (tops[i] & EACH_BYTE(WORD_NBITS - 1));
}

static inline bool has_words_for(const struct lanes *lanes, uint32_t refills)
{
    size_t nbytes = lanes_unread_nbytes(lanes);
    return !RARELY(nbytes < ROUND_MAX_NBYTES) || nbytes >= (size_t)POPCOUNT(refills) * WORD_NBYTES;
}

/* Returns the first word that is left. */
static inline const uint8_t *refill(struct round *round, struct step *steps,
                                    const uint64_t left[NGROUPS], uint32_t refills,
                                    const uint8_t *word)
{
#pragma GCC unroll 4
    for (size_t i = 0; i < NGROUPS; i++)
        store_le64(round->spare_nbits + i * GROUP_NLANES, left[i] & EACH_BYTE(WORD_NBITS - 1));
    for (; refills; refills &= refills - 1, word += WORD_NBYTES) {
        size_t lane = lowest_lane(refills);
        steps[lane].bits |= (uint64_t)load_le32(word) << round->spare_nbits[lane];
    }
    return word;
}

static inline void queue_matches(struct round *round, const struct step *before,
                                 const struct step *after, uint32_t matching,
                                 struct symbol_queue *queue)
{
    size_t nlengths = queue->nlengths, ndistances = queue->ndistances;
    for (size_t nslots = queue->nslots; matching; matching &= matching - 1) {
        size_t lane = lowest_lane(matching);
        const uint32_t *entry = &after[lane].entry;
        const uint8_t *fields = (const uint8_t *)entry;
        uint32_t step = (uint32_t)before[lane].bits & round->masks[fields[ENTRY_STEP_SHIFT / 8]];
        uint32_t value = *entry + (step >> fields[ENTRY_CODEWORD_SHIFT / 8]);
        KEEP_IN_REGISTER(value);

        /* The value is stored as both a length and a distance. Only the right count goes up. */
        queue->lengths[nlengths].value = queue->distances[ndistances] = (uint16_t)value;
        queue->lengths[nlengths].slot = (uint16_t)(nslots + lane);
        size_t minus_owed = (size_t)round->debts[lane].slot_skip;
        nslots += minus_owed;
        ndistances -= minus_owed;
        nlengths += 1 + minus_owed;
        round->debts[lane] = debt_of(~(ptrdiff_t)minus_owed);
    }
    queue->nlengths = nlengths;
    queue->ndistances = ndistances;
}

struct turn portable_decode_symbols(struct lanes *lanes, const struct code_table *table,
                                    struct symbol_queue *queue, uint32_t owing,
                                    struct tile_output ahead)
{
    const uint32_t *origin = table_origin(table);
    struct round round;
    for (unsigned nbits = 0; nbits < WORD_NBITS; nbits++)
        round.masks[nbits] = round.masks[nbits | ENTRY_LENGTH >> ENTRY_STEP_SHIFT] =
            (1U << nbits) - 1;
    load_lanes(&round, lanes, owing);
    struct step *before = round.steps[0], *after = round.steps[1];
    while (!queue_is_full(queue)) {
        uint8_t *slots = queue->slots + queue->nslots;
        uint64_t tops[NGROUPS], left[NGROUPS];
        uint8_t *end = take_steps(&round, origin, before, after, slots, tops);
        if (RARELY(any_special(tops)) && !follow_links(&round, origin, before, after, slots, tops))
            break;
        find_left(&round, tops, left);
        uint32_t refills = ~top_bits(left);
        if (!has_words_for(lanes, refills))
            break;

        output_prefetch(&ahead);
        uint32_t lengths = top_bits(tops);
        lanes->next = refill(&round, after, left, refills, lanes->next);
        queue_matches(&round, before, after, owing | lengths, queue);
        queue->nslots = (size_t)(end - queue->slots);
        owing = lengths;

        struct step *spent = before;
        before = after;
        after = spent;
    }
    save_lanes(&round, before, lanes);
    return (struct turn){0, owing};
}

/* Loads a chunk, and then stores it. */
static inline void move_chunk(uint8_t *to, const uint8_t *from)
{
    uint8_t low[NARROW_NBYTES], high[NARROW_NBYTES];
    memcpy(low, from, sizeof low);
    memcpy(high, from + sizeof low, sizeof high);
    memcpy(to, low, sizeof low);
    memcpy(to + sizeof low, high, sizeof high);
}

static inline void move_chunks(uint8_t *to, const uint8_t *from, size_t nbytes)
{
    for (size_t at = 0; at < nbytes; at += CHUNK_NBYTES)
        move_chunk(to + at, from + at);
}

static inline void repeat(uint8_t *to, size_t period, size_t nbytes)
{
    const uint8_t *from = to - period, *end = to + nbytes;
    if (period >= 8) {
        for (; to < end; to += 8, from += 8)
            store_le64(to, load_le64(from));
        return;
    }
    static const uint64_t copies[8] = {0,
                                       0x0101010101010101,
                                       0x0001000100010001,
                                       0x0001000001000001,
                                       0x0000000100000001,
                                       0x0000010000000001,
                                       0x0001000000000001,
                                       0x0100000000000001};
    static const uint8_t steps[8] = {0, 8, 8, 6, 8, 5, 6, 7};
    uint64_t pattern = (load_le64(from) & ((UINT64_C(1) << 8 * period) - 1)) * copies[period];
    size_t step = steps[period];
    do {
        store_le64(to, pattern);
        store_le64(to + step, pattern);
        store_le64(to + 2 * step, pattern);
        store_le64(to + 3 * step, pattern);
        to += 4 * step;
    } while (to < end);
}

void portable_copy_matches(const struct symbol_queue *queue, struct queue_cursor *cursor,
                           size_t end, struct tile_output *output)
{
    uint8_t *out = output->start;
    size_t at = (size_t)(output->next - out);
    size_t limit = (size_t)(output->end - out) - CHUNK_NBYTES;
    size_t slot = cursor->nslots;
    size_t match = cursor->nmatches;

    for (; match < end; match++) {
        size_t nliterals = queue->lengths[match].slot - slot;
        size_t nbytes = queued_nbytes(queue->lengths[match]);
        size_t distance = queued_distance(queue->distances[match]);
        size_t match_at = at + nliterals;
        if (RARELY(match_at + nbytes > limit) || RARELY(distance > match_at))
            break;

        memcpy(out + at, queue->slots + slot, NARROW_NBYTES);
        if (RARELY(nliterals > NARROW_NBYTES))
            move_chunks(out + at, queue->slots + slot, nliterals);

        uint8_t *to = out + match_at;
        if (!RARELY(nbytes > CHUNK_NBYTES) && !RARELY(nbytes > distance))
            move_chunk(to, to - distance);
        else if (distance < CHUNK_NBYTES)
            repeat(to, distance, nbytes);
        else
            move_chunks(to, to - distance, nbytes);
        at = match_at + nbytes;
        slot += nliterals + 1;
    }
    output->next = out + at;
    *cursor = (struct queue_cursor){match, slot};
}

/* Compilers turn these loops into vector code. */
void portable_copy_stored(struct lanes *lanes, const int32_t order[TILE_NLANES], uint8_t *out,
                          size_t nbytes)
{
    /* With no spare bits, a lane's window is its newer word. In a block that starts the tile, that
     * goes for all lanes but the first. */
    size_t nshifted = TILE_NLANES;
    while (nshifted > 0 && lanes->spare_nbits[nshifted - 1] == 0)
        nshifted--;

    for (size_t at = 0; at < nbytes; at += ROUND_MAX_NBYTES) {
        uint32_t windows[TILE_NLANES];
        memcpy(windows, lanes->newer, sizeof windows);
        for (size_t lane = 0; lane < nshifted; lane++)
            windows[lane] = lanes_peek(lanes, lane);
        lanes_refill_all(lanes, order);
        for (size_t lane = 0; lane < TILE_NLANES; lane++) {
#pragma GCC unroll 4
            for (size_t round = 0; round < WORD_NBYTES; round++)
                out[at + round * TILE_NLANES + lane] = (uint8_t)(windows[lane] >> 8 * round);
        }
    }
}
