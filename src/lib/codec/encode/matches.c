/* The search runs from the last position to the first, and extends each match backwards for as long
 * as the bytes agree. So a long match is found if a chain leads to it from anywhere along its
 * length, which gains far more than a deep search at its start. */
#include "codec/encode/matches.h"

enum {
    RIVAL_NSYMBOLS = 8, /* a distance this many symbols beyond another is hardly ever cheaper */
};

/* A hit has a match's length in its high half, and the position that it copies from in its low
 * half. The greater of two hits is the longer, or else the nearer. */
static inline uint32_t hit_of(size_t length, size_t from)
{
    return (uint32_t)(length << 16 | from);
}

static inline uint32_t hit_nbytes(uint32_t hit)
{
    return hit >> 16;
}

static inline uint32_t hit_from(uint32_t hit)
{
    return hit & 0xFFFF;
}

static inline uint32_t measure(const struct match_finder *finder, size_t at, size_t from)
{
    return hit_of(min_u64(finder_match_nbytes(finder, at, from), finder->nbytes - at), from);
}

/* Extends a hit from `at + 1` to `at`, or returns 0 if the bytes there differ. */
static inline uint32_t extend_back(const struct match_finder *finder, size_t at, uint32_t hit)
{
    size_t from = (uint16_t)(hit - 1);
    bool holds = (from < at) & (finder->bytes[from] == finder->bytes[at]);
    return (hit + hit_of(1, 0) - 1) & -(uint32_t)holds;
}

static inline struct match match_of(size_t at, uint32_t hit, unsigned symbol)
{
    return (struct match){min_u64(hit_nbytes(hit), MATCH_MAX_LISTED_NBYTES), (uint8_t)symbol,
                          (uint16_t)(at - hit_from(hit))};
}

/* Four times match_of. */
static inline i32x4 matches_of(size_t at, i32x4 hits)
{
    i32x4 distances = (int32_t)at - (hits & 0xFFFF);
    return (hits >> 16) | distance_symbols(distances) << 8 | (i32x4)((u32x4)distances << 16);
}

static inline void set_longest(struct matches *matches, size_t at, uint32_t hit)
{
    matches->first[at][0] = match_of(at, hit, distance_symbol(at - hit_from(hit)));
    matches->uncut_nbytes[at] = (uint16_t)hit_nbytes(hit);
}

/* What is left of a long match that is new at `at` may be the longest at later positions too. */
static void extend_forward(struct matches *matches, size_t at, uint32_t hit)
{
    while (hit_nbytes(hit) > MIN_MATCH_NBYTES) {
        hit += 1 - hit_of(1, 0);
        if (hit_nbytes(hit) <= matches_longest_nbytes(matches, ++at))
            break;
        set_longest(matches, at, hit);
    }
}

/* Lists the first entry of each chain, match or not, since a test would take a branch. Takes and
 * returns the longest hit. */
ALWAYS_INLINE uint32_t list_nearest(struct matches *matches, const struct match_finder *finder,
                                    unsigned nchains, size_t at, size_t room_nbytes,
                                    uint32_t longest)
{
    uint32_t hits[MATCHES_NFIRST] = {0};
    longest = extend_back(finder, at, longest);
    if (hit_nbytes(longest) < VECTOR_NBYTES) {
        uint32_t fresh = 0;
#pragma GCC unroll MATCHES_NFIRST
        for (unsigned chain = 0; chain < nchains; chain++) {
            size_t from = finder->chains[chain].prev[at];
            size_t length = vector_common_nbytes(finder->bytes + at, finder->bytes + from);
            hits[1 + chain] = hit_of(min_u64(length, room_nbytes), from);
            fresh = hits[1 + chain] > fresh ? hits[1 + chain] : fresh;
        }
        longest = fresh > longest ? fresh : longest;
        if (RARELY(hit_nbytes(fresh) == VECTOR_NBYTES)) {
            longest = measure(finder, at, hit_from(fresh));
            extend_forward(matches, at, longest);
        }
    }
    hits[0] = longest;
    if (RARELY(hit_nbytes(longest) >= MATCH_MAX_LISTED_NBYTES)) {
        matches->uncut_nbytes[at] = (uint16_t)hit_nbytes(longest);
        hits[0] = hit_of(MATCH_MAX_LISTED_NBYTES, hit_from(longest));
    }
    i32x4 list = matches_of(at, (i32x4)(u32x4){hits[0], hits[1], hits[2], hits[3]});
    memcpy(matches->first[at], &list, sizeof list);
    return longest;
}

ALWAYS_INLINE void find_nearest(struct matches *matches, const struct match_finder *finder,
                                unsigned nchains)
{
    uint32_t longest = 0;
    size_t at = finder->nbytes - 1;
    for (; at > 0 && finder->nbytes - at < VECTOR_NBYTES; at--)
        longest = list_nearest(matches, finder, nchains, at, finder->nbytes - at, longest);
    for (; at > 0; at--)
        longest = list_nearest(matches, finder, nchains, at, SIZE_MAX, longest);
}

/* The longest hit for each distance symbol, since a far symbol may be cheaper than a near one. */
struct best_by_symbol {
    uint32_t symbols; /* a bit for each that has a hit */
    uint32_t longest;
    uint32_t hits[DISTANCE_NSYMBOLS]; /* 0 where there is none */
};

static inline void keep_longer(struct best_by_symbol *best, unsigned symbol, uint32_t hit)
{
    best->symbols |= 1U << symbol;
    best->hits[symbol] = max_u64(best->hits[symbol], hit);
    best->longest = max_u64(best->longest, hit);
}

static void extend_all_back(struct best_by_symbol *best, const struct match_finder *finder,
                            size_t at)
{
    best->longest = 0;
    for (uint32_t left = best->symbols; left != 0; left &= left - 1) {
        unsigned symbol = trailing_zeros(left);
        uint32_t hit = best->hits[symbol] = extend_back(finder, at, best->hits[symbol]);
        best->symbols ^= (uint32_t)(hit == 0) << symbol;
        best->longest = max_u64(best->longest, hit);
    }
}

/* Returns whether it reached the chain's end. It has then seen every match in the later chains. */
static inline bool search_chain(struct best_by_symbol *best, const struct match_finder *finder,
                                const struct hash_chain *chain, size_t at, unsigned depth)
{
    const uint8_t *bytes = finder->bytes;
    for (size_t from = chain->prev[at]; from > 0; from = chain->prev[from]) {
        if (depth-- == 0)
            return false;
        unsigned symbol = distance_symbol(at - from);
        /* To beat the best so far, it must agree up to the byte after that one ends. */
        size_t last = max_u64(hit_nbytes(best->hits[symbol]), MIN_MATCH_NBYTES - 1);
        if (load_le16(bytes + at + last - 1) != load_le16(bytes + from + last - 1))
            continue;
        uint32_t hit = measure(finder, at, from);
        if (hit_nbytes(hit) >= MIN_MATCH_NBYTES)
            keep_longer(best, symbol, hit);
    }
    return true;
}

/* Leaves out a match if one as long is much nearer. */
static void list_best(struct matches *matches, const struct best_by_symbol *best, size_t at)
{
    memset(matches->first[at], 0, sizeof matches->first[at]);
    uint32_t end = matches->more_ends[at + 1];
    if (best->symbols != 0)
        set_longest(matches, at, best->longest);
    uint32_t nearer_nbytes = 0;
    unsigned nlisted = 1, too_far = 0;
    for (uint32_t left = best->symbols; left != 0; left &= left - 1) {
        unsigned symbol = trailing_zeros(left);
        uint32_t hit = best->hits[symbol];
        bool is_longer = hit_nbytes(hit) > nearer_nbytes;
        nearer_nbytes = is_longer ? hit_nbytes(hit) : nearer_nbytes;
        too_far = is_longer ? symbol + RIVAL_NSYMBOLS : too_far;
        if (symbol >= too_far || hit == best->longest)
            continue;
        struct match *match =
            nlisted < MATCHES_NFIRST ? &matches->first[at][nlisted++] : &matches->more[end++];
        *match = match_of(at, hit, symbol);
    }
    matches->more_ends[at] = end;
}

static void find_deeply(struct matches *matches, const struct match_finder *finder,
                        const struct matches_effort *effort)
{
    const struct hash_chain *chains[FINDER_MAX_NCHAINS]; /* from the shortest hash to the longest */
    for (unsigned chain = 0; chain < finder->nchains; chain++) {
        unsigned rank = 0;
        for (unsigned other = 0; other < finder->nchains; other++)
            rank += finder->chains[other].hash_nbytes < finder->chains[chain].hash_nbytes;
        chains[rank] = &finder->chains[chain];
    }

    struct best_by_symbol best = {0};
    matches->more_ends[finder->nbytes] = 0;
    for (size_t at = finder->nbytes - 1; at > 0; at--) {
        extend_all_back(&best, finder, at);
        bool is_done = hit_nbytes(best.longest) >= effort->enough_nbytes;
        for (unsigned rank = 0; !is_done && rank < finder->nchains; rank++)
            is_done = search_chain(&best, finder, chains[rank], at, effort->depths[rank]);

        list_best(matches, &best, at);
        extend_forward(matches, at, best.longest);
    }
    matches->more_ends[0] = matches->more_ends[1];
}

void matches_find(struct matches *matches, const struct match_finder *finder,
                  const struct matches_effort *effort)
{
    matches->has_more = effort->depths[0] > 0;
    if (matches->has_more)
        find_deeply(matches, finder, effort);
    else if (finder->nchains == 2)
        find_nearest(matches, finder, 2);
    else
        find_nearest(matches, finder, 3);
    memset(matches->first[0], 0, sizeof matches->first[0]);
}

void matches_adopt(struct matches *matches, const struct tokens *tokens, uint32_t nlitlens)
{
    const uint32_t *distance = tokens->distances;
    for (size_t i = 0, at = 0; i < nlitlens; i++) {
        uint32_t token = tokens->litlens[i], length = token_nbytes(token);
        if (token_is_length(token)) {
            uint32_t hit = hit_of(length, at - token_distance(*distance++));
            if (length > matches_longest_nbytes(matches, at)) {
                set_longest(matches, at, hit);
                extend_forward(matches, at, hit);
            } else {
                matches->first[at][MATCHES_NFIRST - 1] =
                    match_of(at, hit, distance_symbol(at - hit_from(hit)));
            }
        }
        at += length;
    }
}
