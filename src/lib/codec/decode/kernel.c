/* The parts that make up each kernel. */
#include "codec/decode/kernel.h"

#include "codec/decode/portable.h"
#ifdef __x86_64__
#include "codec/decode/avx2.h"
#include "codec/decode/avx512_parts.h"
#elif defined __aarch64__
#include "codec/decode/neon.h"
#endif

const struct kernel *kernel_find(enum simd simd)
{
    static const struct kernel kernels[] = {
        [SIMD_NONE] = {table_build, table_find_entry, portable_decode_symbols,
                       portable_copy_matches, portable_copy_stored, NULL},
#ifdef __x86_64__
        [SIMD_AVX2] = {table_build, table_find_entry, avx2_decode_symbols, avx2_copy_matches,
                       avx2_copy_stored, avx2_read_lengths},
        [SIMD_AVX512] = {avx512_sort_codes, avx512_find_entry, avx512_decode_symbols,
                         avx2_copy_matches, avx2_copy_stored, avx2_read_lengths},
#elif defined __aarch64__
        [SIMD_NEON] = {table_build, table_find_entry, neon_decode_symbols, portable_copy_matches,
                       neon_copy_stored, NULL},
#endif
    };
    return &kernels[simd];
}
