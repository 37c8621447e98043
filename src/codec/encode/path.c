#include "codec/encode/path.h"

/* The near lengths, 3 to 18, are weighed at once. A key is a cost above a tag that names the
 * length, and makes the longer win a tie. A literal has the tag 0 too; its cost tells it apart. */
enum {
    NEAR_NLENGTHS = VECTOR_NBYTES,
    NEAR_MAX_NBYTES = MIN_MATCH_NBYTES + NEAR_NLENGTHS - 1,
    TAG_NBITS = 4,
    TAG_MASK = NEAR_NLENGTHS - 1,
    DEEP_NCUTS = 6, /* bytes that may come off a far length, after a deep search */
};

/* Costs, laid out for the inner loop. */
struct prices {
    u8x16 distances[DISTANCE_NSYMBOLS];
    struct near_keys near_keys;
    uint16_t literal_keys[256], length_keys[MAX_SHORT_MATCH_NBYTES + 2];
};

/* The untagged keys of the next three positions, and modulo 16 bits, of those beyond. */
struct horizon {
    int32_t first, second, third;
    struct near_keys near;
};

static int32_t untagged(int32_t key)
{
    return key & ~TAG_MASK;
}

void path_init(struct path *path)
{
    static const u8x16 near_lengths = {3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18};
    for (unsigned length = 0; length <= MATCH_MAX_LISTED_NBYTES; length++) {
        u16x8 beyond = (u16x8)(near_lengths > (uint8_t)length);
        path->beyond[length] = (u8x16)beyond;
        path->floors[length] = (struct near_keys){0x8000 - (beyond & 1), 0x8000 - (beyond >> 15)};
    }
}

static void set_prices(struct prices *prices, const struct costs *costs)
{
    for (unsigned i = 0; i < DISTANCE_NSYMBOLS; i++)
        prices->distances[i] = (u8x16){0} + costs->of[FIRST_DISTANCE_SYMBOL + i];
    for (unsigned byte = 0; byte < 256; byte++)
        prices->literal_keys[byte] = costs->of[byte] << TAG_NBITS;
    for (uint32_t length = MIN_MATCH_NBYTES; length < ARRAY_LENGTH(prices->length_keys); length++)
        prices->length_keys[length] = costs->of[token_symbol(token_of_length(length))] << TAG_NBITS;
    for (unsigned i = 0; i < NEAR_NLENGTHS; i += 2) {
        const uint16_t *keys = &prices->length_keys[MIN_MATCH_NBYTES + i];
        prices->near_keys.odd[i / 2] = (uint16_t)(keys[0] + TAG_MASK - i);
        prices->near_keys.even[i / 2] = (uint16_t)(keys[1] + TAG_MASK - i - 1);
    }
}

static inline u8x16 take_cheaper(u8x16 cheapest, const struct path *path,
                                 const struct prices *prices, const struct match *match)
{
    return vector_min_u8(cheapest,
                         prices->distances[match->distance_symbol] | path->beyond[match->length]);
}

/* The best key of a near length, above the horizon's third. Where there is no match it is
 * INT16_MAX, which is more than three literals can cost. */
ALWAYS_INLINE int32_t weigh_near(const struct path *path, const struct prices *prices,
                                 const struct matches *matches, bool has_more, size_t at,
                                 const struct horizon *horizon)
{
    const struct match *first = matches->first[at];
    u8x16 cheapest = prices->distances[first->distance_symbol];
#pragma GCC unroll MATCHES_NFIRST
    for (unsigned i = 1; i < MATCHES_NFIRST; i++)
        cheapest = take_cheaper(cheapest, path, prices, first + i);
    if (has_more) {
        for (struct match_range more = matches_more(matches, at); more.begin < more.end;)
            cheapest = take_cheaper(cheapest, path, prices, more.begin++);
    }

    uint16_t base = (uint16_t)horizon->third;
    u16x8 odd =
        (((u16x8)cheapest & 0xFF) << TAG_NBITS) + prices->near_keys.odd + horizon->near.odd - base;
    u16x8 even =
        ((u16x8)cheapest >> 8 << TAG_NBITS) + prices->near_keys.even + horizon->near.even - base;
    const struct near_keys *floor = &path->floors[first->length];
    return vector_least_i16(vector_min_i16(vector_max_i16((i16x8)odd, (i16x8)floor->odd),
                                           vector_max_i16((i16x8)even, (i16x8)floor->even)));
}

/* A key above a length, so that the least is the best. */
static inline int64_t try_length(int64_t best, const struct prices *prices, const int32_t *keys,
                                 const struct match *match, uint32_t length)
{
    int32_t key = (prices->distances[match->distance_symbol][0] << TAG_NBITS) +
                  untagged(keys[length]) +
                  prices->length_keys[min_u64(length, MAX_SHORT_MATCH_NBYTES + 1)];
    int64_t rival = (int64_t)key * TILE_NBYTES + (UINT16_MAX - length);
    return rival < best ? rival : best;
}

static inline int64_t try_whole(int64_t best, const struct prices *prices, const int32_t *keys,
                                struct match_range range)
{
    for (const struct match *match = range.begin; match < range.end; match++) {
        if (match->length > NEAR_MAX_NBYTES)
            best = try_length(best, prices, keys, match, match->length);
    }
    return best;
}

/* Beyond the near lengths, it tries each match whole, and the longest a little shorter too. */
ALWAYS_INLINE int32_t weigh_far(struct path *path, const struct prices *prices,
                                const struct matches *matches, bool has_more, size_t at,
                                int32_t near_key)
{
    const int32_t *keys = path->keys + at;
    const struct match *first = matches->first[at];
    uint32_t longest = matches_longest_nbytes(matches, at);
    int64_t best = try_length(INT64_MAX, prices, keys, first, longest);
    if (longest > MAX_SHORT_MATCH_NBYTES) {
        best = try_length(best, prices, keys, first, MAX_SHORT_MATCH_NBYTES);
    } else {
        for (uint32_t cut = 1; cut <= (has_more ? DEEP_NCUTS : 1); cut++)
            best = try_length(best, prices, keys, first, longest - cut);
        if (has_more) {
            best = try_whole(best, prices, keys,
                             (struct match_range){first + 1, first + MATCHES_NFIRST});
            best = try_whole(best, prices, keys, matches_more(matches, at));
        }
    }
    int32_t key = (int32_t)(best >> 16);
    path->far_lengths[at] = key < near_key ? (uint16_t)~best : 0;
    return key < near_key ? key : near_key;
}

ALWAYS_INLINE struct horizon weigh_span(struct path *path, const struct window *window,
                                        const struct matches *matches, bool has_more,
                                        bool skips_literals, const struct prices *prices,
                                        struct horizon horizon, size_t start, size_t end)
{
#pragma GCC unroll 2
    for (size_t at = end; at-- > start;) {
        horizon.near = (struct near_keys){
            vector_push_u16(horizon.near.even, (uint16_t)horizon.third), horizon.near.odd};
        if (skips_literals && matches->first[at][0].length < MIN_MATCH_NBYTES) {
            int32_t key = path->keys[at] = horizon.first + prices->literal_keys[window->bytes[at]];
            horizon = (struct horizon){key, horizon.first, horizon.second, horizon.near};
            continue;
        }
        int32_t key = horizon.third + weigh_near(path, prices, matches, has_more, at, &horizon);
        int32_t literal_key = horizon.first + prices->literal_keys[window->bytes[at]];
        key = literal_key < key ? literal_key : key;
        if (RARELY(matches->first[at][0].length > NEAR_MAX_NBYTES))
            key = weigh_far(path, prices, matches, has_more, at, key);
        path->keys[at] = key;
        horizon = (struct horizon){untagged(key), horizon.first, horizon.second, horizon.near};
    }
    return horizon;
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

static inline uint32_t chosen_length(const struct path *path, const struct matches *matches,
                                     size_t at)
{
    if (RARELY(matches->first[at][0].length > NEAR_MAX_NBYTES) && path->far_lengths[at] > 0)
        return path->far_lengths[at];
    return NEAR_MAX_NBYTES - (path->keys[at] & TAG_MASK);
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
            uint32_t at = end.nbytes;
            uint8_t byte = window->bytes[at];
            if (path->keys[at] ==
                untagged(path->keys[at + 1]) + (costs[span].of[byte] << TAG_NBITS)) {
                tokens_put_literal(tokens, &end, byte);
                continue;
            }
            uint32_t length = chosen_length(path, matches, at);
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
    struct prices prices;
    struct horizon horizon = {0};
    path->keys[window->nbytes] = 0;
    for (unsigned span = split->nspans; span-- > 0;) {
        size_t start = split->marks[span].nbytes, end = split->marks[span + 1].nbytes;
        set_prices(&prices, &costs[span]);
        if (is_mostly_literals(&split->marks[span]))
            horizon =
                matches->has_more
                    ? weigh_span(path, window, matches, true, true, &prices, horizon, start, end)
                    : weigh_span(path, window, matches, false, true, &prices, horizon, start, end);
        else
            horizon =
                matches->has_more
                    ? weigh_span(path, window, matches, true, false, &prices, horizon, start, end)
                    : weigh_span(path, window, matches, false, false, &prices, horizon, start, end);
    }
    follow(path, window, matches, costs, tokens, split);
}
