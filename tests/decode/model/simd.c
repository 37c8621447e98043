/* Takes the place of codec/simd.c: the modelled kernel runs wherever its AVX2 parts do. */
#include "codec/simd.h"

#include <stdio.h>
#include <stdlib.h>

bool simd_is_available(enum simd simd)
{
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2"))
        return simd != SIMD_AVX2 && simd != SIMD_NEON;
#endif
    (void)simd;
    puts("skipped: the modelled AVX-512 kernel needs a CPU with AVX2");
    exit(77);
}

enum simd simd_best(void)
{
    return simd_is_available(SIMD_AVX512) ? SIMD_AVX512 : SIMD_NONE;
}
