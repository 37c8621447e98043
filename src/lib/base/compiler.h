/* What we use of compilers beyond C11: attributes, hints and bit counting. The build needs gcc or
 * clang. The decoder is also given out as a single file, so what it uses has a form for MSVC, which
 * clang-cl takes too, and one for any other compiler. */
#ifndef GDTOOL_BASE_COMPILER_H
#define GDTOOL_BASE_COMPILER_H

#include <stdint.h>

/* Which vector kernels can be built. Those for NEON use gcc's operators on vectors. */
#if (defined __GNUC__ && defined __x86_64__) ||                                                    \
    (defined _MSC_VER && defined _M_X64 && !defined _M_ARM64EC)
#define HAVE_X86_KERNELS
#elif defined __GNUC__ && defined __aarch64__
#define HAVE_NEON_KERNELS
#endif

#ifdef __GNUC__
#define ALWAYS_INLINE __attribute__((always_inline)) static inline
#define NEVER_INLINE __attribute__((noinline)) static
#elif defined _MSC_VER
#include <intrin.h>
#define ALWAYS_INLINE static __forceinline
#define NEVER_INLINE __declspec(noinline) static
#else
#define ALWAYS_INLINE static inline
#define NEVER_INLINE static
#endif

#define PACKED __attribute__((packed))
#define VECTOR_OF_NBYTES(nbytes) __attribute__((vector_size(nbytes)))

#if defined __MINGW32__ && !defined __clang__
#define PRINTF_LIKE(format_at, first_at) __attribute__((format(gnu_printf, format_at, first_at)))
#else
#define PRINTF_LIKE(format_at, first_at) __attribute__((format(printf, format_at, first_at)))
#endif

/* Only a function marked with TARGET uses those x86 features, so the program runs on any CPU. Each
 * KEEP_IN pins a variable to a register or a vector register at this point, and hides from the
 * optimizer how its value was made. */
#if defined __GNUC__ || defined __clang__
#define TARGET(features) __attribute__((target(features)))
#define RARELY(condition) __builtin_expect(!!(condition), 0)
#define KEEP_IN_REGISTER(variable) __asm__("" : "+r"(variable))
#define KEEP_IN_VECTOR(variable) __asm__("" : "+v"(variable))
#else
#define TARGET(features)
#define RARELY(condition) (!!(condition))
#define KEEP_IN_REGISTER(variable) (void)(variable)
#define KEEP_IN_VECTOR(variable) (void)(variable)
#endif

/* Before a loop whose count is a constant only once its function is inlined. Given gcc's pragma,
 * clang would unroll too early, and leave a loop for the remainder. It does well with none. */
#if defined __GNUC__ && !defined __clang__
#define UNROLL_ONCE_INLINED _Pragma("GCC unroll 32")
#else
#define UNROLL_ONCE_INLINED
#endif

enum {
    CACHE_LINE_NBYTES = 64
};

#ifdef __GNUC__
#define PREFETCH(address) __builtin_prefetch(address)
#define PREFETCH_TO_WRITE(address) __builtin_prefetch(address, 1, 2)
#elif defined HAVE_X86_KERNELS
#define PREFETCH(address) _mm_prefetch((const char *)(address), _MM_HINT_T0)
#define PREFETCH_TO_WRITE(address) _mm_prefetch((const char *)(address), _MM_HINT_T1)
#else
#define PREFETCH(address) (void)(address)
#define PREFETCH_TO_WRITE(address) (void)(address)
#endif

#ifdef __GNUC__
#define POPCOUNT(bits) ((unsigned)__builtin_popcountll(bits))
#else
#define POPCOUNT(bits) count_ones(bits)
static inline unsigned count_ones(uint64_t bits)
{
    unsigned count = 0;
    for (; bits; bits &= bits - 1)
        count++;
    return count;
}
#endif

/* None of these takes 0. */

ALWAYS_INLINE unsigned trailing_zeros(uint32_t bits)
{
#ifdef __GNUC__
    return (unsigned)__builtin_ctz(bits);
#elif defined _MSC_VER
    unsigned long count;
    _BitScanForward(&count, bits);
    return count;
#else
    return POPCOUNT(~bits & (bits - 1));
#endif
}

ALWAYS_INLINE unsigned trailing_zeros64(uint64_t bits)
{
    return (unsigned)__builtin_ctzll(bits);
}

ALWAYS_INLINE unsigned floor_log2(uint32_t value)
{
#ifdef __GNUC__
    return 31 ^ (unsigned)__builtin_clz(value);
#else
    unsigned result = 0;
    while (value >>= 1)
        result++;
    return result;
#endif
}

#endif
