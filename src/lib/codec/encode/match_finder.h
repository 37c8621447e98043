/* The match finder: a copy of the tile, and hash chains over it. A tile never slides, so each chain
 * is built ahead of the parse, in one pass with no branches. */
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

/* Each chain hashes its own number of bytes. A short hash leads to the nearest match. A long one
 * leads to a long match with no walk past all the short ones. */
struct hash_chain {
    uint32_t hash_nbytes;

    /* The last earlier position with the same hash, or else 0. Its bytes may differ. */
    uint16_t prev[TILE_NBYTES + FINDER_NSPARE];
};

struct match_finder {
    uint32_t nbytes, nchains;
    uint8_t bytes[TILE_NBYTES + FINDER_NSPARE]; /* zeros follow the tile */
    uint16_t head[1 << FINDER_HASH_NBITS];
    struct hash_chain chains[FINDER_MAX_NCHAINS];
};

/* Starts on a tile, with no chains. */
void finder_load(struct match_finder *finder, const uint8_t *in, uint32_t in_nbytes);

/* Adds a chain that hashes 3 to 16 bytes. */
void finder_add_chain(struct match_finder *finder, unsigned hash_nbytes);

/* Whether matches are so few, as in modern textures, that the first chain soon leads to any of
 * them. A second one would then only cost time. */
bool finder_has_few_matches(const struct match_finder *finder);

/* Hashes bytes that end in the last of `nwords` words, 1 or 2. Use the top bits. */
ALWAYS_INLINE uint64_t finder_hash(const uint8_t *bytes, unsigned hash_nbytes, unsigned nwords)
{
    const uint64_t multiplier = 0x9E3779B97F4A7C15;
    uint64_t hash = nwords > 1 ? load_le64(bytes) * multiplier : 0;

    /* Shifting the multiplier drops the bytes that are not to be hashed. */
    uint64_t last_multiplier = 0xC2B2AE3D27D4EB4F
                               << 8 * (FINDER_WORD_NBYTES * nwords - hash_nbytes);
    return hash + load_le64(bytes + FINDER_WORD_NBYTES * (nwords - 1)) * last_multiplier;
}

/* For a first chain that hashes 3 or 4 bytes. */
static inline uint32_t finder_hash_mask(const struct match_finder *finder)
{
    return UINT32_MAX >> 8 * (4 - finder->chains[0].hash_nbytes);
}

/* Whether the first chain's entry for `at` is a match, and not just a collision. */
static inline bool finder_has_match(const struct match_finder *finder, uint32_t hash_mask,
                                    size_t at)
{
    const uint8_t *bytes = finder->bytes;
    return !((load_le32(bytes + at) ^ load_le32(bytes + finder->chains[0].prev[at])) & hash_mask);
}

/* Where a match that reaches `at` ends, in a tile with FINDER_NSPARE more bytes to read. It is for
 * one that is likely to be long. */
ALWAYS_INLINE size_t match_end(const uint8_t *tile, size_t tile_nbytes, size_t at, size_t distance)
{
    for (; at < tile_nbytes; at += 2 * VECTOR_NBYTES) {
        uint32_t differing = vector_differences(tile + at, tile + at - distance);
        if (differing)
            return min_u64(at + trailing_zeros(differing), tile_nbytes);
    }
    return tile_nbytes;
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
