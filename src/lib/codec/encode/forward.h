/* The forward parser: the cheapest way through the matches that the lazy parser would find, from
 * every position that may be on that way. */
#ifndef GDTOOL_CODEC_ENCODE_FORWARD_H
#define GDTOOL_CODEC_ENCODE_FORWARD_H

#include "codec/encode/costs.h"
#include "codec/encode/match_finder.h"
#include "codec/encode/tokens.h"

/* What usually follows each match, in records that are all alike. To say it again, for as long as
 * it holds, takes no search. */

enum {
    ECHO_HASH_NBITS = 7,
};

/* A match, after at most one literal. More of those might hide a match. */
struct echo {
    uint32_t cue; /* of the match before; 0 if there is no echo */
    uint16_t nliterals, length, distance, nvotes;
    uint32_t length_token, distance_token;
};

struct echoes {
    struct echo by_cue[1 << ECHO_HASH_NBITS];
};

static inline uint32_t echo_cue(uint32_t length, uint32_t distance)
{
    return length << 16 | distance;
}

static inline size_t echo_slot(uint32_t cue)
{
    return cue * 0x9E3779B1 >> (32 - ECHO_HASH_NBITS);
}

/* Whether its match is there, just as long, and the nearest rival that ends later is not. */
static inline bool echo_holds(const struct echo *echo, const struct match_finder *finder, size_t at)
{
    size_t start = at + echo->nliterals, end = start + echo->length, from = start - echo->distance;
    if (end > finder->nbytes || finder_match_nbytes(finder, start, from) != echo->length ||
        (start > at && finder->bytes[at] == finder->bytes[from - 1]))
        return false;
    size_t hashed = end + 1 - MIN_MATCH_NBYTES, distance = hashed - finder->chains[0].prev[hashed];
    return distance > start || finder_match_nbytes(finder, start, start - distance) <= echo->length;
}

/* The echo of a match that ends at `at`, if it holds; or else NULL. */
static inline const struct echo *
echoes_find(const struct echoes *echoes, const struct match_finder *finder, size_t at, uint32_t cue)
{
    const struct echo *echo = &echoes->by_cue[echo_slot(cue)];
    return echo->cue == cue && echo_holds(echo, finder, at) ? echo : NULL;
}

enum {
    FORWARD_MAX_NBYTES = 4096,
};

/* A way to a position is its cost above its last token's length and distance, so the least is the
 * best. It is the sum of the cost of the way before, the ways of the symbols, and the distance. */
struct forward {
    uint64_t literal_steps[256], length_steps[MAX_SHORT_MATCH_NBYTES + 1];
    uint64_t distance_steps[DISTANCE_NSYMBOLS];
    uint64_t
        arrivals[FORWARD_MAX_NBYTES + MAX_SHORT_MATCH_NBYTES]; /* all ones where there is none */
    struct echoes echoes;
};

void forward_init(struct forward *forward);

/* `seen` counts the symbols of the parse up to `mark`. */
void forward_fit(struct forward *forward, const struct entropy *entropy,
                 const struct histogram *seen, struct mark mark);

/* As lazy_parse, for a window of two tiers and at most FORWARD_MAX_NBYTES. From each position,
 * it follows up to `depth` links for a longer match. */
uint32_t forward_parse(struct forward *forward, const struct match_finder *finder, unsigned depth,
                       struct tokens *tokens, struct mark mark, size_t stop);

#endif
