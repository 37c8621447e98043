#include "codec/decode/shuffles.h"

#define RANK(mask, lane) __builtin_popcount((mask) & ((1 << (lane)) - 1))
#define SELECT(mask, n)                                                                            \
    ((RANK(mask, 1) <= (n)) + (RANK(mask, 2) <= (n)) + (RANK(mask, 3) <= (n)) +                    \
     (RANK(mask, 4) <= (n)) + (RANK(mask, 5) <= (n)) + (RANK(mask, 6) <= (n)) +                    \
     (RANK(mask, 7) <= (n)))
#define RANK2(m, l) (RANK(m, l) * 0x10001)
#define SELECT2(m, l) (SELECT(m, l) | ((m) >> (l)&1) * 0xFFFFFF00U)
#define EIGHT(f, m, i)                                                                             \
    f(m, (i)), f(m, (i) + 1), f(m, (i) + 2), f(m, (i) + 3), f(m, (i) + 4), f(m, (i) + 5),          \
        f(m, (i) + 6), f(m, (i) + 7)
#define ROW(f, m)                                                                                  \
    {                                                                                              \
        EIGHT(f, m, 0)                                                                             \
    }
#define R4(f, m) ROW(f, m), ROW(f, (m) + 1), ROW(f, (m) + 2), ROW(f, (m) + 3)
#define R16(f, m) R4(f, m), R4(f, (m) + 4), R4(f, (m) + 8), R4(f, (m) + 12)
#define R64(f, m) R16(f, m), R16(f, (m) + 16), R16(f, (m) + 32), R16(f, (m) + 48)
#define R256(f)                                                                                    \
    {                                                                                              \
        R64(f, 0), R64(f, 64), R64(f, 128), R64(f, 192)                                            \
    }
#define MOD(p, i) ((i) % (p))
#define P(p)                                                                                       \
    {                                                                                              \
        EIGHT(MOD, p, 0), EIGHT(MOD, p, 8), EIGHT(MOD, p, 16), EIGHT(MOD, p, 24)                   \
    }
#define STEP(x, p) (32 - 32 % ((p) + !(p)))
const struct shuffles shuffles = {
    R256(RANK2),
    R256(SELECT2),
    R256(SELECT),
    {{0},
     P(1),
     P(2),
     P(3),
     P(4),
     P(5),
     P(6),
     P(7),
     P(8),
     P(9),
     P(10),
     P(11),
     P(12),
     P(13),
     P(14),
     P(15),
     P(16)},
    {EIGHT(STEP, 0, 0), EIGHT(STEP, 0, 8), EIGHT(STEP, 0, 16), EIGHT(STEP, 0, 24)}};
