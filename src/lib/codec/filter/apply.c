/* Applies a filter. */
#include "base/bytes.h"
#include "base/gdeflate.h"
#include "codec/filter/choose.h"
#include "codec/filter/kernel.h"

enum {
    PIECE_NBYTES = 8192,
    PIECE_ROUND_NRECORDS = 32, /* suits every word and every kernel */
};

ALWAYS_INLINE void copy_biased(size_t word_nbytes, const uint8_t *from, size_t nbytes,
                               uint32_t bias, uint8_t *to)
{
    size_t at = 0;
    for (u8x16 biases = words_splat(word_nbytes, bias); at + VECTOR_NBYTES <= nbytes;
         at += VECTOR_NBYTES)
        vector_store(to + at, words_add(word_nbytes, vector_load(from + at), biases));
    for (; at < nbytes; at += word_nbytes)
        word_store(word_nbytes, to + at, word_load(word_nbytes, from + at) + bias);
}

ALWAYS_INLINE void accumulate(size_t word_nbytes, bool subtracts, const uint8_t *from,
                              size_t nbytes, uint8_t *to)
{
    size_t at = 0;
#pragma GCC unroll 4
    for (; at < nbytes - nbytes % VECTOR_NBYTES; at += VECTOR_NBYTES) {
        u8x16 sum = vector_load(to + at), term = vector_load(from + at);
        vector_store(to + at, subtracts ? words_subtract(word_nbytes, sum, term)
                                        : words_add(word_nbytes, sum, term));
    }
    for (; at < nbytes; at += word_nbytes) {
        uint32_t sum = word_load(word_nbytes, to + at), term = word_load(word_nbytes, from + at);
        word_store(word_nbytes, to + at, subtracts ? sum - term : sum + term);
    }
}

/* Writes what the deltas make of `nbytes` bytes from body[start] on, both multiples of a word.
 * Multiplied out, the deltas have a term for each subset of them: the word that lies back by the
 * sum of their distances, taken away if the subset is odd. */
static void apply_deltas(const struct steps *steps, const uint8_t *body, size_t start,
                         size_t nbytes, uint8_t *to)
{
    FOR_WORD_SIZE(steps->word_nbytes, copy_biased, body + start, nbytes, steps_bias(steps), to);
    for (unsigned subset = 1; subset < 1U << steps->ndeltas; subset++) {
        size_t back = 0;
        for (unsigned i = 0; i < steps->ndeltas; i++)
            back += subset >> i & 1 ? steps->distances[i] : 0;
        size_t early = back > start ? back - start : 0;
        if (early >= nbytes)
            continue;
        const uint8_t *terms = body + (start + early - back);
        if (POPCOUNT(subset) % 2)
            FOR_WORD_SIZE(steps->word_nbytes, accumulate, true, terms, nbytes - early, to + early);
        else
            FOR_WORD_SIZE(steps->word_nbytes, accumulate, false, terms, nbytes - early, to + early);
    }
}

static split_fn *split_kernel_find(enum simd simd)
{
    static split_fn *const kernels[] = {
        [SIMD_NONE] = portable_split,
#ifdef HAVE_X86_KERNELS
        [SIMD_AVX2] = avx2_split,
        [SIMD_AVX512] = avx2_split,
#elif defined HAVE_NEON_KERNELS
        [SIMD_NEON] = neon_split,
#endif
    };
    return kernels[simd == SIMD_AUTO ? simd_best() : simd];
}

static void split_records(enum simd simd, struct records all, size_t first, size_t count,
                          const uint8_t *from, uint8_t *split)
{
    size_t done = split_kernel_find(simd)(all, first, count, from, split);
    size_t record_nbytes = all.steps->record_nbytes;
    for (unsigned start = 0, nbytes; start < record_nbytes; start += nbytes) {
        nbytes = steps_field_nbytes(all.steps, start);
        for (size_t i = done; i < count; i++) {
            for (size_t byte = 0; byte < nbytes; byte++)
                split[start * all.nrecords + (first + i) * nbytes + byte] =
                    from[i * record_nbytes + start + byte];
        }
    }
}

/* As apply_deltas, for a piece that may run on to the end of the body, past its last word. */
static void delta_piece(const struct steps *steps, const uint8_t *body, size_t start, size_t nbytes,
                        uint8_t *to)
{
    size_t whole_nbytes = nbytes - nbytes % steps->word_nbytes;
    apply_deltas(steps, body, start, whole_nbytes, to);
    memcpy(to + whole_nbytes, body + start + whole_nbytes, nbytes - whole_nbytes);
}

void filter_apply(enum simd simd, uint32_t filter, const uint8_t *plain, size_t nbytes,
                  uint8_t *filtered)
{
    struct steps steps = filter_steps(filter);
    size_t skip_nbytes = min_u64(steps.skip_nbytes, nbytes), body_nbytes = nbytes - skip_nbytes;
    memcpy(filtered, plain, skip_nbytes);
    const uint8_t *body = plain + skip_nbytes;
    uint8_t *out = filtered + skip_nbytes;

    size_t record_nbytes = steps.record_nbytes;
    struct records all = {&steps, body_nbytes / record_nbytes};
    size_t piece_nbytes = PIECE_NBYTES - PIECE_NBYTES % (PIECE_ROUND_NRECORDS * record_nbytes);
    for (size_t start = 0; start < body_nbytes; start += piece_nbytes) {
        size_t size = min_u64(piece_nbytes, body_nbytes - start);
        if (record_nbytes == 1) {
            delta_piece(&steps, body, start, size, out + start);
            continue;
        }
        uint8_t piece[PIECE_NBYTES];
        const uint8_t *records = body + start;
        if (steps_change_words(&steps)) {
            delta_piece(&steps, body, start, size, piece);
            records = piece;
        }
        split_records(simd, all, start / record_nbytes, size / record_nbytes, records, out);
        size_t whole_nbytes = size - size % record_nbytes;
        memcpy(out + start + whole_nbytes, records + whole_nbytes, size - whole_nbytes);
    }
}

size_t apply_to_sample(enum simd simd, uint32_t filter, const uint8_t *plain, size_t nbytes,
                       struct sampling sampling, uint8_t *sample)
{
    if (nbytes <= sampling.npieces * sampling.piece_nbytes + FILTER_MAX_FIELDS_NBYTES) {
        filter_apply(simd, filter, plain, nbytes, sample);
        return nbytes;
    }
    struct steps steps = filter_steps(filter);
    size_t record_nbytes = steps.record_nbytes;
    size_t unit_nbytes =
        record_nbytes * (record_nbytes % steps.word_nbytes ? steps.word_nbytes : 1);
    size_t piece_nbytes = sampling.piece_nbytes - sampling.piece_nbytes % unit_nbytes;
    size_t stride = (nbytes - FILTER_MAX_FIELDS_NBYTES) / sampling.npieces;
    size_t sample_nbytes = sampling.npieces * piece_nbytes;

    uint8_t records[SAMPLE_MAX_NBYTES];
    for (size_t i = 0; i < sampling.npieces; i++) {
        size_t start = i * stride + scatter(i, stride - sampling.piece_nbytes);
        apply_deltas(&steps, plain + steps.skip_nbytes, start - start % unit_nbytes, piece_nbytes,
                     (record_nbytes > 1 ? records : sample) + i * piece_nbytes);
    }
    struct records all = {&steps, sample_nbytes / record_nbytes};
    if (record_nbytes > 1)
        split_records(simd, all, 0, all.nrecords, records, sample);
    return sample_nbytes;
}
