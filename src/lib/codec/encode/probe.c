#include "codec/encode/probe.h"

#include "base/bytes.h"
#include "base/vector.h"

enum {
    TAG_SHIFT = 13, /* the tag is the 16 bits of the hash that follow so many */
};

/* For the first four bytes, and for the rest. */
static const uint32_t multipliers[2] = {0x9E3779B1, 0xC2B2AE3D};

static uint64_t hashed_mask(const struct probe_table *table)
{
    return UINT64_MAX >> (64 - 8 * table->hash_nbytes);
}

/* A hit has its distance in the low half and its position in the high half. One whose distance is
 * that of the probe before lies in the same match, and is left out. Returns how many there are. */
ALWAYS_INLINE size_t find_hits(bool takes_pairs, struct probe_table *table, struct chunk chunk,
                               uint32_t *hits)
{
    const uint8_t *tile = chunk.tile;
    uint64_t mask = hashed_mask(table);
    unsigned shift = 32 - table->hash_nbits;
    uint32_t *next = hits;
    uint32_t last_distance = 0;
#pragma GCC unroll 4
    for (size_t first = chunk.start; first < chunk.start + chunk.nbytes; first += 1 + takes_pairs) {
        size_t at = first + (takes_pairs && tile[first] > tile[first + 1]);
        uint64_t word = load_le64(tile + at) & mask;
        uint32_t hash = (uint32_t)word * multipliers[0] + (uint32_t)(word >> 32) * multipliers[1];
        uint32_t entry = (hash << TAG_SHIFT & 0xFFFF0000) | (uint32_t)at;

        /* Equal tags cancel, and leave a distance. */
        uint32_t distance = entry - table->entries[hash >> shift];
        table->entries[hash >> shift] = entry;
        *next = distance | (uint32_t)at << 16;
        next += (distance - 1 < UINT16_MAX) & (distance != last_distance);
        last_distance = distance;
    }
    return (size_t)(next - hits);
}

size_t probe_portable(struct probe_table *table, struct chunk chunk, candidate *matches)
{
    size_t nhits = table->takes_pairs ? find_hits(true, table, chunk, matches)
                                      : find_hits(false, table, chunk, matches);
    size_t nmatches = 0, reach = chunk.start;
    for (size_t i = 0; i < nhits; i++) {
        size_t at = matches[i] >> 16, distance = (uint16_t)matches[i];
        const uint8_t *window = chunk.tile + at - PROBE_BEHIND_NBYTES;
        uint32_t differing = vector_differences(window, window - distance);
        size_t start =
            max_u64(at + floor_log2(2U * (uint8_t)differing + 1), distance + PROBE_BEHIND_NBYTES) -
            PROBE_BEHIND_NBYTES;
        size_t end =
            at + trailing_zeros(differing >> PROBE_BEHIND_NBYTES | 1 << PROBE_AHEAD_NBYTES);
        end = min_u64(end, chunk.tile_nbytes);
        matches[nmatches] =
            (candidate)(distance | (end - min_u64(start, end)) << CANDIDATE_LENGTH_SHIFT |
                        (end - chunk.start) << CANDIDATE_END_SHIFT);
        nmatches += end > reach;
        reach = max_u64(reach, end);
    }
    return nmatches;
}

#ifdef __x86_64__
#include "codec/avx2.h"
#include "codec/shuffles.h"

/* Each step is a loop of its own, so that none waits for the stores of the one before. */
enum {
    BATCH_NPROBES = 256,
};

struct batch {
    _Alignas(__m256i) uint32_t slots[BATCH_NPROBES];
    uint32_t entries[BATCH_NPROBES];
    uint32_t distances[GROUP_NLANES + BATCH_NPROBES]; /* the last batch's end comes first */
};

AVX2 ALWAYS_INLINE void hash_batch(bool takes_pairs, const struct probe_table *table,
                                   const uint8_t *tile, size_t start, size_t nprobes,
                                   struct batch *batch)
{
    /* Each half of a vector has the bytes for four probes, and shuffles spread them out. */
    int stride = 1 + takes_pairs;
    const __m256i lanes = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
    const __m256i firsts = _mm256_mullo_epi32(bit_and(lanes, splat(3)), splat(stride * 0x01010101));
    uint64_t unhashed = ~hashed_mask(table) & 0x8080808080808080;
    __m256i low_bytes = add(firsts, splat((int)(0x03020100 | unhashed)));
    __m256i high_bytes = add(firsts, splat((int)(0x07060504 | unhashed >> 32)));
    __m256i positions = add(splat((int)start), _mm256_mullo_epi32(lanes, splat(stride)));
    __m128i shift = _mm_cvtsi32_si128(32 - (int)table->hash_nbits);

    const uint8_t *from = tile + start;
    for (size_t i = 0; i < nprobes; i += GROUP_NLANES, from += stride * GROUP_NLANES) {
        __m256i bytes = _mm256_loadu2_m128i((const void *)(from + 4 * stride), (const void *)from);
        __m256i later = splat(0); /* all ones where the second of a pair is taken */
        if (takes_pairs) {
            __m256i flipped = bit_xor(bytes, _mm256_set1_epi8(INT8_MIN));
            later = _mm256_shuffle_epi8(_mm256_cmpgt_epi8(flipped, _mm256_srli_epi16(flipped, 8)),
                                        firsts);
        }
        __m256i low = _mm256_shuffle_epi8(bytes, _mm256_sub_epi8(low_bytes, later));
        __m256i high = _mm256_shuffle_epi8(bytes, _mm256_sub_epi8(high_bytes, later));
        __m256i hashes = add(_mm256_mullo_epi32(low, splat((int)multipliers[0])),
                             _mm256_mullo_epi32(high, splat((int)multipliers[1])));
        store(batch->slots + i, _mm256_srl_epi32(hashes, shift));
        store(batch->entries + i, _mm256_blend_epi16(_mm256_slli_epi32(hashes, TAG_SHIFT),
                                                     subtract(positions, later), 0x55));
        positions = add(positions, splat(stride * GROUP_NLANES));
    }
}

/* Each of these inserts some of a batch, in order, and repeats the old entries across a vector. */

AVX2 ALWAYS_INLINE __m256i swap_one(uint32_t *entries, const struct batch *batch, size_t i)
{
    uint32_t *entry = entries + batch->slots[i];
    __m256i old = _mm256_broadcastd_epi32(_mm_loadu_si32(entry));
    *entry = batch->entries[i];
    return old;
}

AVX2 ALWAYS_INLINE __m256i swap_two(uint32_t *entries, const struct batch *batch, size_t i)
{
    __m256i first = swap_one(entries, batch, i);
    return _mm256_blend_epi32(first, swap_one(entries, batch, i + 1), 0xAA);
}

AVX2 ALWAYS_INLINE __m256i swap_four(uint32_t *entries, const struct batch *batch, size_t i)
{
    __m256i first = swap_two(entries, batch, i);
    return _mm256_blend_epi32(first, swap_two(entries, batch, i + 2), 0xCC);
}

AVX2 ALWAYS_INLINE void insert_batch(uint32_t *entries, size_t nprobes, struct batch *batch)
{
    for (size_t i = 0; i < nprobes; i += GROUP_NLANES) {
        __m256i first = swap_four(entries, batch, i);
        __m256i old = _mm256_blend_epi32(first, swap_four(entries, batch, i + 4), 0xF0);
        store(batch->distances + GROUP_NLANES + i, subtract(load(batch->entries + i), old));
    }
}

AVX2 ALWAYS_INLINE uint32_t *list_hits(const struct batch *batch, size_t nprobes, uint32_t *next)
{
    const uint32_t *all = batch->distances + GROUP_NLANES;
    for (size_t i = 0; i < nprobes; i += GROUP_NLANES) {
        __m256i distances = load(all + i);
        __m256i hits = _mm256_cmpeq_epi16(subtract(distances, splat(1)), splat(0));
        size_t mask =
            sign_mask(bit_and_not(hits, _mm256_cmpeq_epi32(distances, load(all + i - 1))));
        __m256i both = bit_or(distances, _mm256_slli_epi32(load(batch->entries + i), 16));
        store(next, permute(both, widen_row(&shuffles.pack[mask])));
        next += POPCOUNT(mask);
    }
    return next;
}

/* As find_hits. */
AVX2 static size_t find_hits_avx2(struct probe_table *table, struct chunk chunk, uint32_t *hits)
{
    const uint8_t *tile = chunk.tile;
    uint32_t *next = hits;
    struct batch batch;
    batch.distances[GROUP_NLANES - 1] = 0;
    unsigned stride_log = table->takes_pairs;
    for (size_t start = chunk.start, end = start + chunk.nbytes, nprobes; start < end;
         start += nprobes << stride_log) {
        nprobes = min_u64((end - start) >> stride_log, BATCH_NPROBES);
        if (table->takes_pairs)
            hash_batch(true, table, tile, start, nprobes, &batch);
        else
            hash_batch(false, table, tile, start, nprobes, &batch);
        insert_batch(table->entries, nprobes, &batch);
        next = list_hits(&batch, nprobes, next);
        batch.distances[GROUP_NLANES - 1] = batch.distances[GROUP_NLANES - 1 + nprobes];
    }
    return (size_t)(next - hits);
}

/* floor_log2, by way of a float's exponent. */
AVX2 static inline __m256i logs_of(__m256i values)
{
    __m256i floats = _mm256_castps_si256(_mm256_cvtepi32_ps(values));
    return subtract(_mm256_srli_epi32(floats, 23), splat(127));
}

/* The greatest of the elements before each, or 0. */
AVX2 static inline __m256i greatest_before(__m256i values)
{
    values =
        _mm256_blend_epi32(permute(values, _mm256_setr_epi32(0, 0, 1, 2, 3, 4, 5, 6)), splat(0), 1);
    values = _mm256_max_epi32(values, _mm256_slli_si256(values, 4));
    values = _mm256_max_epi32(values, _mm256_slli_si256(values, 8));
    __m256i lasts = _mm256_shuffle_epi32(values, 0xFF);
    return _mm256_max_epi32(values, _mm256_permute2x128_si256(lasts, lasts, 0x08));
}

AVX2 size_t probe_avx2(struct probe_table *table, struct chunk chunk, candidate *matches)
{
    uint32_t hits[PROBE_CHUNK_NBYTES + GROUP_NLANES], equals[PROBE_CHUNK_NBYTES + GROUP_NLANES];
    size_t nhits = find_hits_avx2(table, chunk, hits);
    const uint8_t *windows = chunk.tile - PROBE_BEHIND_NBYTES;
    store(hits + nhits, splat(0)); /* these end before the chunk's start */
    for (size_t first = 0; first < nhits; first += GROUP_NLANES) {
#pragma GCC unroll 8
        for (size_t i = first; i < first + GROUP_NLANES; i++) {
            const uint8_t *window = windows + load_le16((const uint8_t *)&hits[i] + 2);
            __m256i source = load(window - load_le16(&hits[i]));
            equals[i] = (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(load(window), source));
        }
    }
    store(equals + nhits, splat(0));

    candidate *next = matches;
    __m256i reach = splat((int)chunk.start);
    for (size_t i = 0; i < nhits; i += GROUP_NLANES) {
        __m256i at = _mm256_srli_epi32(load(hits + i), 16);
        __m256i distances = bit_and(load(hits + i), splat(0xFFFF));
        __m256i behind = bit_and_not(splat(0xFF), load(equals + i));
        __m256i starts = add(at, logs_of(add(add(behind, behind), splat(1))));
        starts = _mm256_max_epi32(subtract(starts, splat(PROBE_BEHIND_NBYTES)), distances);

        /* Adding 1 carries into the first byte that differs. */
        __m256i ahead =
            _mm256_srli_epi32(_mm256_slli_epi32(load(equals + i), 1), PROBE_BEHIND_NBYTES + 1);
        __m256i ends = add(at, logs_of(bit_and_not(add(ahead, splat(1)), ahead)));
        ends = _mm256_min_epi32(ends, splat((int)chunk.tile_nbytes));
        __m256i lengths = subtract(ends, _mm256_min_epi32(starts, ends));
        __m256i packed =
            bit_or(bit_or(distances, _mm256_slli_epi32(lengths, CANDIDATE_LENGTH_SHIFT)),
                   _mm256_slli_epi32(subtract(ends, splat((int)chunk.start)), CANDIDATE_END_SHIFT));

        __m256i before = greatest_before(ends);
        size_t mask = sign_mask(_mm256_cmpgt_epi32(ends, _mm256_max_epi32(before, reach)));
        reach = _mm256_max_epi32(reach, permute(_mm256_max_epi32(before, ends), splat(7)));
        store(next, permute(packed, widen_row(&shuffles.pack[mask])));
        next += POPCOUNT(mask);
    }
    return (size_t)(next - matches);
}
#endif
