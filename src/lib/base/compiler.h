/* What we use of gcc and clang beyond C11: attributes, hints and bit counting. */
#ifndef GDTOOL_BASE_COMPILER_H
#define GDTOOL_BASE_COMPILER_H

#include <stdint.h>

#define ALWAYS_INLINE __attribute__((always_inline)) static inline
#define NEVER_INLINE __attribute__((noinline)) static
#define PACKED __attribute__((packed))
#define VECTOR_OF_NBYTES(nbytes) __attribute__((vector_size(nbytes)))

#if defined __MINGW32__ && !defined __clang__
#define PRINTF_LIKE(format_at, first_at) __attribute__((format(gnu_printf, format_at, first_at)))
#else
#define PRINTF_LIKE(format_at, first_at) __attribute__((format(printf, format_at, first_at)))
#endif

/* Only a function marked with TARGET uses those x86 features, so the program runs on any CPU. */
#define TARGET(features) __attribute__((target(features)))
#define CPU_SUPPORTS(feature) __builtin_cpu_supports(feature)

#define RARELY(condition) __builtin_expect(!!(condition), 0)

/* Each pins a variable to a register, a vector register or memory at this point, and hides from the
 * optimizer how its value was made. */
#define KEEP_IN_REGISTER(variable) __asm__("" : "+r"(variable))
#define KEEP_IN_VECTOR(variable) __asm__("" : "+v"(variable))
#define KEEP_IN_MEMORY(variable) __asm__("" : "+m"(variable))

enum {
    CACHE_LINE_NBYTES = 64
};

#define PREFETCH(address) __builtin_prefetch(address)
#define PREFETCH_TO_WRITE(address) __builtin_prefetch(address, 1, 2)

/* A macro, so that it can be part of a constant. */
#define POPCOUNT(bits) ((unsigned)__builtin_popcountll(bits))

/* None of these takes 0. */

ALWAYS_INLINE unsigned trailing_zeros(uint32_t bits)
{
    return (unsigned)__builtin_ctz(bits);
}

ALWAYS_INLINE unsigned trailing_zeros64(uint64_t bits)
{
    return (unsigned)__builtin_ctzll(bits);
}

ALWAYS_INLINE unsigned floor_log2(uint32_t value)
{
    return 31 ^ (unsigned)__builtin_clz(value);
}

#endif
