/* Hints to the compiler and the CPU, for the inner loops. */
#ifndef GDTOOL_CODEC_HINTS_H
#define GDTOOL_CODEC_HINTS_H

#define ALWAYS_INLINE __attribute__((always_inline)) static inline
#define NEVER_INLINE __attribute__((noinline)) static
#define RARELY(condition) __builtin_expect(!!(condition), 0)

/* Makes a compiler use this very value from here on, and not work from what it was made of. */
#define COMPUTE_NOW(variable) __asm__("" : "+r"(variable))

enum {
    CACHE_LINE_NBYTES = 64
};

#endif
