/* The matches worth weighing at every position of a tile, for the optimal parser. */
#ifndef GDTOOL_CODEC_ENCODE_MATCHES_H
#define GDTOOL_CODEC_ENCODE_MATCHES_H

#include "codec/encode/match_finder.h"
#include "codec/encode/tokens.h"

enum {
    MATCHES_NFIRST = 4,
    MATCH_MAX_LISTED_NBYTES = 255,
};

/* A match offers every length from MIN_MATCH_NBYTES up to its own. A shorter one is padding. */
struct match {
    uint8_t length; /* cut to MATCH_MAX_LISTED_NBYTES */
    uint8_t distance_symbol;
    uint16_t distance;
};

struct matches {
    /* Every position has this many, so reading them takes no branch. The longest is first. */
    struct match first[TILE_NBYTES][MATCHES_NFIRST];
    uint16_t uncut_nbytes[TILE_NBYTES]; /* of the longest, where it is cut */

    /* The rest, after a deep search. Those of the last position come first. */
    bool has_more;
    uint32_t more_ends[TILE_NBYTES + 1];
    struct match more[TILE_NBYTES * DISTANCE_NSYMBOLS];
};

struct matches_effort {
    /* Entries tried in each chain, from the shortest hash up. With none, only the first entry of
     * each is listed, and there must be two or three chains. */
    uint8_t depths[FINDER_MAX_NCHAINS];
    uint16_t enough_nbytes; /* no deep search where a match this long is already known */
};

void matches_find(struct matches *matches, const struct match_finder *finder,
                  const struct matches_effort *effort);

/* Adds the matches of a parse of the same tile, each in the place of one that was found. The first
 * pass searches deeper than the lists do below level 11. */
void matches_adopt(struct matches *matches, const struct tokens *tokens, uint32_t nlitlens);

static inline uint32_t matches_longest_nbytes(const struct matches *matches, size_t at)
{
    uint32_t length = matches->first[at][0].length;
    return length < MATCH_MAX_LISTED_NBYTES ? length : matches->uncut_nbytes[at];
}

struct match_range {
    const struct match *begin, *end;
};

static inline struct match_range matches_more(const struct matches *matches, size_t at)
{
    return (struct match_range){matches->more + matches->more_ends[at + 1],
                                matches->more + matches->more_ends[at]};
}

#endif
