#include "recover/resync.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

#include "base/vector.h"

enum {
    BLOCK_NBYTES = 64,
    STEP_NBYTES = 4096,
    LOOK_NBYTES = sizeof(struct gdt_footer), /* no resync point is shorter */
};

struct magic_pairs magic_pairs_for(enum simd simd)
{
    struct magic_pairs magics = {.simd = simd == SIMD_AUTO ? simd_best() : simd};
    size_t npairs = 0;
    for (enum format format = 0; format < FORMAT_MIXED; format++) {
        const char *const *texts = format_info(format)->magics;
        for (size_t i = 0; i < FORMAT_MAX_NMAGICS && texts[i]; i++) {
            size_t known = 0;
            while (known < npairs && magics.pairs[known] != load_le16(texts[i]))
                known++;
            if (known == npairs && npairs < MAGIC_MAX_NPAIRS)
                magics.pairs[npairs++] = load_le16(texts[i]);
            magics.by_nibble[0][texts[i][1] & 15] = (uint8_t)(texts[i][0] | 1);
            magics.by_nibble[1][texts[i][1] & 15] = (uint8_t)texts[i][1];
        }
    }
    for (size_t i = npairs; i < MAGIC_MAX_NPAIRS; i++)
        magics.pairs[i] = magics.pairs[0];
    return magics;
}

static inline u16x8 match_pairs(const struct magic_pairs *magics, const uint8_t *bytes)
{
    u16x8 here, hits = {0};
    memcpy(&here, bytes, sizeof here);
#pragma GCC unroll 8
    for (size_t i = 0; i < MAGIC_MAX_NPAIRS; i++)
        hits |= (u16x8)(here == magics->pairs[i]);
    return hits;
}

/* These two pass over bytes that have no match, and may stop short of the first that has. */

static size_t skip_blocks(const struct magic_pairs *magics, const uint8_t *bytes, size_t count)
{
    size_t at = 0;
    for (; count - at >= BLOCK_NBYTES; at += BLOCK_NBYTES) {
        u16x8 hits = {0};
#pragma GCC unroll 4
        for (size_t i = 0; i < BLOCK_NBYTES; i += sizeof hits)
            hits |= match_pairs(magics, bytes + at + i) | match_pairs(magics, bytes + at + i + 1);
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
TARGET("avx2")
static size_t skip_blocks_avx2(const struct magic_pairs *magics, const uint8_t *bytes, size_t count)
{
    __m256i firsts =
        _mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)magics->by_nibble[0]));
    __m256i seconds =
        _mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)magics->by_nibble[1]));

    size_t at = 0;
#pragma GCC unroll 4
    for (size_t nblocks = count / BLOCK_NBYTES; nblocks; nblocks--, at += BLOCK_NBYTES) {
        __m256i hits[2];
#pragma GCC unroll 2
        for (size_t i = 0; i < 2; i++) {
            __m256i first = _mm256_loadu_si256((const void *)(bytes + at + i * sizeof *hits));
            __m256i second = _mm256_loadu_si256((const void *)(bytes + at + i * sizeof *hits + 1));
            __m256i key = second & _mm256_set1_epi8(15);
            hits[i] =
                _mm256_cmpeq_epi8(first | _mm256_set1_epi8(1), _mm256_shuffle_epi8(firsts, key)) &
                _mm256_cmpeq_epi8(second, _mm256_shuffle_epi8(seconds, key));
        }
        if (RARELY(_mm256_movemask_epi8(hits[0] | hits[1]))) {
            uint64_t low = (uint32_t)_mm256_movemask_epi8(hits[0]),
                     high = (uint32_t)_mm256_movemask_epi8(hits[1]);
            return at + trailing_zeros64(low | high << 32);
        }
    }
    return at;
}
#endif

static bool is_match(const struct magic_pairs *magics, const uint8_t *bytes)
{
#pragma GCC unroll 8
    for (size_t i = 0; i < MAGIC_MAX_NPAIRS; i++)
        if (load_le16(bytes) == magics->pairs[i])
            return true;
    return false;
}

size_t magic_search(const struct magic_pairs *magics, const uint8_t *bytes, size_t count)
{
#ifdef __x86_64__
    size_t at = magics->simd == SIMD_NONE ? skip_blocks(magics, bytes, count)
                                          : skip_blocks_avx2(magics, bytes, count);
    while (count - at >= BLOCK_NBYTES && magics->simd != SIMD_NONE && !is_match(magics, bytes + at))
        at += 1 + skip_blocks_avx2(magics, bytes + at + 1, count - at - 1);
#else
    size_t at = skip_blocks(magics, bytes, count);
#endif
    while (at < count && !is_match(magics, bytes + at))
        at++;
    return at;
}

bool resync_try_begin(struct parser *parser, const struct container *container, bool *has_begun,
                      struct error *error)
{
    parser->is_probing = true;
    *has_begun = parser_begin(parser, container, error);
    parser->is_probing = false;
    return !parser->source.has_failed;
}

bool resync_peek_segment(struct source *source, struct gdt_segment *segment, bool *is_intact,
                         struct error *error)
{
    struct view view;
    if (!source_peek(source, sizeof *segment, &view, error))
        return false;
    *segment = (struct gdt_segment){0};
    memcpy(segment, view.bytes, view.nbytes);
    *is_intact = segment->ntiles && segment->ntiles <= GDT_SEGMENT_NTILES &&
                 segment->crc == gdt_segment_crc(segment);
    return true;
}

static bool has_segment_tag(const uint8_t *bytes)
{
    return load_le32(bytes) == GDT_SEGMENT_TAG;
}

static bool has_footer_tag(const uint8_t *bytes)
{
    return load_le32(bytes + offsetof(struct gdt_footer, tag)) == GDT_FOOTER_TAG;
}

static bool try_stream(struct parser *parser, const struct container *container, bool *is_stream,
                       struct error *error)
{
    struct tile_entry tile;
    size_t used_nbytes = 0;
    if (!resync_try_begin(parser, container, is_stream, error))
        return false;
    if (!*is_stream || parser->container->has_index)
        return true;
    if (parser_next(parser, &tile, error) && tile.plain_nbytes &&
        !parser_try_tile(parser, &tile, &used_nbytes, error))
        return false;
    *is_stream = used_nbytes != 0;
    return !parser->source.has_failed;
}

/* Sets the point's kind if there is one at the source's offset, which may move. */
static bool try_offset(struct parser *parser, bool takes_any_format, struct resync_point *point,
                       struct error *error)
{
    struct source *source = &parser->source;
    struct gdt_segment segment;
    struct gdt_footer footer;
    bool is_intact, is_stream = false;
    if (!resync_peek_segment(source, &segment, &is_intact, error))
        return false;
    memcpy(&footer, &segment, sizeof footer);
    const struct container *container =
        format_by_magic((struct view){(const uint8_t *)&footer, sizeof footer});

    if (segment.tag == GDT_SEGMENT_TAG && is_intact &&
        segment.plain_offset % GDT_SEGMENT_PLAIN_NBYTES == 0) {
        point->kind = RESYNC_SEGMENT;
        point->plain_nbytes = segment.plain_offset;
    } else if (footer.tag == GDT_FOOTER_TAG && footer.crc == gdt_footer_crc(&footer)) {
        point->kind = RESYNC_FOOTER;
        point->plain_nbytes = footer.plain_nbytes;
    } else if (container && (container->has_index || takes_any_format)) {
        if (!source_hold(source, error) || !try_stream(parser, container, &is_stream, error))
            return false;
        point->kind = is_stream ? RESYNC_STREAM : RESYNC_END;
    }
    return true;
}

static bool search(struct parser *parser, bool takes_any_format, struct resync_point *point,
                   struct error *error)
{
    struct source *source = &parser->source;
    struct magic_pairs magics = magic_pairs_for(parser->simd);
    for (;;) {
        struct view view;
        source_end_hold(source);
        if (!source_peek_all(source, LOOK_NBYTES, &view, error))
            return false;
        if (view.nbytes < LOOK_NBYTES) {
            *point = (struct resync_point){RESYNC_END, .offset = source->offset + view.nbytes};
            return true;
        }
        size_t count = min_u64(view.nbytes - LOOK_NBYTES + 1, STEP_NBYTES);
        size_t magic_at = magic_search(&magics, view.bytes, count), at = 0;
        while (at < magic_at && !has_segment_tag(view.bytes + at) &&
               !has_footer_tag(view.bytes + at))
            at++;
        source_seek(source, source->offset + at);
        if (at == count)
            continue;

        *point = (struct resync_point){RESYNC_END, .offset = source->offset};
        if (!try_offset(parser, takes_any_format, point, error))
            return false;
        if (point->kind != RESYNC_END)
            return true;
        source_seek(source, point->offset + 1);
    }
}

bool resync_find(struct parser *parser, bool takes_any_format, struct resync_point *point,
                 struct error *error)
{
    uint64_t ntiles = parser->ntiles, plain_nbytes = parser->plain_nbytes;

    bool ok = search(parser, takes_any_format, point, error);
    parser->container = NULL;
    parser->ntiles = ntiles;
    parser->plain_nbytes = plain_nbytes;
    if (ok)
        source_seek(&parser->source, point->offset);
    return ok;
}
