/* The parts that make up each kernel. */
#include "codec/decode/kernel.h"

#include "codec/decode/portable.h"
#ifdef __x86_64__
#include "codec/decode/avx2.h"
#elif defined __aarch64__
#include "codec/decode/neon.h"
#endif

const struct kernel *kernel_find(enum simd simd)
{
#ifdef __x86_64__
    static const struct kernel avx2 = {avx2_decode_symbols, avx2_copy_matches, avx2_copy_stored,
                                       avx2_read_lengths};
    if (simd == SIMD_AVX2)
        return &avx2;
#elif defined __aarch64__
    static const struct kernel neon = {neon_decode_symbols, portable_copy_matches, neon_copy_stored,
                                       NULL};
    if (simd == SIMD_NEON)
        return &neon;
#endif
    static const struct kernel portable = {portable_decode_symbols, portable_copy_matches,
                                           portable_copy_stored, NULL};
    return &portable;
}
