#include "codec/encode/path.h"

void path_init(struct path *path, enum simd simd)
{
    weights_init(&path->weights);
    path->weigh = weights_find;
#ifdef __x86_64__
    if (simd_has_avx2(simd))
        path->weigh = weights_find_avx2;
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
    for (uint32_t length = MIN_MATCH_NBYTES; length < ARRAY_LENGTH(prices->length_keys); length++)
        prices->length_keys[length] = costs->of[token_symbol(token_of_length(length))] << TAG_NBITS;
}

/* A distance below its cost, or all ones if the match is too short. */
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

static inline uint32_t chosen_length(const struct weights *weights, const struct matches *matches,
                                     size_t at)
{
    if (RARELY(matches->first[at][0].length > NEAR_MAX_NBYTES) && weights->far_lengths[at] > 0)
        return weights->far_lengths[at];
    return NEAR_MAX_NBYTES - (weights->keys[at] & TAG_MASK);
}

static void follow(const struct weights *weights, const struct window *window,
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
            uint32_t at = end.nbytes;
            uint8_t byte = window->bytes[at];
            if (weights->keys[at] ==
                untagged(weights->keys[at + 1]) + (costs[span].of[byte] << TAG_NBITS)) {
                tokens_put_literal(tokens, &end, byte);
                continue;
            }
            uint32_t length = chosen_length(weights, matches, at);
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

void path_parse(struct path *path, const struct window *window, const struct matches *matches,
                const struct costs *costs, struct tokens *tokens, struct split *split)
{
    memset(path->weights.keys + window->nbytes, 0, NEAR_MAX_NBYTES * sizeof *path->weights.keys);
    struct stretch stretch = {.bytes = window->bytes};
    for (unsigned span = split->nspans; span-- > 0;) {
        stretch.start = split->marks[span].nbytes;
        stretch.end = split->marks[span + 1].nbytes;
        stretch.skips_literals = is_mostly_literals(&split->marks[span]);
        set_prices(&stretch.prices, &costs[span]);
        path->weigh(&path->weights, matches, &stretch);
    }
    follow(&path->weights, window, matches, costs, tokens, split);
}
