/* Arithmetic on little-endian words of 1, 2 or 4 bytes: one at a time, or in the compiler's own
 * vectors. Callers pass a constant size. */
#ifndef GDTOOL_CODEC_FILTER_WORDS_H
#define GDTOOL_CODEC_FILTER_WORDS_H

#include "base/bytes.h"
#include "codec/hints.h"

enum {
    WORDS_NBYTES = 16
};

typedef uint8_t words __attribute__((vector_size(WORDS_NBYTES)));
typedef uint16_t words16 __attribute__((vector_size(WORDS_NBYTES)));
typedef uint32_t words32 __attribute__((vector_size(WORDS_NBYTES)));

/* Calls a function with the size of a word as a constant, before its other arguments. */
#define FOR_WORD_SIZE(word_nbytes, function, ...)                                                  \
    ((word_nbytes) == 1   ? function(1, __VA_ARGS__)                                               \
     : (word_nbytes) == 2 ? function(2, __VA_ARGS__)                                               \
                          : function(4, __VA_ARGS__))

ALWAYS_INLINE uint32_t word_load(size_t word_nbytes, const uint8_t *from)
{
    return word_nbytes == 1 ? *from : word_nbytes == 2 ? load_le16(from) : load_le32(from);
}

ALWAYS_INLINE void word_store(size_t word_nbytes, uint8_t *to, uint32_t word)
{
    if (word_nbytes == 1)
        *to = (uint8_t)word;
    else if (word_nbytes == 2)
        store_le16(to, (uint16_t)word);
    else
        store_le32(to, word);
}

ALWAYS_INLINE words words_load(const uint8_t *from)
{
    words vector;
    memcpy(&vector, from, sizeof vector);
    return vector;
}

ALWAYS_INLINE void words_store(uint8_t *to, words vector)
{
    memcpy(to, &vector, sizeof vector);
}

ALWAYS_INLINE words words_splat(size_t word_nbytes, uint32_t word)
{
    return word_nbytes == 1   ? (words){0} + (uint8_t)word
           : word_nbytes == 2 ? (words)((words16){0} + (uint16_t)word)
                              : (words)((words32){0} + word);
}

ALWAYS_INLINE words words_add(size_t word_nbytes, words a, words b)
{
    return word_nbytes == 1   ? a + b
           : word_nbytes == 2 ? (words)((words16)a + (words16)b)
                              : (words)((words32)a + (words32)b);
}

ALWAYS_INLINE words words_subtract(size_t word_nbytes, words a, words b)
{
    return word_nbytes == 1   ? a - b
           : word_nbytes == 2 ? (words)((words16)a - (words16)b)
                              : (words)((words32)a - (words32)b);
}

#endif
