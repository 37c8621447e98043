/* Which kernels this build and this CPU have. */
#include "codec/simd.h"

#include "base/compiler.h"

#if defined HAVE_X86_KERNELS && defined __GNUC__
#define CPU_SUPPORTS(feature) __builtin_cpu_supports(feature)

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
#elif defined HAVE_X86_KERNELS
enum cpuid_register {
    CPUID_EAX,
    CPUID_EBX,
    CPUID_ECX,
};

static unsigned read_cpuid(int leaf, enum cpuid_register which)
{
    int registers[4];
    __cpuidex(registers, leaf, 0);
    return (unsigned)registers[which];
}

static bool has_all(uint64_t bits, uint64_t wanted)
{
    return (bits & wanted) == wanted;
}

/* _xgetbv tells which registers the system saves. */
static bool has_avx2(void)
{
    const unsigned popcnt = 1U << 23, osxsave = 1U << 27, avx = 1U << 28;
    const unsigned bmi = 1U << 3, avx2 = 1U << 5, bmi2 = 1U << 8, ymm_state = 0x06;
    return read_cpuid(0, CPUID_EAX) >= 7 &&
           has_all(read_cpuid(1, CPUID_ECX), popcnt | osxsave | avx) &&
           has_all(read_cpuid(7, CPUID_EBX), bmi | avx2 | bmi2) && has_all(_xgetbv(0), ymm_state);
}

static bool has_avx512(void)
{
    const unsigned avx512f = 1U << 16, avx512bw = 1U << 30, avx512vl = 1U << 31;
    const unsigned vbmi = 1U << 1, vbmi2 = 1U << 6, gfni = 1U << 8, zmm_state = 0xE0;
    return has_avx2() && has_all(read_cpuid(7, CPUID_EBX), avx512f | avx512bw | avx512vl) &&
           has_all(read_cpuid(7, CPUID_ECX), vbmi | vbmi2 | gfni) && has_all(_xgetbv(0), zmm_state);
}
#endif

bool simd_is_available(enum simd simd)
{
#ifdef HAVE_X86_KERNELS
    if (simd == SIMD_AVX2)
        return has_avx2();
    if (simd == SIMD_AVX512)
        return has_avx512();
#elif defined HAVE_NEON_KERNELS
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
