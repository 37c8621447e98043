/* The compiler works these tables out, so that a codec starts at no cost. */
#include "codec/shuffles.h"

/* The ones in a byte, as a constant. Each bit moves to a hex digit of its own, and the remainder is
 * the digits' sum. */
#define NONES(byte) ((UINT64_C(0x200040008001) * (byte)&UINT64_C(0x111111111111111)) % 15)

#define HAS(mask, lane) ((uint64_t)(mask) >> (lane)&1)
#define RANK(mask, lane) NONES((mask) & ((1 << (lane)) - 1))

/* What one lane adds to a row. */
#define DEAL(mask, lane) (RANK(mask, lane) << 8 * (lane))
#define PACK(mask, lane) (HAS(mask, lane) * (lane) << 8 * RANK(mask, lane))
#define PART(mask, lane)                                                                           \
    (PACK(~(mask), lane) | HAS(mask, lane) * (lane) << 8 * (7 - RANK(mask, lane)))
#define SIGNED_DEAL(mask, lane)                                                                    \
    (HAS(mask, lane) ? DEAL(mask, lane) | UINT64_C(0x80) << 8 * (lane) : DEAL(~(mask), lane))
#define PACK_LAST(mask, lane) (PACK(mask, lane) << 8 * (RANK(~(mask), GROUP_NLANES) % GROUP_NLANES))

#define ROW(f, m) (f(m, 0) + f(m, 1) + f(m, 2) + f(m, 3) + f(m, 4) + f(m, 5) + f(m, 6) + f(m, 7))
#define ROWS_4(f, m) ROW(f, m), ROW(f, (m) + 1), ROW(f, (m) + 2), ROW(f, (m) + 3)
#define ROWS_16(f, m) ROWS_4(f, m), ROWS_4(f, (m) + 4), ROWS_4(f, (m) + 8), ROWS_4(f, (m) + 12)
#define ROWS_64(f, m)                                                                              \
    ROWS_16(f, m), ROWS_16(f, (m) + 16), ROWS_16(f, (m) + 32), ROWS_16(f, (m) + 48)
#define ALL_ROWS(f) ROWS_64(f, 0), ROWS_64(f, 64), ROWS_64(f, 128), ROWS_64(f, 192)

const struct shuffles shuffles = {
    .deal = {ALL_ROWS(DEAL)},
    .pack = {ALL_ROWS(PACK)},
    .part = {ALL_ROWS(PART)},
    .signed_deal = {ALL_ROWS(SIGNED_DEAL)},
    .pack_last = {ALL_ROWS(PACK_LAST)},
};
