#include "codec/filter/kernel.h"

#include "codec/filter/words.h"

const struct filter_kernel *filter_kernel_find(enum simd simd)
{
    static const struct filter_kernel kernels[] = {
        [SIMD_NONE] = {portable_split, portable_merge, portable_sum},
#ifdef __x86_64__
        [SIMD_AVX2] = {avx2_split, avx2_merge, avx2_sum},
        [SIMD_AVX512] = {avx2_split, avx2_merge, avx2_sum},
#elif defined __aarch64__
        [SIMD_NEON] = {neon_split, neon_merge, neon_sum},
#endif
    };
    return &kernels[simd == SIMD_AUTO ? simd_best() : simd];
}

void sum_singly(struct sum sum, size_t start, size_t end)
{
    for (size_t at = start; at < end; at += sum.word_nbytes) {
        uint32_t word = word_load(sum.word_nbytes, sum.from + at) - sum.bias;
        if (at >= sum.distance)
            word += word_load(sum.word_nbytes, sum.to + at - sum.distance);
        word_store(sum.word_nbytes, sum.to + at, word);
    }
}
