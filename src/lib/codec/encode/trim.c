#include "codec/encode/trim.h"

#include <stdlib.h>

#include "base/vector.h"

enum {
    WORD_NBITS = 32,
    NHALVES = TILE_NLANES / VECTOR_NBYTES,
    MAX_NPAIRS = 1 << 14,
    MAX_SWAP_NBITS = 10,
    SPILL_NBITS = 6,
    NSWAP_PASSES = 6,
};

/* A number for each lane, modulo 256. */
union by_lane {
    uint8_t of[TILE_NLANES];
    u8x16 halves[NHALVES];
};

/* A symbol whose code length has a header item to itself. */
struct swap_candidate {
    union by_lane counts;
    int32_t count;
    uint16_t symbol, item;
    uint8_t block, length;
};

struct pair {
    uint16_t first, second;
};

struct trim {
    unsigned ncandidates, npairs;
    struct swap_candidate candidates[TILE_MAX_NBLOCKS * NSYMBOLS];
    struct pair pairs[MAX_NPAIRS];
    union by_lane only[TILE_NLANES]; /* all ones in one lane */
};

size_t trim_nbytes(void)
{
    return sizeof(struct trim);
}

struct trim *trim_new(void)
{
    struct trim *trim = malloc(sizeof *trim);
    for (unsigned lane = 0; trim && lane < TILE_NLANES; lane++) {
        trim->only[lane] = (union by_lane){{0}};
        trim->only[lane].of[lane] = UINT8_MAX;
    }
    return trim;
}

/* Deals a span out under a code in which each codeword is its symbol. */
static void count_by_lane(union by_lane *counts, const struct split *split, unsigned span,
                          const struct tokens *tokens, struct lane_writer *lanes)
{
    struct lanes_code codes[NSYMBOLS];
    for (unsigned symbol = 0; symbol < NSYMBOLS; symbol++)
        codes[symbol] = (struct lanes_code){(uint16_t)symbol, 16, 0};
    lanes->nsteps = 0;
    lanes_put_tokens(lanes, codes, tokens, split->marks[span], split->marks[span + 1]);
    memset(counts, 0, NSYMBOLS * sizeof *counts);
    for (size_t round = 0, nsteps = lanes->nsteps; round < nsteps; round += TILE_NLANES) {
#pragma GCC unroll 8
        for (size_t lane = 0; lane < TILE_NLANES; lane++)
            counts[token_symbol(lanes->bits[round + lane])].of[lane]++;
    }
}

static void add_candidates(struct trim *trim, const struct header *header, unsigned block,
                           const struct histogram *histogram, const union by_lane *counts)
{
    for (unsigned item = 0, at = 0; item < header->nitems;
         at += header_item_nlengths(header->items[item++])) {
        unsigned length = header->items[item].symbol;
        unsigned symbol = at < header->litlen_nlengths
                              ? at
                              : at - header->litlen_nlengths + FIRST_DISTANCE_SYMBOL;
        bool is_repeated =
            item + 1 < header->nitems && header->items[item + 1].symbol == REPEAT_SYMBOL;
        if (length == 0 || length >= REPEAT_SYMBOL || is_repeated || symbol == END_OF_BLOCK_SYMBOL)
            continue;
        trim->candidates[trim->ncandidates++] = (struct swap_candidate){
            counts[symbol], (int32_t)histogram->counts[symbol], symbol, item, block, length};
    }
}

/* Pairs the movers from `start` on, which are of one block, wherever a swap is cheap. */
static void add_pairs(struct trim *trim, unsigned start)
{
    const struct swap_candidate *candidates = trim->candidates;
    unsigned npairs = trim->npairs;
    for (unsigned first = start; first < trim->ncandidates; first++) {
        for (unsigned second = first + 1; second < trim->ncandidates && npairs < MAX_NPAIRS;
             second++) {
            const struct swap_candidate *a = &candidates[first], *b = &candidates[second];
            int change = b->length - a->length;
            trim->pairs[npairs] = (struct pair){first, second};
            npairs += (abs(change) == 1) & (change * (a->count - b->count) <= MAX_SWAP_NBITS) &
                      ((a->symbol < FIRST_DISTANCE_SYMBOL) == (b->symbol < FIRST_DISTANCE_SYMBOL));
        }
    }
    trim->npairs = npairs;
}

/* The bits of padding. A lane that only just spills into its last word gets a discount, or the
 * search would see no gain until the word was gone. */
static inline int padding_cost(union by_lane padding)
{
    u8x16 sum = {0};
    for (unsigned half = 0; half < NHALVES; half++) {
        u8x16 nbits = padding.halves[half] % WORD_NBITS, spill = WORD_NBITS - nbits;
        sum += vector_min_u8(nbits, spill + spill + SPILL_NBITS);
    }
    return (int)vector_sum_u8(sum);
}

/* The padding after a `change` of 1 or -1 in a mover's code length. */
static inline union by_lane lengthen(union by_lane padding, const struct trim *trim,
                                     const struct swap_candidate *candidate, int change,
                                     const struct block *blocks)
{
    const uint8_t *item_nbits = blocks[candidate->block].header.precode_lengths + candidate->length;
    uint8_t item_change = (uint8_t)(item_nbits[change] - item_nbits[0]);
    for (unsigned half = 0; half < NHALVES; half++) {
        padding.halves[half] -=
            change > 0 ? candidate->counts.halves[half] : -candidate->counts.halves[half];
        padding.halves[half] -=
            trim->only[candidate->item % TILE_NLANES].halves[half] & item_change;
    }
    return padding;
}

static union by_lane try_swaps(struct trim *trim, const struct block *blocks, union by_lane padding)
{
    int cost = padding_cost(padding);
    for (const struct pair *pair = trim->pairs; pair < trim->pairs + trim->npairs; pair++) {
        struct swap_candidate *first = &trim->candidates[pair->first],
                              *second = &trim->candidates[pair->second];
        struct swap_candidate *shorter = first->length < second->length ? first : second;
        struct swap_candidate *longer = first->length < second->length ? second : first;
        if (longer->length != shorter->length + 1)
            continue;
        union by_lane after =
            lengthen(lengthen(padding, trim, shorter, 1, blocks), trim, longer, -1, blocks);
        if (padding_cost(after) + shorter->count - longer->count <= cost) {
            padding = after;
            cost = padding_cost(after);
            shorter->length++;
            longer->length--;
        }
    }
    return padding;
}

void trim_codes(struct trim *trim, struct block *blocks, const struct split *split,
                const struct tokens *tokens, const struct lanes_totals *totals,
                struct lane_writer *lanes)
{
    trim->ncandidates = trim->npairs = 0;
    for (unsigned span = 0; span < split->nspans; span++) {
        if (blocks[span].type != BLOCK_DYNAMIC)
            continue;
        union by_lane counts[NSYMBOLS];
        unsigned start = trim->ncandidates;
        count_by_lane(counts, split, span, tokens, lanes);
        add_candidates(trim, &blocks[span].header, span, &split->histograms[span], counts);
        add_pairs(trim, start);
    }

    union by_lane padding;
    for (unsigned lane = 0; lane < TILE_NLANES; lane++)
        padding.of[lane] = (uint8_t)-totals->nbits[lane];
    for (unsigned i = 0; i < NSWAP_PASSES; i++)
        padding = try_swaps(trim, blocks, padding);

    for (const struct swap_candidate *candidate = trim->candidates;
         candidate < trim->candidates + trim->ncandidates; candidate++) {
        struct block *block = &blocks[candidate->block];
        block->lengths[candidate->symbol] = block->header.items[candidate->item].symbol =
            candidate->length;
    }
}
