/* The parser of the fastest levels. It takes each match that one probe finds, with no thought of
 * its cost, and then checks that each span's matches pay. */
#ifndef GDTOOL_CODEC_ENCODE_GREEDY_H
#define GDTOOL_CODEC_ENCODE_GREEDY_H

#include "codec/encode/match_finder.h"
#include "codec/encode/probe.h"
#include "codec/encode/repeats.h"
#include "codec/encode/split.h"

struct greedy_effort {
    uint8_t hash_nbits; /* at most PROBE_MAX_HASH_NBITS */
    bool takes_pairs;   /* see probe_table */
    uint32_t span_nbytes;
    uint32_t trial_nbytes; /* of a part's first span, which shows whether its matches pay */
};

struct greedy {
    struct greedy_effort effort;
    bool has_avx2;
    uint32_t length_tokens[LONG_MATCH_NBYTES];
    struct probe_table table;
    struct repeats repeats;
    size_t nbytes;
    uint8_t padded[PROBE_BEHIND_NBYTES + TILE_NBYTES + FINDER_NSPARE]; /* the tile between zeros */
};

/* The kernel must be available. Every kernel finds the same parse. */
void greedy_init(struct greedy *greedy, const struct greedy_effort *effort, enum simd simd);

/* Parses a tile into `tokens`, and leaves them in `split` as spans. */
void greedy_parse(struct greedy *greedy, unsigned hash_nbytes, const uint8_t *in, size_t in_nbytes,
                  const struct encoder_cuts *cuts, const struct entropy *entropy,
                  struct tokens *tokens, struct split *split);

#endif
