/* Moves a burst into the queue, with AVX2. */
#ifdef __x86_64__
#include "codec/decode/avx2_burst.h"

#include "codec/decode/avx2.h"
#include "codec/shuffles.h"

enum {
    SPARSE_ONE_IN = 28, /* with fewer lengths than this, it is quicker to find each by itself */
};

AVX2 static inline void queue_distances(struct queue *queue, const struct burst *burst)
{
    const uint32_t *first = burst->values + BURST_NVALUES - GROUP_NLANES;
    uint16_t *to = queue->distances + queue->ndistances;
    __m256i backwards = _mm256_set1_epi64x(0x0100050409080D0C); /* the low halves of four */
    for (size_t i = 0, count = burst->ndistances; i < count; i += GROUP_NLANES) {
        __m256i halves = _mm256_shuffle_epi8(load(first - i), backwards);
        _mm_storeu_si128((void *)(to + i),
                         _mm256_castsi256_si128(_mm256_permute4x64_epi64(halves, 2)));
    }
}

/* Just the values and their signs, of as many slots as there are lanes. */
AVX2 static inline void load_slots(__m256i slots[NGROUPS], const uint32_t *values)
{
#pragma GCC unroll 4
    for (size_t i = 0; i < NGROUPS; i++)
        slots[i] = load(values + i * GROUP_NLANES) & splat(INT32_MIN | UINT16_MAX);
}

/* Undoes the way that packing instructions mix their operands. */
AVX2 static inline __m256i unmix(__m256i packed)
{
    return permute(packed, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7));
}

AVX2 static inline void store_literals(uint8_t *to, const __m256i slots[NGROUPS])
{
    store(to, unmix(_mm256_packus_epi16(_mm256_packs_epi32(slots[0], slots[1]),
                                        _mm256_packs_epi32(slots[2], slots[3]))));
}

AVX2 static inline uint32_t mask_of_lengths(const __m256i slots[NGROUPS])
{
    return (uint32_t)_mm256_movemask_epi8(unmix(_mm256_packs_epi16(
        _mm256_packs_epi32(slots[0], slots[1]), _mm256_packs_epi32(slots[2], slots[3]))));
}

/* These two fill the slots, and return where the lengths then end. */
AVX2 static inline struct queued_length *queue_dense(struct queue *queue, const struct burst *burst)
{
    uint8_t *length = (uint8_t *)(queue->lengths + queue->nlengths);
    uint8_t *literals = queue->slots + queue->nslots;

    /* To add a slot's number also clears a length's sign. */
    __m256i numbers = add(splat((int)queue->nslots), _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
    numbers = _mm256_slli_epi32(numbers, 16) | splat(INT32_MIN);
    for (size_t at = 0, count = burst->nslots; at < count; at += TILE_NLANES) {
        __m256i slots[NGROUPS];
        load_slots(slots, burst->values + at);
        store_literals(literals + at, slots);
#pragma GCC unroll 4
        for (size_t i = 0; i < NGROUPS; i++) {
            size_t lengths = sign_mask(slots[i]);
            store(length, permute(add(slots[i], numbers), widen_row(&shuffles.pack[lengths])));
            length += words_nbytes(lengths);
            numbers = add(numbers, splat(GROUP_NLANES << 16));
        }
    }
    return (void *)length;
}

AVX2 static inline struct queued_length *queue_sparse(struct queue *queue,
                                                      const struct burst *burst)
{
    /* The masks that are not empty, each with its first slot in the upper half. */
    uint64_t masks[BURST_NROUNDS + 1];
    size_t nmasks = 0, first_slot = queue->nslots;
    for (size_t at = 0, count = burst->nslots; at < count; at += TILE_NLANES) {
        __m256i slots[NGROUPS];
        load_slots(slots, burst->values + at);
        store_literals(queue->slots + first_slot + at, slots);
        uint32_t mask = mask_of_lengths(slots);
        masks[nmasks] = at << 32 | mask;
        nmasks += mask != 0;
    }

    /* One loop for all, since a loop for each mask would mispredict its end. */
    struct queued_length *length = queue->lengths + queue->nlengths;
    for (size_t i = 0; i < nmasks;) {
        uint64_t mask = masks[i];
        size_t at = (mask >> 32) + _tzcnt_u64(mask);
        *length++ = (struct queued_length){burst->values[at], first_slot + at};
        masks[i] = mask &= mask - 1;
        i += (uint32_t)mask == 0;
    }
    return length;
}

AVX2 void avx2_queue_burst(struct queue *queue, struct burst *burst)
{
    queue_distances(queue, burst);
    memset(burst->values + burst->nslots, 0, TILE_NLANES * sizeof *burst->values);
    bool sparse = burst->ndistances * SPARSE_ONE_IN < burst->nslots;
    struct queued_length *end = sparse ? queue_sparse(queue, burst) : queue_dense(queue, burst);
    queue->nlengths = (size_t)(end - queue->lengths);
    queue->ndistances += burst->ndistances;
    queue->nslots += burst->nslots;
}
#endif
