#include "codec/encode/path.h"

/* The near lengths, 3 to 18, are weighed at once. Each 16-bit sum has a tag in its low bits that
 * names its length, and makes the longer win a tie. */
enum {
    NEAR_NLENGTHS = VECTOR_NBYTES,
    NEAR_MAX_NBYTES = MIN_MATCH_NBYTES + NEAR_NLENGTHS - 1,
    FAR_NCUTS = 8,
    TAG_NBITS = 4,
    NO_MATCH = 0xFF,
};

/* Costs, laid out for the inner loop. A vector of bytes has one for each near length. Widening it
 * parts the odd lengths from the even, so 16-bit vectors come in such pairs. */
struct prices {
    u8x16 distances[DISTANCE_NSYMBOLS];
    u8x16 beyond[MATCH_MAX_LISTED_NBYTES + 1]; /* NO_MATCH for each length above the index */
    u16x8 odd_lengths, even_lengths;
    uint8_t lengths[MAX_SHORT_MATCH_NBYTES + 2];
};

/* The costs from the positions that near lengths lead to, modulo 16 bits. */
struct horizon {
    u16x8 odd, even;
    uint32_t next_cost, second_cost;
};

static void set_prices(struct prices *prices, const struct costs *costs)
{
    for (unsigned i = 0; i < DISTANCE_NSYMBOLS; i++)
        prices->distances[i] = (u8x16){0} + costs->of[FIRST_DISTANCE_SYMBOL + i];
    for (uint32_t length = MIN_MATCH_NBYTES; length < ARRAY_LENGTH(prices->lengths); length++)
        prices->lengths[length] = costs->of[token_symbol(token_of_length(length))];
    for (unsigned i = 0; i < NEAR_NLENGTHS; i += 2) {
        const uint8_t *pair = &prices->lengths[MIN_MATCH_NBYTES + i];
        prices->odd_lengths[i / 2] = (uint16_t)(pair[0] << TAG_NBITS | (NEAR_NLENGTHS - 1 - i));
        prices->even_lengths[i / 2] = (uint16_t)(pair[1] << TAG_NBITS | (NEAR_NLENGTHS - 2 - i));
    }
}

static inline u8x16 distance_costs(const struct prices *prices, const struct match *match)
{
    return prices->distances[match->distance_symbol] | prices->beyond[match->length];
}

/* Lengths that no match reaches come out as INT16_MAX. */
static inline i16x8 add_up(u16x8 distance_costs, u16x8 rest)
{
    u16x8 is_missing = (u16x8)(distance_costs == NO_MATCH);
    return (i16x8)((((distance_costs << TAG_NBITS) + rest) | is_missing) ^ is_missing << 15);
}

struct step {
    uint32_t cost, length;
};

static inline void try_length(struct step *best, const struct prices *prices, const uint32_t *costs,
                              uint32_t distance_cost, uint32_t length)
{
    uint32_t cost = distance_cost + costs[length] +
                    prices->lengths[min_u64(length, MAX_SHORT_MATCH_NBYTES + 1)];
    best->length = cost < best->cost ? length : best->length;
    best->cost = cost < best->cost ? cost : best->cost;
}

/* Beyond the near lengths, it tries each match whole, and the longest a little shorter too. */
static inline struct step try_far_lengths(struct step best, const struct prices *prices,
                                          const uint32_t *costs, const struct match *match,
                                          const struct match *end, uint32_t longest)
{
    uint32_t distance_cost = prices->distances[match->distance_symbol][0];
    try_length(&best, prices, costs, distance_cost, longest);
    if (longest > MAX_SHORT_MATCH_NBYTES) {
        try_length(&best, prices, costs, distance_cost, MAX_SHORT_MATCH_NBYTES);
        return best;
    }
    for (uint32_t cut = 1; cut <= FAR_NCUTS; cut++)
        try_length(&best, prices, costs, distance_cost, longest - cut);
    while (++match < end) {
        if (match->length > NEAR_MAX_NBYTES)
            try_length(&best, prices, costs, prices->distances[match->distance_symbol][0],
                       match->length);
    }
    return best;
}

static struct horizon weigh_span(struct path *path, const struct window *window,
                                 const struct matches *matches, const struct costs *costs,
                                 const struct prices *prices, struct horizon horizon, size_t start,
                                 size_t end)
{
    for (size_t at = end; at-- > start;) {
        const struct match *list = matches_begin(matches, at);
        const struct match *list_end = matches_end(matches, at);
        u8x16 cheapest = distance_costs(prices, list);
#pragma GCC unroll 4
        for (unsigned i = 1; i < MATCHES_MIN_COUNT; i++)
            cheapest = vector_min_u8(cheapest, distance_costs(prices, list + i));
        for (const struct match *more = list + MATCHES_MIN_COUNT; more < list_end; more++)
            cheapest = vector_min_u8(cheapest, distance_costs(prices, more));

        uint16_t base = (uint16_t)(horizon.second_cost << TAG_NBITS);
        i16x8 odd = add_up((u16x8)cheapest & 0xFF, horizon.odd + prices->odd_lengths - base);
        i16x8 even = add_up((u16x8)cheapest >> 8, horizon.even + prices->even_lengths - base);
        int32_t least = vector_least_i16(vector_min_i16(odd, even));

        struct step best = {horizon.next_cost + costs->of[window->bytes[at]], 1};
        uint32_t match_cost = horizon.second_cost + (uint32_t)(least >> TAG_NBITS);
        bool takes_match = (match_cost < best.cost) & (least != INT16_MAX);
        best.length +=
            (NEAR_MAX_NBYTES - 1 - (least & (NEAR_NLENGTHS - 1))) & -(uint32_t)takes_match;
        best.cost = takes_match ? match_cost : best.cost;
        if (UNLIKELY(matches->longest_nbytes[at] > NEAR_MAX_NBYTES))
            best = try_far_lengths(best, prices, path->costs + at, list, list_end,
                                   matches->longest_nbytes[at]);
        path->costs[at] = best.cost;
        path->lengths[at] = (uint16_t)best.length;
        horizon = (struct horizon){vector_push_u16(horizon.even, base), horizon.odd, best.cost,
                                   horizon.next_cost};
    }
    return horizon;
}

static uint32_t cheapest_distance(const struct matches *matches, const struct costs *costs,
                                  size_t at, uint32_t length)
{
    const struct match *match = matches_begin(matches, at);
    if (length > MATCH_MAX_LISTED_NBYTES)
        return match->distance;
    uint32_t best = UINT32_MAX;
    for (; match < matches_end(matches, at); match++) {
        uint32_t cost = costs->of[FIRST_DISTANCE_SYMBOL + match->distance_symbol];
        uint32_t key = cost << 16 | match->distance | -(uint32_t)(match->length < length);
        best = key < best ? key : best;
    }
    return best & 0xFFFF;
}

static void follow(const struct path *path, const struct window *window,
                   const struct matches *matches, const struct costs *costs, struct tokens *tokens,
                   struct split *split)
{
    unsigned nspans = split->nspans;
    struct mark end = {0};
    split_clear(split);
    for (unsigned span = 0; span < nspans; span++) {
        uint32_t stop = split->marks[span + 1].nbytes;
        if (end.nbytes >= stop)
            continue;
        while (end.nbytes < stop) {
            uint32_t at = end.nbytes, length = path->lengths[at];
            if (length == 1)
                tokens_put_literal(tokens, &end, window->bytes[at]);
            else
                tokens_put_match(tokens, &end, length,
                                 cheapest_distance(matches, &costs[span], at, length));
        }
        split_append(split, tokens, end.nlitlens);
    }
}

void path_parse(struct path *path, const struct window *window, const struct matches *matches,
                const struct costs *costs, struct tokens *tokens, struct split *split)
{
    static const u8x16 near_lengths = {3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18};
    struct prices prices;
    for (unsigned length = 0; length <= MATCH_MAX_LISTED_NBYTES; length++)
        prices.beyond[length] = (u8x16)(near_lengths > (uint8_t)length);

    struct horizon horizon = {{0}, {0}, 0, 0};
    path->costs[window->nbytes] = 0;
    for (unsigned span = split->nspans; span-- > 0;) {
        set_prices(&prices, &costs[span]);
        horizon = weigh_span(path, window, matches, &costs[span], &prices, horizon,
                             split->marks[span].nbytes, split->marks[span + 1].nbytes);
    }
    follow(path, window, matches, costs, tokens, split);
}
