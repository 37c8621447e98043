#include "codec/encode/path.h"

/* The portable kernel comes first. It tries the near lengths in vectors of 16 bytes. */

static void nodes_init(struct path_nodes *nodes)
{
    static const u8x16 near_lengths = {3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18};
    for (unsigned length = 0; length <= MATCH_MAX_LISTED_NBYTES; length++) {
        u16x8 beyond = (u16x8)(near_lengths > (uint8_t)length);
        nodes->beyond[length] = (u8x16)beyond;
        nodes->floors[length] = (struct near_keys){0x8000 - (beyond & 1), 0x8000 - (beyond >> 15)};
    }
}

/* Prices, laid out for the inner loop. */
struct near_tables {
    u8x16 distance_costs[DISTANCE_NSYMBOLS];
    struct near_keys length_keys;
};

static void fill_tables(struct near_tables *tables, const struct prices *prices)
{
    for (unsigned i = 0; i < DISTANCE_NSYMBOLS; i++)
        tables->distance_costs[i] = (u8x16){0} + (uint8_t)(prices->distance_keys[i] >> TAG_NBITS);
    for (unsigned i = 0, length = MIN_MATCH_NBYTES; length < NEAR_MAX_NBYTES; i++, length += 2) {
        tables->length_keys.odd[i] = near_length_key(prices, length);
        tables->length_keys.even[i] = near_length_key(prices, length + 1);
    }
}

/* `ahead` has, modulo 16 bits, the untagged key of the position that each length leads to. */
static inline struct near_keys step_back(struct near_keys ahead, int32_t third_key)
{
    return (struct near_keys){vector_push_u16(ahead.even, (uint16_t)third_key), ahead.odd};
}

static inline u8x16 take_cheaper(u8x16 cheapest, const struct path_nodes *nodes,
                                 const struct near_tables *tables, const struct match *match)
{
    return vector_min_u8(cheapest, tables->distance_costs[match->distance_symbol] |
                                       nodes->beyond[match->length]);
}

ALWAYS_INLINE int32_t relax_near(const struct path_nodes *nodes, const struct near_tables *tables,
                                 const struct matches *matches, bool has_more, size_t at,
                                 struct near_keys ahead, uint16_t base)
{
    const struct match *first = matches->first[at];
    u8x16 cheapest = tables->distance_costs[first->distance_symbol];
#pragma GCC unroll MATCHES_NFIRST
    for (unsigned i = 1; i < MATCHES_NFIRST; i++)
        cheapest = take_cheaper(cheapest, nodes, tables, first + i);
    if (has_more) {
        for (struct match_range more = matches_more(matches, at); more.begin < more.end;)
            cheapest = take_cheaper(cheapest, nodes, tables, more.begin++);
    }

    u16x8 odd =
        (((u16x8)cheapest & 0xFF) << TAG_NBITS) + tables->length_keys.odd + ahead.odd - base;
    u16x8 even = ((u16x8)cheapest >> 8 << TAG_NBITS) + tables->length_keys.even + ahead.even - base;
    const struct near_keys *floor = &nodes->floors[first->length];
    return vector_least_i16(vector_min_i16(vector_max_i16((i16x8)odd, (i16x8)floor->odd),
                                           vector_max_i16((i16x8)even, (i16x8)floor->even)));
}

ALWAYS_INLINE void relax(struct path_nodes *restrict nodes, const struct matches *matches,
                         const struct stretch *stretch, bool has_more, bool skips_literals)
{
    struct near_tables tables;
    fill_tables(&tables, &stretch->prices);
    const int32_t *later_keys = nodes->keys + stretch->end;
    struct next_keys next = next_keys_at(later_keys);
    struct near_keys ahead = {0};
    for (size_t i = NEAR_MAX_NBYTES; i-- > MIN_MATCH_NBYTES;)
        ahead = step_back(ahead, untagged(later_keys[i]));

#pragma GCC unroll 2
    for (size_t at = stretch->end, start = stretch->start; at-- > start;) {
        ahead = step_back(ahead, next.third);
        if (skips_literals && has_no_match(matches, at)) {
            next = step_by_literal(nodes, stretch, at, next);
            continue;
        }
        int32_t key =
            relax_near(nodes, &tables, matches, has_more, at, ahead, (uint16_t)next.third);
        next = step_by_best(nodes, matches, stretch, has_more, at, next, key);
    }
}

static void relax_portable(struct path_nodes *restrict nodes, const struct matches *matches,
                           const struct stretch *stretch)
{
    RELAX_WITH(relax, nodes, matches, stretch);
}

void path_init(struct path *path, enum simd simd)
{
    nodes_init(&path->nodes);
    path->relax = relax_portable;
#ifdef __x86_64__
    if (simd_has_avx2(simd))
        path->relax = path_relax_avx2;
#else
    (void)simd;
#endif
}

static void set_prices(struct prices *prices, const struct costs *costs)
{
    for (unsigned i = 0; i < DISTANCE_NSYMBOLS; i++)
        prices->distance_keys[i] = costs->of[FIRST_DISTANCE_SYMBOL + i] << TAG_NBITS;
    for (unsigned byte = 0; byte < 256; byte++)
        prices->literal_keys[byte] = costs->of[byte] << TAG_NBITS;
    uint8_t length_costs[LONG_MATCH_NBYTES + 1];
    costs_by_length(costs, length_costs);
    for (unsigned length = 0; length <= LONG_MATCH_NBYTES; length++)
        prices->length_keys[length] = length_costs[length] << TAG_NBITS;
}

/* The cost in the high half and the distance in the low half, or all ones if the match is too
 * short. */
static inline uint32_t rank_distance(const struct costs *costs, const struct match *match,
                                     uint32_t length)
{
    uint32_t cost = costs->of[FIRST_DISTANCE_SYMBOL + match->distance_symbol];
    return cost << 16 | match->distance | -(uint32_t)(match->length < length);
}

static uint32_t cheapest_distance(const struct matches *matches, const struct costs *costs,
                                  size_t at, uint32_t length)
{
    const struct match *first = matches->first[at];
    if (length > MATCH_MAX_LISTED_NBYTES)
        return first->distance;
    uint32_t best = UINT32_MAX;
#pragma GCC unroll MATCHES_NFIRST
    for (unsigned i = 0; i < MATCHES_NFIRST; i++)
        best = min_u64(best, rank_distance(costs, first + i, length));
    if (matches->has_more) {
        for (struct match_range more = matches_more(matches, at); more.begin < more.end;)
            best = min_u64(best, rank_distance(costs, more.begin++, length));
    }
    return best & 0xFFFF;
}

static inline uint32_t chosen_length(const struct path_nodes *nodes, const struct matches *matches,
                                     size_t at)
{
    if (RARELY(matches->first[at][0].length > NEAR_MAX_NBYTES) && nodes->far_lengths[at] > 0)
        return nodes->far_lengths[at];
    return NEAR_MAX_NBYTES - (nodes->keys[at] & TAG_MASK);
}

static void backtrack(const struct path_nodes *nodes, const struct match_finder *finder,
                      const struct matches *matches, const struct costs *costs,
                      struct tokens *tokens, struct split *split)
{
    unsigned nspans = split->nspans;
    struct mark end = {0};
    split_clear(split);
    for (unsigned span = 0; span < nspans; span++) {
        uint32_t stop = split->marks[span + 1].nbytes;
        if (end.nbytes >= stop)
            continue;
        while (end.nbytes < stop) {
            uint32_t at = end.nbytes;
            uint8_t byte = finder->bytes[at];
            if (nodes->keys[at] ==
                untagged(nodes->keys[at + 1]) + (costs[span].of[byte] << TAG_NBITS)) {
                tokens_put_literal(tokens, &end, byte);
                continue;
            }
            uint32_t length = chosen_length(nodes, matches, at);
            tokens_put_match(tokens, &end, length,
                             cheapest_distance(matches, &costs[span], at, length));
        }
        split_append(split, tokens, end.nlitlens);
    }
}

/* A branch past the positions that have no match pays only where it is seldom missed. */
static bool is_mostly_literals(const struct mark *start)
{
    return 4 * (start[1].nlitlens - start->nlitlens) > 3 * (start[1].nbytes - start->nbytes);
}

void path_parse(struct path *path, const struct match_finder *finder, const struct matches *matches,
                const struct costs *costs, struct tokens *tokens, struct split *split)
{
    memset(path->nodes.keys + finder->nbytes, 0, NEAR_MAX_NBYTES * sizeof *path->nodes.keys);
    struct stretch stretch = {.bytes = finder->bytes};
    for (unsigned span = split->nspans; span-- > 0;) {
        stretch.start = split->marks[span].nbytes;
        stretch.end = split->marks[span + 1].nbytes;
        stretch.skips_literals = is_mostly_literals(&split->marks[span]);
        set_prices(&stretch.prices, &costs[span]);
        path->relax(&path->nodes, matches, &stretch);
    }
    backtrack(&path->nodes, finder, matches, costs, tokens, split);
}
