/* What a parser makes of a tile: literals, lengths and distances, as symbols with extra bits. */
#ifndef GDTOOL_CODEC_ENCODE_TOKENS_H
#define GDTOOL_CODEC_ENCODE_TOKENS_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "base/gdeflate.h"
#include "base/vector.h"
#include "codec/symbols.h"

/* The encoder numbers both alphabets as one, so that one table serves both codes. */
enum {
    FIRST_DISTANCE_SYMBOL = LITLEN_MAX_NLENGTHS,
    NSYMBOLS = FIRST_DISTANCE_SYMBOL + DISTANCE_NSYMBOLS,

    /* Loops that move a vector of tokens at a time may touch this many past the last. */
    TOKENS_NSPARE = 32,
};

/* A token has its symbol in the low half and the value of its extra bits in the high half. A
 * literal's token is its byte. The lanes take the two kinds at different times, so they are kept
 * apart: the nth distance belongs to the nth length. */
struct tokens {
    uint32_t litlens[TILE_NBYTES + TOKENS_NSPARE];
    uint32_t distances[TILE_NBYTES / MIN_MATCH_NBYTES + TOKENS_NSPARE];
};

/* A place between two tokens, by how much comes before it. */
struct mark {
    uint32_t nbytes, nlitlens, ndistances;
};

static inline unsigned token_symbol(uint32_t token)
{
    return token & 0xFFFF;
}

static inline unsigned token_extra(uint32_t token)
{
    return token >> 16;
}

static inline bool token_is_length(uint32_t token)
{
    return token_symbol(token) - FIRST_LENGTH_SYMBOL < LENGTH_NSYMBOLS;
}

/* The plain bytes that a literal or a length stands for. */
static inline uint32_t token_nbytes(uint32_t token)
{
    if (!token_is_length(token))
        return 1;
    return length_ranges[token_symbol(token) - FIRST_LENGTH_SYMBOL].base + token_extra(token);
}

static inline uint32_t token_distance(uint32_t token)
{
    return distance_ranges[token_symbol(token) - FIRST_DISTANCE_SYMBOL].base + token_extra(token);
}

static inline uint32_t token_of_length(uint32_t length)
{
    uint32_t value = length - MIN_MATCH_NBYTES;
    if (length > MAX_SHORT_MATCH_NBYTES)
        return LONG_LENGTH_SYMBOL | value << 16;
    unsigned extra_nbits = floor_log2(value | 4) - 2;
    uint32_t top = value >> extra_nbits;
    return (FIRST_LENGTH_SYMBOL + 4 * extra_nbits + top) | (value - (top << extra_nbits)) << 16;
}

/* A distance symbol is the exponent and the first bit of a float, and these numbers are small
 * enough to convert exactly. A bit scan would be slower on AMD's CPUs. */
static inline unsigned distance_symbol(size_t distance)
{
    float odd = (float)(int32_t)(2 * distance - 1);
    int32_t bits;
    memcpy(&bits, &odd, sizeof bits);
    int32_t symbol = (bits >> 22) - 256;
    return symbol > 0 ? (unsigned)symbol : 0;
}

/* As distance_symbol, for four. */
static inline i32x4 distance_symbols(i32x4 distances)
{
    i32x4 symbols = ((i32x4)VECTOR_CONVERT(2 * distances - 1, f32x4) >> 22) - 256;
    return symbols & (symbols > 0);
}

static inline uint32_t token_of_distance(uint32_t distance)
{
    unsigned symbol = distance_symbol(distance);
    return (FIRST_DISTANCE_SYMBOL + symbol) | (distance - distance_ranges[symbol].base) << 16;
}

/* As token_of_distance, in place and four at a time. Up to three more are overwritten. */
static inline void tokens_convert_distances(uint32_t *distances, const uint32_t *end)
{
    for (; distances < end; distances += 4) {
        u32x4 values;
        memcpy(&values, distances, sizeof values);
        i32x4 bounded = (i32x4)((values - 1) & UINT16_MAX) + 1, odds = 2 * bounded - 1;

        /* The extra bits are what the float holds beyond its symbol. */
        i32x4 bits = (i32x4)VECTOR_CONVERT(odds, f32x4);
        i32x4 extras = (odds - VECTOR_CONVERT((f32x4)(bits >> 22 << 22), i32x4)) >> 1;
        i32x4 converted = (FIRST_DISTANCE_SYMBOL + distance_symbols(bounded)) | extras << 16;
        memcpy(distances, &converted, sizeof converted);
    }
}

static inline unsigned symbol_extra_nbits(unsigned symbol)
{
    if (symbol >= FIRST_DISTANCE_SYMBOL)
        return distance_ranges[symbol - FIRST_DISTANCE_SYMBOL].extra_nbits;
    if (token_is_length(symbol))
        return length_ranges[symbol - FIRST_LENGTH_SYMBOL].extra_nbits;
    return 0;
}

/* Copies bytes to as many 32-bit integers, and touches nothing past them. */
static inline void widen_exactly(uint32_t *to, const uint8_t *from, size_t nbytes)
{
    size_t at = 0;
    for (; at + VECTOR_NBYTES <= nbytes; at += VECTOR_NBYTES)
        vector_widen(to + at, from + at);
    for (; at < nbytes; at++)
        to[at] = from[at];
}

/* As vector_widen. */
typedef void widen_fn(uint32_t *to, const uint8_t *from);

/* Returns where the litlens now end. Up to VECTOR_NBYTES more are overwritten. */
ALWAYS_INLINE uint32_t *tokens_put_literals(widen_fn *widen, uint32_t *litlens,
                                            const uint8_t *bytes, size_t nbytes)
{
    widen(litlens, bytes);
    for (size_t at = VECTOR_NBYTES; RARELY(at < nbytes); at += VECTOR_NBYTES)
        widen(litlens + at, bytes + at);
    return litlens + nbytes;
}

static inline void tokens_put_literal(struct tokens *tokens, struct mark *end, uint8_t byte)
{
    tokens->litlens[end->nlitlens++] = byte;
    end->nbytes++;
}

static inline void tokens_put_match(struct tokens *tokens, struct mark *end, uint32_t length,
                                    uint32_t distance)
{
    tokens->litlens[end->nlitlens++] = token_of_length(length);
    tokens->distances[end->ndistances++] = token_of_distance(distance);
    end->nbytes += length;
}

#endif
