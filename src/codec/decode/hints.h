/* Hints to the compiler and the CPU, for the inner loops. */
#ifndef GDTOOL_CODEC_DECODE_HINTS_H
#define GDTOOL_CODEC_DECODE_HINTS_H

#define ALWAYS_INLINE __attribute__((always_inline)) static inline
#define RARELY(condition) __builtin_expect(!!(condition), 0)

enum {
    CACHE_LINE_NBYTES = 64
};

#endif
