/* Which kernels this build and this CPU have. */
#include "codec/decode/kernel.h"

const struct kernel *kernel_find(enum simd simd)
{
#ifdef __x86_64__
    if (simd == SIMD_AVX2 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
        __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("popcnt"))
        return &avx2_kernel;
#endif
    return simd == SIMD_AUTO || simd == SIMD_NONE ? &portable_kernel : NULL;
}

bool simd_is_available(enum simd simd)
{
    return kernel_find(simd) != NULL;
}

enum simd simd_best(void)
{
    if (simd_is_available(SIMD_AVX2))
        return SIMD_AVX2;
    return simd_is_available(SIMD_NEON) ? SIMD_NEON : SIMD_NONE;
}
