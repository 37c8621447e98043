/* Decodes the lanes in plain C. Whether a lane holds a literal, and whether it must refill, are
 * coin tosses to a branch predictor. So one pass over the lanes only notes those that need more
 * work, and a short loop for each kind of work does it. */
#include "codec/decode/portable.h"

#include "codec/hints.h"

struct round {
    /* Each lane's bits, lowest first, with a marker bit above the last. Rounds alternate between
     * the two copies, so that the bits from before a step are still to hand. */
    uint64_t bits[2][TILE_NLANES];
    int64_t index_bits[TILE_NLANES]; /* TABLE_DISTANCE_INDEX if a distance is owed, else zero */

    uint32_t entries[TILE_NLANES];
    uint8_t literals[2 * TILE_NLANES]; /* they end halfway */
    uint32_t masks[WORD_NBITS];        /* of the low bits; a load costs less than a shift */
};

/* What a round's steps leave to do. Bit i of a mask stands for lane i. */
struct tally {
    uint32_t refilling, matching;
    size_t nliterals;
};

/* Where the marker is, if below bit 32: the exponent of the same number as a double. On AMD CPUs,
 * that is quicker than plain x86-64's instruction for leading zeros. */
static inline unsigned count_bits(uint32_t marked)
{
    double number = marked;
    return (unsigned)((load_le64(&number) >> 52) - 1023) % 64;
}

static void load_lanes(struct round *round, const struct lanes *lanes, uint32_t owing)
{
    for (unsigned lane = 0; lane < TILE_NLANES; lane++) {
        uint64_t marked_newer = UINT64_C(1) << WORD_NBITS | lanes->newer[lane];
        round->bits[0][lane] = marked_newer << lanes->spare_nbits[lane] | lanes_peek(lanes, lane);
        round->index_bits[lane] = owing >> lane & 1 ? TABLE_DISTANCE_INDEX : 0;
    }
}

/* Returns which lanes owe a distance. */
static uint32_t save_lanes(const struct round *round, const uint64_t *bits, struct lanes *lanes)
{
    uint32_t owing = 0;
    for (unsigned lane = 0; lane < TILE_NLANES; lane++) {
        unsigned spare_nbits = count_bits(bits[lane] >> WORD_NBITS);
        lanes->older[lane] = (uint32_t)(bits[lane] << (WORD_NBITS - spare_nbits));
        lanes->newer[lane] = (uint32_t)(bits[lane] >> spare_nbits);
        lanes->spare_nbits[lane] = spare_nbits;
        owing |= (uint32_t)(round->index_bits[lane] != 0) << lane;
    }
    return owing;
}

/* Loading one of an entry's bytes costs less than shifting it out. */
static inline size_t entry_byte(const struct round *round, size_t lane, unsigned shift)
{
    return ((const uint8_t *)round->entries)[lane * sizeof(uint32_t) + shift / 8];
}

/* Takes a step on each lane, or returns false at a special entry. It goes from the last lane to the
 * first, so that a mask grows by doubling. */
static inline bool take_steps(struct round *round, const uint32_t *origin, const uint64_t *before,
                              uint64_t *after, struct tally *tally)
{
    uint32_t refilling = 0, literals = 0;
    uint8_t *literal = round->literals + TILE_NLANES;
#pragma GCC unroll 32
    for (size_t lane = TILE_NLANES; lane-- > 0;) {
        uint64_t bits = before[lane];
        uint64_t entry = origin[(int64_t)(bits & TABLE_INDEX_MASK) | round->index_bits[lane]];
        if (RARELY(entry & ENTRY_SPECIAL)) {
            entry = table_follow(origin, entry, (uint32_t)bits);
            if (entry & ENTRY_SPECIAL)
                return false;
        }
        round->entries[lane] = entry;
        bits >>= entry >> ENTRY_STEP_SHIFT & 63;
        after[lane] = bits;
        refilling *= 2;
        COMPUTE_NOW(refilling);
        refilling += bits <= UINT32_MAX;

        /* Each step is written down as a literal, and stays only if it is one. */
        literal[-1] = (uint8_t)entry;
        size_t is_literal = entry / ENTRY_LITERAL;
        literal -= is_literal;
        literals += literals + is_literal;
        COMPUTE_NOW(literals);
    }
    *tally =
        (struct tally){refilling, ~literals, (size_t)(round->literals + TILE_NLANES - literal)};
    return true;
}

/* Returns the first word that is left. */
static inline const uint8_t *refill(uint64_t *bits, uint64_t refilling, const uint8_t *word)
{
    for (; refilling; refilling &= refilling - 1, word += WORD_NBYTES) {
        /* This takes away the old marker, and puts the word and a new marker in its place. */
        size_t lane = (size_t)__builtin_ctzll(refilling);
        bits[lane] += ((uint64_t)load_le32(word) + UINT32_MAX) << count_bits(bits[lane]);
    }
    return word;
}

static inline void queue_matches(struct round *round, const uint64_t *before, uint64_t matching,
                                 struct queue *queue)
{
    struct queued *length = queue->lengths + queue->nlengths;
    struct queued *distance = queue->distances + queue->ndistances;
    for (size_t nliterals = queue->nliterals; matching; matching &= matching - 1, nliterals--) {
        size_t lane = (size_t)__builtin_ctzll(matching);
        uint32_t step =
            (uint32_t)before[lane] & round->masks[entry_byte(round, lane, ENTRY_STEP_SHIFT)];
        uint16_t value = (uint16_t)(round->entries[lane] +
                                    (step >> entry_byte(round, lane, ENTRY_CODEWORD_SHIFT)));

        /* The value is written down as both, and stays as one. */
        *length = (struct queued){value, nliterals + lane};
        distance->value = value;
        round->index_bits[lane] ^= TABLE_DISTANCE_INDEX;
        size_t is_length = (uint64_t)round->index_bits[lane] >> 63;
        length += is_length;
        distance += is_length ^ 1;
    }
    queue->nlengths = (size_t)(length - queue->lengths);
    queue->ndistances = (size_t)(distance - queue->distances);
}

struct turn portable_decode_symbols(struct lanes *lanes, const struct table *table,
                                    struct queue *queue, uint32_t owing, struct output ahead)
{
    struct round round;
    for (unsigned nbits = 0; nbits < WORD_NBITS; nbits++)
        round.masks[nbits] = (1U << nbits) - 1;
    load_lanes(&round, lanes, owing);
    uint64_t *before = round.bits[0], *after = round.bits[1];
    struct tally tally;
    while (kernel_may_take_round(lanes, queue) &&
           take_steps(&round, table_origin(table), before, after, &tally)) {
        output_prefetch(&ahead);
        lanes->next = refill(after, tally.refilling, lanes->next);
        queue_matches(&round, before, tally.matching, queue);
        memcpy(queue->literals + queue->nliterals, round.literals + TILE_NLANES - tally.nliterals,
               TILE_NLANES);
        queue->nliterals += tally.nliterals;

        uint64_t *spent = before;
        before = after;
        after = spent;
    }
    return (struct turn){0, save_lanes(&round, before, lanes)};
}
