/* What usually follows each match, in records that are all alike. To say it again, for as long as
 * it holds, takes no search. */
#ifndef GDTOOL_CODEC_ENCODE_ECHO_H
#define GDTOOL_CODEC_ENCODE_ECHO_H

#include "codec/encode/tokens.h"
#include "codec/encode/window.h"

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
static inline bool echo_holds(const struct echo *echo, const struct window *window, size_t at)
{
    size_t start = at + echo->nliterals, end = start + echo->length, from = start - echo->distance;
    if (end > window->nbytes || window_match_nbytes(window, start, from) != echo->length ||
        (start > at && window->bytes[at] == window->bytes[from - 1]))
        return false;
    size_t gram = end + 1 - MIN_MATCH_NBYTES, distance = gram - window->tiers[0].links[gram];
    return distance > start || window_match_nbytes(window, start, start - distance) <= echo->length;
}

/* The echo of a match that ends at `at`, if it holds; or else NULL. */
static inline const struct echo *echoes_find(const struct echoes *echoes,
                                             const struct window *window, size_t at, uint32_t cue)
{
    const struct echo *echo = &echoes->by_cue[echo_slot(cue)];
    return echo->cue == cue && echo_holds(echo, window, at) ? echo : NULL;
}

/* Keeps those that are steady between two marks, for use after them in the same tile. */
void echoes_learn(struct echoes *echoes, const struct tokens *tokens, struct mark start,
                  struct mark end);

/* Appends `echo`, which holds at `mark`, and those that follow it before `stop`. */
struct mark echoes_repeat(const struct echoes *echoes, const struct echo *echo,
                          const struct window *window, struct tokens *tokens, struct mark mark,
                          size_t stop);

#endif
