/* A tile as the parsers see it: its bytes, and links from each position to where the same few
 * bytes last occurred. */
#ifndef GDTOOL_CODEC_ENCODE_MATCH_FINDER_H
#define GDTOOL_CODEC_ENCODE_MATCH_FINDER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/gdeflate.h"
#include "base/vector.h"

enum {
    FINDER_MAX_NCHAINS = 5,
    FINDER_HASH_NBITS = 16,
    FINDER_WORD_NBYTES = 8,
    FINDER_NSPARE = 64, /* positions past the end that may be read */
};

/* A tier links grams of one size. The last occurrence of a short gram is the nearest match, and
 * that of a long gram finds a long match without a walk past all the short ones. */
struct hash_chain {
    uint32_t hash_nbytes;

    /* A link is only a hint: an earlier position with the same hash, or else position 0. */
    uint16_t prev[TILE_NBYTES + FINDER_NSPARE];
};

struct match_finder {
    uint32_t nbytes, nchains;

    uint8_t bytes[TILE_NBYTES + FINDER_NSPARE]; /* zeros follow the tile */
    uint16_t head[1 << FINDER_HASH_NBITS];
    struct hash_chain chains[FINDER_MAX_NCHAINS];
};

/* Starts on a tile, with no tiers. */
void finder_load(struct match_finder *finder, const uint8_t *in, uint32_t in_nbytes);

/* Adds a tier for grams of 3 to 16 bytes. */
void finder_add_chain(struct match_finder *finder, unsigned hash_nbytes);

/* Whether so few of the first tier's grams repeat that its links soon lead to any match. */
bool finder_has_few_matches(const struct match_finder *finder);

/* Of a gram that ends in the last of `nwords` words, 1 or 2. The top bits are the best. */
ALWAYS_INLINE uint64_t finder_hash(const uint8_t *bytes, unsigned hash_nbytes, unsigned nwords)
{
    const uint64_t multiplier = 0x9E3779B97F4A7C15;
    uint64_t hash = nwords > 1 ? load_le64(bytes) * multiplier : 0;

    /* Shifting the multiplier drops the bytes beyond the gram. */
    uint64_t last_multiplier = 0xC2B2AE3D27D4EB4F
                               << 8 * (FINDER_WORD_NBYTES * nwords - hash_nbytes);
    return hash + load_le64(bytes + FINDER_WORD_NBYTES * (nwords - 1)) * last_multiplier;
}

/* For a first tier of 3 or 4 bytes. */
static inline uint32_t finder_hash_mask(const struct match_finder *finder)
{
    return UINT32_MAX >> 8 * (4 - finder->chains[0].hash_nbytes);
}

/* Whether that tier's link is a true one. */
static inline bool finder_has_match(const struct match_finder *finder, uint32_t hash_mask,
                                    size_t at)
{
    const uint8_t *bytes = finder->bytes;
    return !((load_le32(bytes + at) ^ load_le32(bytes + finder->chains[0].prev[at])) & hash_mask);
}

/* The length of the match at `at` with the earlier position `from`. Near the end it may count up to
 * VECTOR_NBYTES bytes that follow the tile. */
static inline uint32_t finder_match_nbytes(const struct match_finder *finder, size_t at,
                                           size_t from)
{
    const uint8_t *bytes = finder->bytes;
    uint32_t length = vector_common_nbytes(bytes + at, bytes + from);
    if (RARELY(length == VECTOR_NBYTES)) {
        for (uint32_t more = length; more == VECTOR_NBYTES && at + length < finder->nbytes;
             length += more)
            more = vector_common_nbytes(bytes + at + length, bytes + from + length);
    }
    return length;
}

#endif
