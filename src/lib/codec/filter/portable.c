/* The kernel for any CPU, in vectors of 16 bytes. */
#include "codec/filter/kernel.h"

/* Interleaving the bytes of all the rows rotates the bits of each byte's position by one. So doing
 * it log2(nrows) times turns planes into records, and four more times turns those into planes. */
ALWAYS_INLINE void interleave(size_t nrows, u8x16 rows[], int ntimes)
{
    UNROLL_ONCE_INLINED
    for (int time = 0; time < ntimes; time++) {
        u8x16 old[VECTOR_NBYTES];
        UNROLL_ONCE_INLINED
        for (size_t i = 0; i < nrows; i++)
            old[i] = rows[i];
        UNROLL_ONCE_INLINED
        for (size_t i = 0; i < nrows / 2; i++) {
            rows[2 * i] = zip_low(old[i], old[i + nrows / 2]);
            rows[2 * i + 1] = zip_high(old[i], old[i + nrows / 2]);
        }
    }
}

ALWAYS_INLINE size_t split_planes(size_t nrows, struct records all, size_t first, size_t count,
                                  const uint8_t *from, uint8_t *split)
{
    size_t nplanes = all.steps->record_nbytes, done = 0;
    for (; done + VECTOR_NBYTES + (nplanes < nrows) <= count; done += VECTOR_NBYTES) {
        for (size_t band = 0; band < nplanes; band += nrows) {
            size_t plane = band_first_plane(band, nrows, nplanes);
            const uint8_t *records = from + done * nplanes + plane;
            u8x16 rows[VECTOR_NBYTES];
            if (nplanes == nrows) {
                memcpy(rows, records, nrows * VECTOR_NBYTES);
            } else {
#pragma GCC unroll 16
                for (size_t i = 0; i < VECTOR_NBYTES; i++)
                    memcpy((uint8_t *)rows + i * nrows, records + i * nplanes, nrows);
            }
            interleave(nrows, rows, 4);
            UNROLL_ONCE_INLINED
            for (size_t i = 0; i < nrows; i++) {
                if (i < nplanes)
                    vector_store(split + (plane + i) * all.nrecords + first + done, rows[i]);
            }
        }
    }
    return done;
}

ALWAYS_INLINE size_t merge_planes(size_t nrows, struct records all, const uint8_t *split,
                                  uint8_t *to)
{
    size_t nplanes = all.steps->record_nbytes, done = 0;
    for (; done + VECTOR_NBYTES + (nplanes < nrows) <= all.nrecords; done += VECTOR_NBYTES) {
        for (size_t band = 0; band < nplanes; band += nrows) {
            size_t plane = band_first_plane(band, nrows, nplanes);
            u8x16 rows[VECTOR_NBYTES];
            UNROLL_ONCE_INLINED
            for (size_t i = 0; i < nrows; i++)
                rows[i] = vector_load(split + (i < nplanes ? plane + i : 0) * all.nrecords + done);
            interleave(nrows, rows, trailing_zeros(nrows));
            uint8_t *records = to + done * nplanes + plane;
            if (nplanes == nrows) {
                memcpy(records, rows, nrows * VECTOR_NBYTES);
            } else {
#pragma GCC unroll 16
                for (size_t i = 0; i < VECTOR_NBYTES; i++)
                    memcpy(records + i * nplanes, (uint8_t *)rows + i * nrows, nrows);
            }
        }
    }
    return done;
}

/* Each field moves as a whole vector, and the next one overwrites the surplus. */
size_t portable_split(struct records all, size_t first, size_t count, const uint8_t *from,
                      uint8_t *split)
{
    size_t record_nbytes = all.steps->record_nbytes;
    if (!all.steps->field_ends)
        return FOR_BAND_SIZE(record_nbytes, split_planes, all, first, count, from, split);

    size_t done = count - min_u64(count, VECTOR_NBYTES);
    for (unsigned start = 0, nbytes; start < record_nbytes; start += nbytes) {
        nbytes = steps_field_nbytes(all.steps, start);
        uint8_t *to = split + start * all.nrecords + first * nbytes;
#pragma GCC unroll 4
        for (size_t i = 0; i < done; i++)
            vector_store(to + i * nbytes, vector_load(from + i * record_nbytes + start));
    }
    return done;
}

size_t portable_merge(struct records all, const uint8_t *split, uint8_t *to)
{
    size_t record_nbytes = all.steps->record_nbytes;
    if (!all.steps->field_ends)
        return FOR_BAND_SIZE(record_nbytes, merge_planes, all, split, to);

    const uint8_t *values[FILTER_MAX_FIELDS_NBYTES];
    size_t sizes[FILTER_MAX_FIELDS_NBYTES], nfields = 0;
    for (unsigned start = 0; start < record_nbytes; start += sizes[nfields++]) {
        values[nfields] = split + start * all.nrecords;
        sizes[nfields] = steps_field_nbytes(all.steps, start);
    }
    size_t done = all.nrecords - min_u64(all.nrecords, VECTOR_NBYTES);
    for (size_t i = 0; i < done; i++) {
        for (size_t field = 0; field < nfields; to += sizes[field++])
            vector_store(to, vector_load(values[field] + i * sizes[field]));
    }
    return done;
}

/* to[i] = from[i] + from[i - distance] - bias for each, from the back so that it works in place. */
ALWAYS_INLINE void add_pairs(size_t word_nbytes, struct sum sum)
{
    size_t at = sum.nbytes;
    u8x16 biases = words_splat(word_nbytes, 2 * sum.bias);
#pragma GCC unroll 4
    for (size_t left = (at - min_u64(at, sum.distance)) / VECTOR_NBYTES; left > 0; left--) {
        at -= VECTOR_NBYTES;
        u8x16 pairs = words_add(word_nbytes, vector_load(sum.from + at),
                                vector_load(sum.from + at - sum.distance));
        vector_store(sum.to + at, words_subtract(word_nbytes, pairs, biases));
    }
    while (at > 0) {
        at -= word_nbytes;
        uint32_t word = word_load(word_nbytes, sum.from + at) - sum.bias;
        if (at >= sum.distance)
            word += word_load(word_nbytes, sum.from + at - sum.distance) - sum.bias;
        word_store(word_nbytes, sum.to + at, word);
    }
}

/* A load that spans two recent stores is slow. Adding pairs leaves a sum at twice the distance, so
 * that is done until the loads meet whole stores, or old ones. */
ALWAYS_INLINE void sum_words(size_t word_nbytes, struct sum sum)
{
    while (sum.distance % VECTOR_NBYTES && sum.distance < SUM_SETTLED_NBYTES) {
        add_pairs(word_nbytes, sum);
        sum = (struct sum){sum.to, sum.to, sum.nbytes, word_nbytes, 2 * sum.distance, 0};
    }

    size_t at = 0, first_nbytes = min_u64(sum.distance, sum.nbytes);
    u8x16 biases = words_splat(word_nbytes, sum.bias);
    for (; at + VECTOR_NBYTES <= first_nbytes; at += VECTOR_NBYTES)
        vector_store(sum.to + at, words_subtract(word_nbytes, vector_load(sum.from + at), biases));
    sum_singly(sum, at, first_nbytes);
    at = first_nbytes;
#pragma GCC unroll 4
    for (size_t left = (sum.nbytes - at) / VECTOR_NBYTES; left > 0; left--, at += VECTOR_NBYTES) {
        u8x16 deltas = words_subtract(word_nbytes, vector_load(sum.from + at), biases);
        vector_store(sum.to + at,
                     words_add(word_nbytes, deltas, vector_load(sum.to + at - sum.distance)));
    }
    sum_singly(sum, at, sum.nbytes);
}

void portable_sum(struct sum sum)
{
    FOR_WORD_SIZE(sum.word_nbytes, sum_words, sum);
}
