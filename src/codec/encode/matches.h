/* The matches worth weighing at every position of a tile, for the optimal parser. */
#ifndef GDTOOL_CODEC_ENCODE_MATCHES_H
#define GDTOOL_CODEC_ENCODE_MATCHES_H

#include "codec/encode/tokens.h"
#include "codec/encode/window.h"

enum {
    /* Every list is padded to this many, so that most take no branch to read. */
    MATCHES_MIN_COUNT = 4,
    MATCHES_MAX_COUNT = 1 + DISTANCE_NSYMBOLS,
    MATCH_MAX_LISTED_NBYTES = 255,
};

/* It stands for every length from MIN_MATCH_NBYTES up to its own; a shorter one is padding. */
struct match {
    uint8_t length; /* cut to MATCH_MAX_LISTED_NBYTES */
    uint8_t distance_symbol;
    uint16_t distance;
};

/* Each position's list starts with its longest match. The last position's list comes first. */
struct matches {
    uint8_t distance_symbols[TILE_NBYTES];
    uint16_t longest_nbytes[TILE_NBYTES];
    uint32_t list_ends[TILE_NBYTES + 1];
    struct match lists[TILE_NBYTES * MATCHES_MAX_COUNT];
};

struct matches_effort {
    /* Links followed in each tier. With 1, only the first MATCHES_MIN_COUNT - 1 tiers count. */
    uint8_t depth;
    uint16_t enough_nbytes; /* no search where a match this long is already known */
};

void matches_init(struct matches *matches);
void matches_find(struct matches *matches, const struct window *window,
                  const struct matches_effort *effort);

static inline const struct match *matches_begin(const struct matches *matches, size_t at)
{
    return matches->lists + matches->list_ends[at + 1];
}

static inline const struct match *matches_end(const struct matches *matches, size_t at)
{
    return matches->lists + matches->list_ends[at];
}

#endif
