/* Decodes the lanes in plain C. Whether a lane holds a literal, and whether it must refill, are
 * coin tosses to a branch predictor. So one pass over the lanes only lists those that need more
 * work, and a short loop for each list does it. */
#include "codec/decode/portable.h"

#include "codec/decode/hints.h"

struct round {
    uint8_t refilling[TILE_NLANES]; /* lanes that are short of bits */
    uint8_t matching[TILE_NLANES];  /* lanes that took a length or a distance */
    uint32_t windows[TILE_NLANES], entries[TILE_NLANES];

    /* These two carry over to the next round. */
    uint64_t bits[TILE_NLANES];      /* lowest first, with a marker bit above the last */
    int64_t index_bits[TILE_NLANES]; /* TABLE_DISTANCE_INDEX if a distance is owed, else zero */

    uint32_t masks[WORD_NBITS]; /* of the low bits; a load costs less than a shift */
};

/* How far a round got, and the length of each list. */
struct tally {
    size_t nlanes, nrefilling, nliterals;
};

static inline unsigned count_bits(uint64_t marked)
{
    return 63 ^ (unsigned)__builtin_clzll(marked);
}

static void load_lanes(struct round *round, const struct lanes *lanes, uint32_t owing)
{
    for (unsigned lane = 0; lane < TILE_NLANES; lane++) {
        uint64_t marked_newer = UINT64_C(1) << WORD_NBITS | lanes->newer[lane];
        round->bits[lane] = marked_newer << lanes->spare_nbits[lane] | lanes_peek(lanes, lane);
        round->index_bits[lane] = owing >> lane & 1 ? TABLE_DISTANCE_INDEX : 0;
    }
}

/* Returns which lanes owe a distance. */
static uint32_t save_lanes(const struct round *round, struct lanes *lanes)
{
    uint32_t owing = 0;
    for (unsigned lane = 0; lane < TILE_NLANES; lane++) {
        unsigned spare_nbits = count_bits(round->bits[lane]) - WORD_NBITS;
        lanes->older[lane] = (uint32_t)(round->bits[lane] << (WORD_NBITS - spare_nbits));
        lanes->newer[lane] = (uint32_t)(round->bits[lane] >> spare_nbits);
        lanes->spare_nbits[lane] = spare_nbits;
        owing |= (uint32_t)(round->index_bits[lane] != 0) << lane;
    }
    return owing;
}

/* Loading one of an entry's bytes costs less than shifting it out. */
static inline size_t entry_byte(const uint32_t *entry, unsigned shift)
{
    return ((const uint8_t *)entry)[shift / 8];
}

/* Takes a step on each lane up to a special entry. Each step is written down as a literal and in
 * both lists, and stays only where the end moves on. */
static inline struct tally take_steps(struct round *round, const uint32_t *origin,
                                      uint8_t *literals)
{
    uint8_t *refilling = round->refilling, *matching = round->matching, *literal = literals;
    size_t lane = 0;
#pragma GCC unroll 32
    for (; lane < TILE_NLANES; lane++) {
        uint64_t bits = round->bits[lane];
        round->windows[lane] = (uint32_t)bits;
        uint32_t entry = origin[(int64_t)(bits & TABLE_INDEX_MASK) | round->index_bits[lane]];
        if (RARELY(entry & ENTRY_SPECIAL)) {
            entry = table_follow(origin, entry, (uint32_t)bits);
            if (entry & ENTRY_SPECIAL)
                break;
        }
        round->entries[lane] = entry;
        *literal = (uint8_t)entry;
        bits >>= entry >> ENTRY_STEP_SHIFT & 63;
        round->bits[lane] = bits;
        *refilling = (uint8_t)lane;
        refilling += bits <= UINT32_MAX;
        matching[lane] = (uint8_t)lane;
        size_t is_literal = entry / ENTRY_LITERAL;
        literal += is_literal;
        matching -= is_literal;
    }
    return (struct tally){lane, (size_t)(refilling - round->refilling),
                          (size_t)(literal - literals)};
}

static inline void refill(struct round *round, size_t nrefilling, const uint8_t *words)
{
    for (size_t i = 0; i < nrefilling; i++) {
        /* This takes away the old marker, and puts the word and a new marker in its place. */
        uint64_t *bits = &round->bits[round->refilling[i]];
        *bits += ((uint64_t)load_le32(words + i * WORD_NBYTES) + UINT32_MAX) << count_bits(*bits);
    }
}

static inline void queue_matches(struct round *round, size_t nmatching, struct queue *queue)
{
    struct queued *length = queue->lengths + queue->nlengths;
    size_t ndistances = queue->ndistances;
    size_t nliterals = queue->nliterals;
    for (size_t i = 0; i < nmatching; i++, nliterals--) {
        size_t lane = round->matching[i];
        const uint32_t *entry = &round->entries[lane];
        uint32_t step = round->windows[lane] & round->masks[entry_byte(entry, ENTRY_STEP_SHIFT)];
        uint16_t value = (uint16_t)(*entry + (step >> entry_byte(entry, ENTRY_CODEWORD_SHIFT)));
        *length = (struct queued){value, nliterals + lane};
        queue->distances[ndistances].value = value;

        round->index_bits[lane] ^= TABLE_DISTANCE_INDEX;
        size_t is_length = (uint64_t)round->index_bits[lane] >> 63;
        length += is_length;
        ndistances += 1 - is_length;
    }
    queue->nlengths = (size_t)(length - queue->lengths);
    queue->ndistances = ndistances;
}

struct turn portable_decode_symbols(struct lanes *lanes, const struct table *table,
                                    struct queue *queue, uint32_t owing, struct output ahead)
{
    struct round round;
    for (unsigned nbits = 0; nbits < WORD_NBITS; nbits++)
        round.masks[nbits] = (1U << nbits) - 1;
    load_lanes(&round, lanes, owing);
    struct tally tally = {.nlanes = TILE_NLANES};
    while (tally.nlanes == TILE_NLANES && kernel_may_take_round(lanes, queue)) {
        output_prefetch(&ahead);
        tally = take_steps(&round, table_origin(table), queue->literals + queue->nliterals);
        refill(&round, tally.nrefilling, lanes->next);
        lanes->next += tally.nrefilling * WORD_NBYTES;
        queue_matches(&round, tally.nlanes - tally.nliterals, queue);
        queue->nliterals += tally.nliterals;
    }
    return (struct turn){tally.nlanes % TILE_NLANES, save_lanes(&round, lanes)};
}
