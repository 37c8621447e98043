/* The search runs from the last position to the first, and carries each match back for as long as
 * the bytes agree. A long match is thus found if the links lead to it from anywhere along its
 * length, which is worth far more than a deep search at its start. */
#include "codec/encode/matches.h"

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

static inline struct match match_of(const struct matches *matches, size_t at, uint32_t find)
{
    size_t distance = at - find_from(find);
    return (struct match){min_u64(find_nbytes(find), MATCH_MAX_LISTED_NBYTES),
                          matches->distance_symbols[distance], (uint16_t)distance};
}

static inline struct match *list_at(struct matches *matches, size_t at)
{
    return matches->lists + matches->list_ends[at + 1];
}

static inline void set_longest(struct matches *matches, struct match *list, size_t at,
                               uint32_t find)
{
    list[0] = match_of(matches, at, find);
    matches->longest_nbytes[at] = (uint16_t)find_nbytes(find);
}

/* What is left of a long match that is new at `at` may be the longest at later positions too. */
static void carry_forth(struct matches *matches, size_t at, uint32_t find)
{
    while (find_nbytes(find) > MIN_MATCH_NBYTES) {
        find += 1 - find_of(1, 0);
        if (find_nbytes(find) <= matches->longest_nbytes[++at])
            break;
        set_longest(matches, list_at(matches, at), at, find);
    }
}

/* Lists the first link of each tier, good or bad: to sort them out would take branches. */
static ALWAYS_INLINE void find_nearest(struct matches *matches, const struct window *window,
                                       unsigned ntiers)
{
    const uint8_t *bytes = window->bytes;
    uint32_t longest = 0, list_end = 0;
    for (size_t at = window->nbytes - 1, room = 1; at > 0; at--, room++) {
        struct match *list = memset(matches->lists + list_end, 0, MATCHES_MIN_COUNT * sizeof *list);
        matches->list_ends[at] = list_end += MATCHES_MIN_COUNT;
        longest = carry_back(window, at, longest);
        if (find_nbytes(longest) < VECTOR_NBYTES) {
#pragma GCC unroll MATCHES_MIN_COUNT
            for (unsigned tier = 0; tier < ntiers; tier++) {
                size_t from = window->tiers[tier].links[at];
                size_t length = vector_common_nbytes(bytes + at, bytes + from);
                length = UNLIKELY(length > room) ? room : length;
                list[1 + tier].length = (uint8_t)length;
                list[1 + tier].distance_symbol = matches->distance_symbols[at - from];
                list[1 + tier].distance = (uint16_t)(at - from);
                longest = find_of(length, from) > longest ? find_of(length, from) : longest;
            }
            if (UNLIKELY(find_nbytes(longest) == VECTOR_NBYTES)) {
                longest = measure(window, at, find_from(longest));
                carry_forth(matches, at, longest);
            }
        }
        set_longest(matches, list, at, longest);
    }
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
        unsigned symbol = (unsigned)__builtin_ctz(left);
        uint32_t find = shelf->finds[symbol] = carry_back(window, at, shelf->finds[symbol]);
        shelf->symbols ^= (uint32_t)(find == 0) << symbol;
        shelf->longest = max_u64(shelf->longest, find);
    }
}

static void search_tier(struct shelf *shelf, const struct matches *matches,
                        const struct window *window, const struct tier *tier, size_t at,
                        unsigned depth)
{
    const uint8_t *bytes = window->bytes;
    for (size_t from = at; depth > 0 && from > 0; depth--) {
        from = tier->links[from];
        unsigned symbol = matches->distance_symbols[at - from];
        /* To be longer than what is shelved, it must agree up to the byte after that. */
        size_t last = max_u64(find_nbytes(shelf->finds[symbol]), MIN_MATCH_NBYTES - 1);
        if (load_le16(bytes + at + last - 1) != load_le16(bytes + from + last - 1))
            continue;
        uint32_t find = measure(window, at, from);
        if (find_nbytes(find) >= MIN_MATCH_NBYTES)
            shelve(shelf, symbol, find);
    }
}

static void list_shelf(struct matches *matches, const struct shelf *shelf, size_t at)
{
    struct match *list = memset(list_at(matches, at), 0, MATCHES_MIN_COUNT * sizeof *list);
    set_longest(matches, list, at, shelf->longest);
    size_t count = 1;
    for (uint32_t left = shelf->symbols; left != 0; left &= left - 1)
        list[count++] = match_of(matches, at, shelf->finds[__builtin_ctz(left)]);
    matches->list_ends[at] =
        matches->list_ends[at + 1] + (uint32_t)max_u64(count, MATCHES_MIN_COUNT);
}

static void find_deeply(struct matches *matches, const struct window *window,
                        const struct matches_effort *effort)
{
    struct shelf shelf = {0};
    for (size_t at = window->nbytes - 1; at > 0; at--) {
        carry_shelf_back(&shelf, window, at);
        if (find_nbytes(shelf.longest) < effort->enough_nbytes) {
            for (unsigned tier = 0; tier < window->ntiers; tier++)
                search_tier(&shelf, matches, window, &window->tiers[tier], at, effort->depth);
        }

        list_shelf(matches, &shelf, at);
        carry_forth(matches, at, shelf.longest);
    }
}

void matches_init(struct matches *matches)
{
    matches->distance_symbols[0] = 0;
    for (unsigned symbol = 0; symbol < DISTANCE_NSYMBOLS; symbol++) {
        struct symbol_range range = distance_ranges[symbol];
        memset(matches->distance_symbols + range.base, (int)symbol,
               min_u64(1U << range.extra_nbits, TILE_NBYTES - range.base));
    }
}

void matches_find(struct matches *matches, const struct window *window,
                  const struct matches_effort *effort)
{
    matches->list_ends[window->nbytes] = 0;
    if (effort->depth > 1)
        find_deeply(matches, window, effort);
    else if (window->ntiers == 2)
        find_nearest(matches, window, 2);
    else
        find_nearest(matches, window, 3);
    list_shelf(matches, &(struct shelf){0}, 0);
}
