/* Undoes a filter: one pass to merge the fields, and one for each delta. */
#include "base/bytes.h"
#include "base/gdeflate.h"
#include "codec/filter/kernel.h"

struct undo_kernel {
    enum simd simd;
    merge_fn *merge;
    sum_fn *sum;
};

static const struct undo_kernel *undo_kernel_find(enum simd simd)
{
    static const struct undo_kernel kernels[] = {
        {SIMD_NONE, portable_merge, portable_sum},
#ifdef HAVE_X86_KERNELS
        {SIMD_AVX2, avx2_merge, avx2_sum},
        {SIMD_AVX512, avx2_merge, avx2_sum},
#elif defined HAVE_NEON_KERNELS
        {SIMD_NEON, neon_merge, neon_sum},
#endif
    };
    const struct undo_kernel *kernel = kernels;
    while (kernel->simd != simd)
        kernel++;
    return kernel;
}

static void merge_records(const struct undo_kernel *kernel, const struct steps *steps,
                          const uint8_t *split, size_t body_nbytes, uint8_t *to)
{
    size_t record_nbytes = steps->record_nbytes;
    struct records all = {steps, body_nbytes / record_nbytes};
    size_t done = kernel->merge(all, split, to);
    for (unsigned start = 0, nbytes; start < record_nbytes; start += nbytes) {
        nbytes = steps_field_nbytes(steps, start);
        for (size_t i = done; i < all.nrecords; i++) {
            for (size_t byte = 0; byte < nbytes; byte++)
                to[i * record_nbytes + start + byte] =
                    split[start * all.nrecords + i * nbytes + byte];
        }
    }
    size_t end = all.nrecords * record_nbytes;
    memcpy(to + end, split + end, body_nbytes - end);
}

static void sum_words(const struct undo_kernel *kernel, const struct steps *steps,
                      const uint8_t *from, size_t body_nbytes, uint8_t *to)
{
    struct sum sum = {
        .from = from,
        .to = to,
        .nbytes = body_nbytes - body_nbytes % steps->word_nbytes,
        .word_nbytes = steps->word_nbytes,
        .bias = steps_bias(steps),
    };
    memmove(to + sum.nbytes, from + sum.nbytes, body_nbytes - sum.nbytes);
    /* With no delta, one that reaches past every word takes the bias off. */
    for (unsigned i = 0; i < max_u64(steps->ndeltas, 1); i++) {
        sum.distance = steps->ndeltas ? steps->distances[i] : (size_t)TILE_NBYTES;
        kernel->sum(sum);
        sum.from = to;
        sum.bias = 0;
    }
}

void filter_undo(enum simd simd, uint32_t filter, const uint8_t *filtered, size_t nbytes,
                 uint8_t *plain)
{
    const struct undo_kernel *kernel = undo_kernel_find(simd == SIMD_AUTO ? simd_best() : simd);
    struct steps steps = filter_steps(filter);
    size_t skip_nbytes = min_u64(steps.skip_nbytes, nbytes), body_nbytes = nbytes - skip_nbytes;
    memcpy(plain, filtered, skip_nbytes);
    const uint8_t *from = filtered + skip_nbytes;
    uint8_t *body = plain + skip_nbytes;

    if (steps.record_nbytes > 1) {
        merge_records(kernel, &steps, from, body_nbytes, body);
        from = body;
    }
    if (steps_change_words(&steps))
        sum_words(kernel, &steps, from, body_nbytes, body);
    else if (from != body)
        memcpy(body, from, body_nbytes);
}
