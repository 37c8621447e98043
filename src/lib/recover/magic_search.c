#include "recover/magic_search.h"

#include "base/bytes.h"
#include "container/dstorage.h"
#include "container/gdef_parser.h"
#include "container/gdt.h"
#include "container/nvcomp_parser.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

/* DSTORAGE_DEMO_MAGIC and DSTORAGE_GDF1_MAGIC start as GDEF_MAGIC does. */
static const char *const magics[] = {DSTORAGE_MAGIC, DSTORAGE_OTHER_MAGIC, GDT_MAGIC,
                                     GDEF_MAGIC,     NVCOMP_MAGIC,         NVCOMP_6_MAGIC};

enum {
    BLOCK_NBYTES = 64
};

typedef uint16_t pairs __attribute__((vector_size(16)));

static inline pairs match_pairs(const uint8_t *bytes)
{
    pairs here, hits = {0};
    memcpy(&here, bytes, sizeof here);
#pragma GCC unroll 8
    for (size_t i = 0; i < ARRAY_LENGTH(magics); i++)
        hits |= (pairs)(here == load_le16(magics[i]));
    return hits;
}

/* These two pass over the whole blocks that have no match. */

static size_t skip_blocks(const uint8_t *bytes, size_t count)
{
    size_t at = 0;
    for (; count - at >= BLOCK_NBYTES; at += BLOCK_NBYTES) {
        pairs hits = {0};
#pragma GCC unroll 4
        for (size_t i = 0; i < BLOCK_NBYTES; i += sizeof hits)
            hits |= match_pairs(bytes + at + i) | match_pairs(bytes + at + i + 1);
        uint64_t halves[2];
        memcpy(halves, &hits, sizeof hits);
        if (halves[0] | halves[1])
            break;
    }
    return at;
}

#ifdef __x86_64__
/* The low four bits of a second byte pick the one pair to compare. Magic numbers that share those
 * differ only in the first byte's lowest bit, which is left out. */
__attribute__((target("avx2"))) static size_t skip_blocks_avx2(const uint8_t *bytes, size_t count)
{
    char wanted[2][16] = {{0}}; /* no byte with its lowest bit set equals an empty entry */
    for (size_t i = 0; i < ARRAY_LENGTH(magics); i++)
        for (size_t j = 0; j < 2; j++)
            wanted[j][magics[i][1] & 15] = (char)(magics[i][j] | !j);
    __m256i firsts = _mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)wanted[0]));
    __m256i seconds = _mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)wanted[1]));

    size_t at = 0;
    for (; count - at >= BLOCK_NBYTES; at += BLOCK_NBYTES) {
        __m256i hits = _mm256_setzero_si256();
#pragma GCC unroll 2
        for (size_t i = 0; i < BLOCK_NBYTES; i += sizeof hits) {
            __m256i first = _mm256_loadu_si256((const void *)(bytes + at + i));
            __m256i second = _mm256_loadu_si256((const void *)(bytes + at + i + 1));
            __m256i key = second & _mm256_set1_epi8(15);
            hits |=
                _mm256_cmpeq_epi8(first | _mm256_set1_epi8(1), _mm256_shuffle_epi8(firsts, key)) &
                _mm256_cmpeq_epi8(second, _mm256_shuffle_epi8(seconds, key));
        }
        if (_mm256_movemask_epi8(hits))
            break;
    }
    return at;
}
#endif

static bool is_match(const uint8_t *bytes)
{
#pragma GCC unroll 8
    for (size_t i = 0; i < ARRAY_LENGTH(magics); i++)
        if (load_le16(bytes) == load_le16(magics[i]))
            return true;
    return false;
}

size_t magic_search(enum simd simd, const uint8_t *bytes, size_t count)
{
#ifdef __x86_64__
    size_t at = simd == SIMD_NONE ? skip_blocks(bytes, count) : skip_blocks_avx2(bytes, count);
#else
    (void)simd;
    size_t at = skip_blocks(bytes, count);
#endif
    while (at < count && !is_match(bytes + at))
        at++;
    return at;
}
