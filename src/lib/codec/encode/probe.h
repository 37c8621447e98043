/* The match finder of the greedy parser: one probe of a hash table for a position. A chunk is
 * probed ahead of its parse, so no probe waits for another or for a branch. */
#ifndef GDTOOL_CODEC_ENCODE_PROBE_H
#define GDTOOL_CODEC_ENCODE_PROBE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    PROBE_MAX_HASH_NBITS = 14,
    PROBE_GROUP_NBYTES = 16,
    PROBE_CHUNK_NBYTES = 1024,

    /* One comparison of 32 bytes measures a match both ways from its probe. */
    PROBE_BEHIND_NBYTES = 8,
    PROBE_AHEAD_NBYTES = 23,
};

struct probe_table {
    unsigned hash_nbytes; /* 4 to 8 */
    unsigned hash_nbits;

    /* Of each two positions, probes only the one with the lesser byte. A repeat then makes mostly
     * the same choices as its source, whatever the distance. */
    bool takes_pairs;

    /* A position in the low half, and more of its hash in the high half. That tag tells nearly all
     * collisions from matches, with no look at the tile. */
    uint32_t entries[1 << PROBE_MAX_HASH_NBITS];
};

/* A match, packed so that one vector holds eight: its distance, then its length, then its end as
 * counted from the start of its chunk. It was measured within a window, so one of
 * PROBE_AHEAD_NBYTES or more may run on. */
typedef uint32_t candidate;

enum {
    CANDIDATE_LENGTH_SHIFT = 16,
    CANDIDATE_END_SHIFT = 21,
};

static inline size_t candidate_distance(candidate match)
{
    return (uint16_t)match;
}

static inline size_t candidate_nbytes(candidate match)
{
    return match % (1U << CANDIDATE_END_SHIFT) >> CANDIDATE_LENGTH_SHIFT;
}

static inline size_t candidate_end(candidate match)
{
    return match >> CANDIDATE_END_SHIFT;
}

/* Up to PROBE_CHUNK_NBYTES positions, which follow all that were probed before. */
struct chunk {
    const uint8_t *tile; /* with PROBE_BEHIND_NBYTES before it and FINDER_NSPARE after it to read */
    size_t tile_nbytes;
    size_t start, nbytes; /* multiples of PROBE_GROUP_NBYTES */
};

/* Probes and inserts a chunk's positions. Lists the matches that end later than all before them,
 * and returns how many. `matches` has room for PROBE_CHUNK_NBYTES. Every kernel has the same
 * results. */
typedef size_t probe_fn(struct probe_table *table, struct chunk chunk, candidate *matches);

probe_fn probe_portable, probe_avx2;

#endif
