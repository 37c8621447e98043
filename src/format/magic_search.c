#include "format/magic_search.h"

#include "base/bytes.h"
#include "format/dstorage.h"
#include "format/gdef_parser.h"
#include "format/gdt.h"
#include "format/nvcomp_parser.h"

#define INLINE static inline __attribute__((always_inline))

enum {
    BLOCK_NBYTES = 256
};

/* All ones or 0, with no branch, which is what a vector comparison gives. */
INLINE uint16_t match(const uint8_t *bytes, const char *magic)
{
    return load_le16(bytes) == load_le16(magic) ? UINT16_MAX : 0;
}

/* DSTORAGE_DEMO_MAGIC starts as GDEF_MAGIC does. */
INLINE uint16_t match_any(const uint8_t *bytes)
{
    return match(bytes, DSTORAGE_MAGIC) | match(bytes, DSTORAGE_OTHER_MAGIC) |
           match(bytes, GDT_MAGIC) | match(bytes, GDEF_MAGIC) | match(bytes, NVCOMP_MAGIC);
}

/* A loop of fixed length with no exit, so that the compiler makes vector code of it. */
INLINE bool block_has_match(const uint8_t *bytes)
{
    uint16_t any = 0;
    for (size_t i = 0; i < BLOCK_NBYTES / 2; i++)
        any |= match_any(bytes + 2 * i) | match_any(bytes + 2 * i + 1);
    return any;
}

INLINE size_t search(const uint8_t *bytes, size_t count)
{
    size_t at = 0;
    while (count - at >= BLOCK_NBYTES && !block_has_match(bytes + at))
        at += BLOCK_NBYTES;
    while (at < count && !match_any(bytes + at))
        at++;
    return at;
}

#ifdef __x86_64__
__attribute__((target("avx2"))) static size_t search_avx2(const uint8_t *bytes, size_t count)
{
    return search(bytes, count);
}
#endif

size_t magic_search(enum simd simd, const uint8_t *bytes, size_t count)
{
#ifdef __x86_64__
    if (simd != SIMD_NONE)
        return search_avx2(bytes, count);
#endif
    (void)simd;
    return search(bytes, count);
}
