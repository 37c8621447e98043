/* The first parse of a tile, and up to level 7 the only one. It goes span by span, under the costs
 * seen so far, and each span's matches decide which parser takes the next. */
#ifndef GDTOOL_CODEC_ENCODE_FIRST_PASS_H
#define GDTOOL_CODEC_ENCODE_FIRST_PASS_H

#include "codec/encode/costs.h"
#include "codec/encode/match_finder.h"
#include "codec/encode/repeats.h"
#include "codec/encode/split.h"

enum {
    LAZY_HASH_NBITS = 12,
    FORWARD_GRID_NBYTES = 4096,
    FORWARD_MAX_NBYTES = FORWARD_GRID_NBYTES + 2 * SPLIT_MIN_SPAN_NBYTES,
};

/* How many entries of the last hash chain the lazy parser tries: min_depth, and one for each byte
 * of the match in hand from its third on. Long matches are few, and their rivals lie deep. */
struct lazy_effort {
    uint8_t min_depth, max_depth;
};

struct lazy {
    struct lazy_effort effort;
    uint32_t length_tokens[LONG_MATCH_NBYTES];
    struct repeats repeats;
    uint16_t starts[1 << LAZY_HASH_NBITS]; /* of the tile's earlier matches, by a hash of 8 bytes */
};

void lazy_init(struct lazy *lazy, const struct lazy_effort *effort);

/* What a parser is to do: the bytes from `start` up to `stop`, or to the end of a match that
 * crosses it. */
struct span {
    struct mark start;
    size_t stop;
    const struct histogram *seen; /* the symbols so far, with more weight on recent ones */
    struct costs costs;           /* of an ideal code for those */
    unsigned nchains;             /* to search: 1 or 2 */
};

/* Each parser appends to `tokens`, and returns the number of litlens that are then there. */

uint32_t lazy_parse(struct lazy *lazy, const struct match_finder *finder, const struct span *span,
                    struct tokens *tokens);

/* Needs two chains, and a span of at most FORWARD_MAX_NBYTES. From each position it tries up to
 * `depth` chain entries for a longer match. */
uint32_t forward_parse(const struct match_finder *finder, const struct span *span, unsigned depth,
                       struct tokens *tokens);

struct first_pass_effort {
    struct lazy_effort lazy;
    uint16_t span_nbytes;       /* at least 1024 */
    bool ignores_short_matches; /* never adds a chain for a span that they cover */
};

/* Parses a tile into `tokens`, and leaves them in `split` as spans of up to about span_nbytes. The
 * finder has one or two chains, and the first hashes 3 or 4 bytes. This may add the second. */
void first_pass_parse(const struct first_pass_effort *effort, struct lazy *lazy,
                      struct match_finder *finder, const struct encoder_cuts *cuts,
                      const struct entropy *entropy, struct tokens *tokens, struct split *split);

#endif
