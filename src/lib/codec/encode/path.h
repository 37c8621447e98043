/* One pass of the optimal parser: the cheapest path through a tile's matches under given costs.
 * Each position is a node, which gets the least cost from there to the tile's end, last node first.
 * A walk from the first node then reads off the tokens. */
#ifndef GDTOOL_CODEC_ENCODE_PATH_H
#define GDTOOL_CODEC_ENCODE_PATH_H

#include "codec/encode/matches.h"
#include "codec/encode/split.h"
#include "codec/simd.h"

/* The near lengths, 3 to 18, are tried together in a vector. A key has a cost in its upper bits and
 * a tag in its low four. The tag names the length, so that the least key gives the best length, and
 * the longer one in a tie. A literal shares the tag 0, and is told apart by its cost. */
enum {
    NEAR_NLENGTHS = 16,
    NEAR_MAX_NBYTES = MIN_MATCH_NBYTES + NEAR_NLENGTHS - 1,
    TAG_NBITS = 4,
    TAG_MASK = NEAR_NLENGTHS - 1,
};

static inline int32_t untagged(int32_t key)
{
    return key & ~TAG_MASK;
}

/* Costs, as keys with no tag. */
struct prices {
    uint16_t distance_keys[DISTANCE_NSYMBOLS];
    uint16_t literal_keys[256], length_keys[LONG_MATCH_NBYTES + 1];
};

/* A number for each near length. Odd and even ones are apart, since that is how bytes widen
 * fastest. */
struct near_keys {
    u16x8 odd, even;
};

struct path_nodes {
    /* Masks for relax_portable, by a match's length. Each has the greatest value for the near
     * lengths that the match is too short for, and the least value for the rest. */
    u8x16 beyond[MATCH_MAX_LISTED_NBYTES + 1];
    struct near_keys floors[MATCH_MAX_LISTED_NBYTES + 1];

    int32_t keys[TILE_NBYTES + NEAR_MAX_NBYTES]; /* zero from the tile's end on */
    uint16_t far_lengths[TILE_NBYTES]; /* the best length, if it is above the near ones; else 0 */
};

/* Positions that have the same prices. */
struct stretch {
    const uint8_t *bytes; /* the tile's */
    size_t start, end;
    bool skips_literals; /* with a branch past those that have no match */
    struct prices prices;
};

/* Sets the keys of a stretch, given those after it. Every kernel gives the same keys. */
typedef void relax_fn(struct path_nodes *nodes, const struct matches *matches,
                      const struct stretch *stretch);

#ifdef __x86_64__
relax_fn path_relax_avx2;
#endif

struct path {
    relax_fn *relax;
    struct path_nodes nodes;
};

void path_init(struct path *path, enum simd simd);

/* Parses anew, with costs[i] for the bytes of span i of `split`. The spans then hold the new
 * tokens, and end as near as those allow to where they did; one that is left empty is dropped. */
void path_parse(struct path *path, const struct match_finder *finder, const struct matches *matches,
                const struct costs *costs, struct tokens *tokens, struct split *split);

/* The rest is what the kernels share: all the work on a node except for its near lengths. */

enum {
    DEEP_NCUTS = 6, /* bytes that may come off a far length, after a deep search */
};

/* The untagged keys of the next three positions. */
struct next_keys {
    int32_t first, second, third;
};

static inline struct next_keys next_keys_at(const int32_t *keys)
{
    return (struct next_keys){untagged(keys[0]), untagged(keys[1]), untagged(keys[2])};
}

/* The key of a near length itself, with its tag. */
static inline uint16_t near_length_key(const struct prices *prices, unsigned length)
{
    return (uint16_t)(prices->length_keys[length] + NEAR_MAX_NBYTES - length);
}

/* Takes and returns a key in the upper bits and an inverted length in the low 16. */
static inline int64_t try_length(int64_t best, const struct prices *prices, const int32_t *keys,
                                 const struct match *match, uint32_t length)
{
    int32_t key = prices->distance_keys[match->distance_symbol] + untagged(keys[length]) +
                  prices->length_keys[min_u64(length, LONG_MATCH_NBYTES)];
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

/* The best length from `longest` down, the longer in a tie. */
ALWAYS_INLINE uint32_t cheapest_cut(const struct prices *prices, const int32_t *keys,
                                    size_t longest, int32_t ncuts)
{
    int32_t best = INT32_MAX;
#pragma GCC unroll 8
    for (int32_t cut = 0; cut <= ncuts; cut++) {
        int32_t key = untagged(keys[longest - cut]) + prices->length_keys[longest - cut] + cut;
        best = key < best ? key : best;
    }
    return (uint32_t)longest - (best & TAG_MASK);
}

/* Beyond the near lengths, it tries each match whole, and the longest a little shorter too. */
ALWAYS_INLINE int32_t relax_far(struct path_nodes *nodes, const struct prices *prices,
                                const struct matches *matches, bool has_more, size_t at,
                                int32_t near_key)
{
    const int32_t *keys = nodes->keys + at;
    const struct match *first = matches->first[at];
    uint32_t longest = matches_longest_nbytes(matches, at);
    int64_t best;
    if (longest > MAX_SHORT_MATCH_NBYTES) {
        best = try_length(INT64_MAX, prices, keys, first, longest);
        best = try_length(best, prices, keys, first, MAX_SHORT_MATCH_NBYTES);
    } else {
        uint32_t length = cheapest_cut(prices, keys, longest, has_more ? DEEP_NCUTS : 1);
        best = try_length(INT64_MAX, prices, keys, first, length);
        if (has_more) {
            best = try_whole(best, prices, keys,
                             (struct match_range){first + 1, first + MATCHES_NFIRST});
            best = try_whole(best, prices, keys, matches_more(matches, at));
        }
    }
    int32_t key = (int32_t)(best >> 16);
    nodes->far_lengths[at] = key < near_key ? (uint16_t)~best : 0;
    return key < near_key ? key : near_key;
}

static inline bool has_no_match(const struct matches *matches, size_t at)
{
    return matches->first[at][0].length < MIN_MATCH_NBYTES;
}

/* These two set the key of `at`, and return the next keys for the position before it. */
static inline struct next_keys step_by_literal(struct path_nodes *nodes,
                                               const struct stretch *stretch, size_t at,
                                               struct next_keys next)
{
    int32_t key = nodes->keys[at] = next.first + stretch->prices.literal_keys[stretch->bytes[at]];
    return (struct next_keys){key, next.first, next.second};
}

/* `near_key` is the best key of a near length, less next.third. Where there is no match it is
 * INT16_MAX, which is more than three literals can cost. */
ALWAYS_INLINE struct next_keys step_by_best(struct path_nodes *nodes, const struct matches *matches,
                                            const struct stretch *stretch, bool has_more, size_t at,
                                            struct next_keys next, int32_t near_key)
{
    int32_t key = next.third + near_key;
    int32_t literal_key = next.first + stretch->prices.literal_keys[stretch->bytes[at]];
    key = literal_key < key ? literal_key : key;
    if (RARELY(matches->first[at][0].length > NEAR_MAX_NBYTES))
        key = relax_far(nodes, &stretch->prices, matches, has_more, at, key);
    nodes->keys[at] = key;
    return (struct next_keys){untagged(key), next.first, next.second};
}

/* Calls an inline loop with its two switches as constants. */
#define RELAX_WITH(loop, nodes, matches, stretch)                                                  \
    do {                                                                                           \
        if ((matches)->has_more && (stretch)->skips_literals)                                      \
            loop(nodes, matches, stretch, true, true);                                             \
        else if ((matches)->has_more)                                                              \
            loop(nodes, matches, stretch, true, false);                                            \
        else if ((stretch)->skips_literals)                                                        \
            loop(nodes, matches, stretch, false, true);                                            \
        else                                                                                       \
            loop(nodes, matches, stretch, false, false);                                           \
    } while (0)

#endif
