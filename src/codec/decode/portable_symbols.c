/* Decodes the lanes in plain C. Whether a lane holds a literal, and whether it must refill, are
 * coin tosses to a branch predictor. So one pass over the lanes only looks up and shifts. Then
 * arithmetic on a byte from each lane finds those that need more work, and a short loop for each
 * kind of work does it. */
#include "codec/decode/portable.h"

#include "codec/hints.h"
#include "codec/shuffles.h"

struct round {
    /* Each lane's bits, lowest first. Rounds alternate between the two copies, so that the bits
     * from before a step are still to hand. */
    uint64_t bits[2][TILE_NLANES];
    uint8_t spare_nbits[TILE_NLANES];

    /* Zero, unless the lane owes a distance: then TABLE_DISTANCE_INDEX, and -1. */
    int64_t index_bits[TILE_NLANES];
    ptrdiff_t slot_skips[TILE_NLANES];

    uint32_t entries[TILE_NLANES];
    uint8_t tops[TILE_NLANES]; /* each entry's top byte */

    /* For a top byte, its step's bits. A load costs less than a shift. */
    uint32_t masks[UINT8_MAX + 1];
};

/* Bit i is the top bit of byte i. */
static inline uint32_t top_bits(const uint8_t bytes[TILE_NLANES])
{
    uint32_t mask = 0;
#pragma GCC unroll 4
    for (size_t lane = 0; lane < TILE_NLANES; lane += GROUP_NLANES) {
        uint64_t flags = load_le64(bytes + lane) & UINT64_C(0x8080808080808080);
        mask |= (uint32_t)(flags * UINT64_C(0x0002040810204081) >> 56) << lane;
    }
    return mask;
}

/* Widening an int would cost an instruction more. */
static inline size_t lowest_lane(uint32_t mask)
{
    unsigned lane = (unsigned)__builtin_ctz(mask);
    COMPUTE_NOW(lane);
    return lane;
}

static inline void set_owing(struct round *round, size_t lane, int64_t minus_owes)
{
    round->slot_skips[lane] = (ptrdiff_t)minus_owes;
    round->index_bits[lane] = minus_owes * DISTANCE_ROOT_NENTRIES;
}

static void load_lanes(struct round *round, const struct lanes *lanes, uint32_t owing)
{
    for (unsigned lane = 0; lane < TILE_NLANES; lane++) {
        round->bits[0][lane] =
            (uint64_t)lanes->newer[lane] << lanes->spare_nbits[lane] | lanes_peek(lanes, lane);
        round->spare_nbits[lane] = (uint8_t)lanes->spare_nbits[lane];
        set_owing(round, lane, -(int64_t)(owing >> lane & 1));
    }
}

static void save_lanes(const struct round *round, const uint64_t *bits, struct lanes *lanes)
{
    for (unsigned lane = 0; lane < TILE_NLANES; lane++) {
        unsigned spare_nbits = round->spare_nbits[lane];
        lanes->older[lane] = (uint32_t)(bits[lane] << (WORD_NBITS - spare_nbits));
        lanes->newer[lane] = (uint32_t)(bits[lane] >> spare_nbits);
        lanes->spare_nbits[lane] = spare_nbits;
    }
}

/* Takes each lane's step as if no entry were special. A distance's slot is written over. Returns
 * the slot after the last. */
static inline uint8_t *take_steps(struct round *round, const uint32_t *origin,
                                  const uint64_t *before, uint64_t *after, uint8_t *slots)
{
#pragma GCC unroll 32
    for (size_t lane = 0; lane < TILE_NLANES; lane++) {
        uint64_t bits = before[lane];
        int64_t index = (int64_t)(bits & TABLE_INDEX_MASK) | round->index_bits[lane];
        uint32_t entry = origin[index];
        round->entries[lane] = entry;
        slots[lane] = (uint8_t)entry;
        slots += round->slot_skips[lane];
        COMPUTE_NOW(entry);
        entry >>= ENTRY_STEP_SHIFT;
        round->tops[lane] = (uint8_t)entry;
        after[lane] = bits >> entry % 64;
    }
    return slots + TILE_NLANES;
}

static inline bool any_special(const struct round *round)
{
    uint64_t tops = 0;
#pragma GCC unroll 4
    for (size_t lane = 0; lane < TILE_NLANES; lane += GROUP_NLANES)
        tops |= load_le64(round->tops + lane);
    return tops & (ENTRY_SPECIAL >> ENTRY_STEP_SHIFT) * UINT64_C(0x0101010101010101);
}

/* Takes the steps that found a link again. Returns false at any other special entry. */
static inline bool follow_links(struct round *round, const uint32_t *origin, const uint64_t *before,
                                uint64_t *after, uint8_t *slots)
{
    for (size_t lane = 0; lane < TILE_NLANES; slots += 1 + round->slot_skips[lane++]) {
        if (!(round->entries[lane] & ENTRY_SPECIAL))
            continue;
        uint32_t entry = table_follow(origin, round->entries[lane], (uint32_t)before[lane]);
        if (entry & ENTRY_SPECIAL)
            return false;
        round->entries[lane] = entry;
        round->tops[lane] = (uint8_t)(entry >> ENTRY_STEP_SHIFT);
        after[lane] = before[lane] >> entry_step_nbits(entry);
        if (!round->slot_skips[lane])
            *slots = (uint8_t)entry;
    }
    return true;
}

/* What each lane has to spare after its step: negative if it must refill. */
static inline void find_left(const struct round *round, uint8_t left[TILE_NLANES])
{
    for (size_t lane = 0; lane < TILE_NLANES; lane++)
        left[lane] = (uint8_t)(round->spare_nbits[lane] - round->tops[lane] % WORD_NBITS);
}

static inline bool has_words_for(const struct lanes *lanes, uint32_t refills)
{
    size_t nbytes = lanes_unread_nbytes(lanes);
    return !RARELY(nbytes < ROUND_MAX_NBYTES) ||
           nbytes >= (size_t)__builtin_popcount(refills) * WORD_NBYTES;
}

/* Returns the first word that is left. */
static inline const uint8_t *refill(struct round *round, uint64_t *bits, const uint8_t *left,
                                    uint32_t refills, const uint8_t *word)
{
    for (size_t lane = 0; lane < TILE_NLANES; lane++)
        round->spare_nbits[lane] = left[lane] % WORD_NBITS;
    for (; refills; refills &= refills - 1, word += WORD_NBYTES) {
        size_t lane = lowest_lane(refills);
        bits[lane] |= (uint64_t)load_le32(word) << round->spare_nbits[lane];
    }
    return word;
}

static inline void queue_matches(struct round *round, const uint64_t *before, uint32_t matching,
                                 struct queue *queue)
{
    size_t nlengths = queue->nlengths, ndistances = queue->ndistances;
    for (size_t nslots = queue->nslots; matching; matching &= matching - 1) {
        size_t lane = lowest_lane(matching);
        const uint32_t *entry = &round->entries[lane];
        uint32_t step = (uint32_t)before[lane] & round->masks[round->tops[lane]];
        unsigned codeword_nbits = ((const uint8_t *)entry)[ENTRY_CODEWORD_SHIFT / 8];
        uint32_t value = *entry + (step >> codeword_nbits);
        COMPUTE_NOW(value);

        /* The value is written down as both, and stays as one. */
        queue->lengths[nlengths].value = queue->distances[ndistances] = (uint16_t)value;
        queue->lengths[nlengths].slot = (uint16_t)(nslots + lane);
        size_t minus_owed = (size_t)round->slot_skips[lane];
        nslots += minus_owed;
        ndistances -= minus_owed;
        nlengths += 1 + minus_owed;
        set_owing(round, lane, ~(ptrdiff_t)minus_owed);
    }
    queue->nlengths = nlengths;
    queue->ndistances = ndistances;
}

struct turn portable_decode_symbols(struct lanes *lanes, const struct table *table,
                                    struct queue *queue, uint32_t owing, struct output ahead)
{
    const uint32_t *origin = table_origin(table);
    struct round round;
    for (unsigned nbits = 0; nbits < WORD_NBITS; nbits++)
        round.masks[nbits] = round.masks[nbits | ENTRY_LENGTH >> ENTRY_STEP_SHIFT] =
            (1U << nbits) - 1;
    load_lanes(&round, lanes, owing);
    uint64_t *before = round.bits[0], *after = round.bits[1];
    while (!queue_is_full(queue)) {
        uint8_t *slots = queue->slots + queue->nslots;
        uint8_t *end = take_steps(&round, origin, before, after, slots);
        if (RARELY(any_special(&round)) && !follow_links(&round, origin, before, after, slots))
            break;
        uint8_t left[TILE_NLANES];
        find_left(&round, left);
        uint32_t refills = top_bits(left);
        if (!has_words_for(lanes, refills))
            break;

        output_prefetch(&ahead);
        uint32_t lengths = top_bits(round.tops);
        lanes->next = refill(&round, after, left, refills, lanes->next);
        queue_matches(&round, before, owing | lengths, queue);
        queue->nslots = (size_t)(end - queue->slots);
        owing = lengths;

        uint64_t *spent = before;
        before = after;
        after = spent;
    }
    save_lanes(&round, before, lanes);
    return (struct turn){0, owing};
}
