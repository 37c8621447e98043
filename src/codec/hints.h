/* Hints to the compiler and the CPU, for the inner loops. */
#ifndef GDTOOL_CODEC_HINTS_H
#define GDTOOL_CODEC_HINTS_H

#define ALWAYS_INLINE __attribute__((always_inline)) static inline
#define RARELY(condition) __builtin_expect(!!(condition), 0)

/* Keeps a compiler from regrouping the sums of an unrolled loop, which spills their terms. */
#define COMPUTE_NOW(variable) __asm__("" : "+r"(variable))

enum {
    CACHE_LINE_NBYTES = 64
};

#endif
