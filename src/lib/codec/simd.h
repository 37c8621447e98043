/* The instruction sets that the codec has kernels for. */
#ifndef GDTOOL_CODEC_SIMD_H
#define GDTOOL_CODEC_SIMD_H

#include <stdbool.h>

enum simd {
    SIMD_AUTO,
    SIMD_NONE,
    SIMD_AVX2,
    SIMD_AVX512, /* with VBMI2 and GFNI; it implies AVX2 */
    SIMD_NEON,
};

/* Whether this build has the kernel and this CPU can run it. */
bool simd_is_available(enum simd simd);

static inline bool simd_has_avx2(enum simd simd)
{
    return simd == SIMD_AVX2 || simd == SIMD_AVX512;
}

/* The kernel that SIMD_AUTO stands for. */
enum simd simd_best(void);

#endif
