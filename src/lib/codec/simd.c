/* Which kernels this build and this CPU have. */
#include "codec/simd.h"

#include "base/compiler.h"

#ifdef __x86_64__
static bool has_avx2(void)
{
    return CPU_SUPPORTS("avx2") && CPU_SUPPORTS("bmi") && CPU_SUPPORTS("bmi2") &&
           CPU_SUPPORTS("popcnt");
}

static bool has_avx512(void)
{
    return has_avx2() && CPU_SUPPORTS("avx512bw") && CPU_SUPPORTS("avx512vl") &&
           CPU_SUPPORTS("avx512vbmi") && CPU_SUPPORTS("avx512vbmi2") && CPU_SUPPORTS("gfni");
}
#endif

bool simd_is_available(enum simd simd)
{
#ifdef __x86_64__
    if (simd == SIMD_AVX2)
        return has_avx2();
    if (simd == SIMD_AVX512)
        return has_avx512();
#elif defined __aarch64__
    if (simd == SIMD_NEON)
        return true;
#endif
    return simd == SIMD_AUTO || simd == SIMD_NONE;
}

enum simd simd_best(void)
{
    if (simd_is_available(SIMD_AVX512))
        return SIMD_AVX512;
    if (simd_is_available(SIMD_AVX2))
        return SIMD_AVX2;
    return simd_is_available(SIMD_NEON) ? SIMD_NEON : SIMD_NONE;
}
