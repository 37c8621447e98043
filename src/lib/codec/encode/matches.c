/* The search runs from the last position to the first, and carries each match back for as long as
 * the bytes agree. A long match is thus found if the links lead to it from anywhere along its
 * length, which is worth far more than a deep search at its start. */
#include "codec/encode/matches.h"

enum {
    RIVAL_NSYMBOLS = 8, /* a distance this many symbols beyond another is hardly ever cheaper */
};

/* A find is a match's length above the position that it copies from. The greater of two finds is
 * the longer, or else the nearer. */
static inline uint32_t find_of(size_t length, size_t from)
{
    return (uint32_t)(length << 16 | from);
}

static inline uint32_t find_nbytes(uint32_t find)
{
    return find >> 16;
}

static inline uint32_t find_from(uint32_t find)
{
    return find & 0xFFFF;
}

static inline uint32_t measure(const struct window *window, size_t at, size_t from)
{
    return find_of(min_u64(window_match_nbytes(window, at, from), window->nbytes - at), from);
}

/* What a find at `at + 1` is at `at`; 0 if nothing. */
static inline uint32_t carry_back(const struct window *window, size_t at, uint32_t find)
{
    size_t from = (uint16_t)(find - 1);
    bool holds = (from < at) & (window->bytes[from] == window->bytes[at]);
    return (find + find_of(1, 0) - 1) & -(uint32_t)holds;
}

static inline struct match match_of(size_t at, uint32_t find, unsigned symbol)
{
    return (struct match){min_u64(find_nbytes(find), MATCH_MAX_LISTED_NBYTES), (uint8_t)symbol,
                          (uint16_t)(at - find_from(find))};
}

/* Four times match_of. */
static inline i32x4 matches_of(size_t at, i32x4 finds)
{
    i32x4 distances = (int32_t)at - (finds & 0xFFFF);
    return (finds >> 16) | distance_symbols(distances) << 8 | (i32x4)((u32x4)distances << 16);
}

static inline void set_longest(struct matches *matches, size_t at, uint32_t find)
{
    matches->first[at][0] = match_of(at, find, distance_symbol(at - find_from(find)));
    matches->uncut_nbytes[at] = (uint16_t)find_nbytes(find);
}

/* What is left of a long match that is new at `at` may be the longest at later positions too. */
static void carry_forth(struct matches *matches, size_t at, uint32_t find)
{
    while (find_nbytes(find) > MIN_MATCH_NBYTES) {
        find += 1 - find_of(1, 0);
        if (find_nbytes(find) <= matches_longest_nbytes(matches, ++at))
            break;
        set_longest(matches, at, find);
    }
}

/* Lists the first link of each tier, good or bad: to sort them out would take branches. Takes and
 * returns the longest find. */
ALWAYS_INLINE uint32_t list_nearest(struct matches *matches, const struct window *window,
                                    unsigned ntiers, size_t at, size_t room_nbytes,
                                    uint32_t longest)
{
    uint32_t finds[MATCHES_NFIRST] = {0};
    longest = carry_back(window, at, longest);
    if (find_nbytes(longest) < VECTOR_NBYTES) {
        uint32_t fresh = 0;
#pragma GCC unroll MATCHES_NFIRST
        for (unsigned tier = 0; tier < ntiers; tier++) {
            size_t from = window->tiers[tier].links[at];
            size_t length = vector_common_nbytes(window->bytes + at, window->bytes + from);
            finds[1 + tier] = find_of(min_u64(length, room_nbytes), from);
            fresh = finds[1 + tier] > fresh ? finds[1 + tier] : fresh;
        }
        longest = fresh > longest ? fresh : longest;
        if (RARELY(find_nbytes(fresh) == VECTOR_NBYTES)) {
            longest = measure(window, at, find_from(fresh));
            carry_forth(matches, at, longest);
        }
    }
    finds[0] = longest;
    if (RARELY(find_nbytes(longest) >= MATCH_MAX_LISTED_NBYTES)) {
        matches->uncut_nbytes[at] = (uint16_t)find_nbytes(longest);
        finds[0] = find_of(MATCH_MAX_LISTED_NBYTES, find_from(longest));
    }
    i32x4 list = matches_of(at, (i32x4)(u32x4){finds[0], finds[1], finds[2], finds[3]});
    memcpy(matches->first[at], &list, sizeof list);
    return longest;
}

ALWAYS_INLINE void find_nearest(struct matches *matches, const struct window *window,
                                unsigned ntiers)
{
    uint32_t longest = 0;
    size_t at = window->nbytes - 1;
    for (; at > 0 && window->nbytes - at < VECTOR_NBYTES; at--)
        longest = list_nearest(matches, window, ntiers, at, window->nbytes - at, longest);
    for (; at > 0; at--)
        longest = list_nearest(matches, window, ntiers, at, SIZE_MAX, longest);
}

/* The longest find for each distance symbol, since a far symbol may be cheaper than a near one. */
struct shelf {
    uint32_t symbols; /* a bit for each that has a find */
    uint32_t longest;
    uint32_t finds[DISTANCE_NSYMBOLS]; /* 0 where there is none */
};

static inline void shelve(struct shelf *shelf, unsigned symbol, uint32_t find)
{
    shelf->symbols |= 1U << symbol;
    shelf->finds[symbol] = max_u64(shelf->finds[symbol], find);
    shelf->longest = max_u64(shelf->longest, find);
}

static void carry_shelf_back(struct shelf *shelf, const struct window *window, size_t at)
{
    shelf->longest = 0;
    for (uint32_t left = shelf->symbols; left != 0; left &= left - 1) {
        unsigned symbol = trailing_zeros(left);
        uint32_t find = shelf->finds[symbol] = carry_back(window, at, shelf->finds[symbol]);
        shelf->symbols ^= (uint32_t)(find == 0) << symbol;
        shelf->longest = max_u64(shelf->longest, find);
    }
}

/* Returns whether it came to the last link, and so saw every match that a longer gram leads to. */
static inline bool search_tier(struct shelf *shelf, const struct window *window,
                               const struct tier *tier, size_t at, unsigned depth)
{
    const uint8_t *bytes = window->bytes;
    for (size_t from = tier->links[at]; from > 0; from = tier->links[from]) {
        if (depth-- == 0)
            return false;
        unsigned symbol = distance_symbol(at - from);
        /* To be longer than what is shelved, it must agree up to the byte after that. */
        size_t last = max_u64(find_nbytes(shelf->finds[symbol]), MIN_MATCH_NBYTES - 1);
        if (load_le16(bytes + at + last - 1) != load_le16(bytes + from + last - 1))
            continue;
        uint32_t find = measure(window, at, from);
        if (find_nbytes(find) >= MIN_MATCH_NBYTES)
            shelve(shelf, symbol, find);
    }
    return true;
}

/* Leaves out a match that is far beyond one as long. */
static void list_shelf(struct matches *matches, const struct shelf *shelf, size_t at)
{
    memset(matches->first[at], 0, sizeof matches->first[at]);
    uint32_t end = matches->more_ends[at + 1];
    if (shelf->symbols != 0)
        set_longest(matches, at, shelf->longest);
    uint32_t nearer_nbytes = 0;
    unsigned nlisted = 1, too_far = 0;
    for (uint32_t left = shelf->symbols; left != 0; left &= left - 1) {
        unsigned symbol = trailing_zeros(left);
        uint32_t find = shelf->finds[symbol];
        bool is_longer = find_nbytes(find) > nearer_nbytes;
        nearer_nbytes = is_longer ? find_nbytes(find) : nearer_nbytes;
        too_far = is_longer ? symbol + RIVAL_NSYMBOLS : too_far;
        if (symbol >= too_far || find == shelf->longest)
            continue;
        struct match *match =
            nlisted < MATCHES_NFIRST ? &matches->first[at][nlisted++] : &matches->more[end++];
        *match = match_of(at, find, symbol);
    }
    matches->more_ends[at] = end;
}

static void find_deeply(struct matches *matches, const struct window *window,
                        const struct matches_effort *effort)
{
    const struct tier *tiers[WINDOW_MAX_NTIERS]; /* from the shortest gram to the longest */
    for (unsigned tier = 0; tier < window->ntiers; tier++) {
        unsigned rank = 0;
        for (unsigned other = 0; other < window->ntiers; other++)
            rank += window->tiers[other].gram_nbytes < window->tiers[tier].gram_nbytes;
        tiers[rank] = &window->tiers[tier];
    }

    struct shelf shelf = {0};
    matches->more_ends[window->nbytes] = 0;
    for (size_t at = window->nbytes - 1; at > 0; at--) {
        carry_shelf_back(&shelf, window, at);
        bool is_done = find_nbytes(shelf.longest) >= effort->enough_nbytes;
        for (unsigned rank = 0; !is_done && rank < window->ntiers; rank++)
            is_done = search_tier(&shelf, window, tiers[rank], at, effort->depths[rank]);

        list_shelf(matches, &shelf, at);
        carry_forth(matches, at, shelf.longest);
    }
    matches->more_ends[0] = matches->more_ends[1];
}

void matches_find(struct matches *matches, const struct window *window,
                  const struct matches_effort *effort)
{
    matches->has_more = effort->depths[0] > 0;
    if (matches->has_more)
        find_deeply(matches, window, effort);
    else if (window->ntiers == 2)
        find_nearest(matches, window, 2);
    else
        find_nearest(matches, window, 3);
    memset(matches->first[0], 0, sizeof matches->first[0]);
}

void matches_adopt(struct matches *matches, const struct tokens *tokens, uint32_t nlitlens)
{
    const uint32_t *distance = tokens->distances;
    for (size_t i = 0, at = 0; i < nlitlens; i++) {
        uint32_t token = tokens->litlens[i], length = token_nbytes(token);
        if (token_is_length(token)) {
            uint32_t find = find_of(length, at - token_distance(*distance++));
            if (length > matches_longest_nbytes(matches, at)) {
                set_longest(matches, at, find);
                carry_forth(matches, at, find);
            } else {
                matches->first[at][MATCHES_NFIRST - 1] =
                    match_of(at, find, distance_symbol(at - find_from(find)));
            }
        }
        at += length;
    }
}
