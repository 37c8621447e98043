#include "recover/landmark.h"

#include "recover/magic_search.h"
#include "recover/probe.h"

enum {
    STEP_NBYTES = 4096,
    LOOK_NBYTES = sizeof(struct gdt_footer), /* no landmark is shorter */
};

bool landmark_peek_segment(struct source *source, struct gdt_segment *segment, bool *is_intact,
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

static bool try_stream(struct stream_parser *parser, struct parsing *parsing, bool *is_stream,
                       struct error *error)
{
    struct tile_entry tile;
    size_t used_nbytes = 0;
    if (!probe_begin(parser, parsing, is_stream, error))
        return false;
    if (!*is_stream || parser->kind == STREAM_GDT)
        return true;
    if (stream_parser_next(parser, parsing, &tile, error) && tile.plain_nbytes &&
        !probe_tile(parsing, &tile, &used_nbytes, error))
        return false;
    *is_stream = used_nbytes != 0;
    return !parsing->source.has_failed;
}

/* Sets the landmark's kind if there is one at the source's offset, which may move. */
static bool try_offset(struct stream_parser *parser, struct parsing *parsing, bool takes_any_format,
                       struct landmark *landmark, struct error *error)
{
    struct source *source = &parsing->source;
    struct gdt_segment segment;
    struct gdt_footer footer;
    bool is_intact, is_stream = false;
    if (!landmark_peek_segment(source, &segment, &is_intact, error))
        return false;
    memcpy(&footer, &segment, sizeof footer);
    enum stream_kind kind = detect_magic((struct view){(const uint8_t *)&footer, sizeof footer});

    if (segment.tag == GDT_SEGMENT_TAG && is_intact &&
        segment.plain_offset % GDT_SEGMENT_PLAIN_NBYTES == 0) {
        landmark->kind = LANDMARK_SEGMENT;
        landmark->plain_nbytes = segment.plain_offset;
    } else if (footer.tag == GDT_FOOTER_TAG && footer.crc == gdt_footer_crc(&footer)) {
        landmark->kind = LANDMARK_FOOTER;
        landmark->plain_nbytes = footer.plain_nbytes;
    } else if (kind == STREAM_GDT || (takes_any_format && kind != STREAM_UNKNOWN)) {
        if (!source_hold(source, error) || !try_stream(parser, parsing, &is_stream, error))
            return false;
        landmark->kind = is_stream ? LANDMARK_STREAM : LANDMARK_END;
    }
    return true;
}

static bool search(struct stream_parser *parser, struct parsing *parsing, bool takes_any_format,
                   struct landmark *landmark, struct error *error)
{
    struct source *source = &parsing->source;
    enum simd simd = parsing->simd == SIMD_AUTO ? simd_best() : parsing->simd;
    for (;;) {
        struct view view;
        source_end_hold(source);
        if (!source_peek_all(source, LOOK_NBYTES, &view, error))
            return false;
        if (view.nbytes < LOOK_NBYTES) {
            *landmark = (struct landmark){LANDMARK_END, .offset = source->offset + view.nbytes};
            return true;
        }
        size_t count = min_u64(view.nbytes - LOOK_NBYTES + 1, STEP_NBYTES);
        size_t magic_at = magic_search(simd, view.bytes, count), at = 0;
        while (at < magic_at && !has_segment_tag(view.bytes + at) &&
               !has_footer_tag(view.bytes + at))
            at++;
        source_seek(source, source->offset + at);
        if (at == count)
            continue;

        *landmark = (struct landmark){LANDMARK_END, .offset = source->offset};
        if (!try_offset(parser, parsing, takes_any_format, landmark, error))
            return false;
        if (landmark->kind != LANDMARK_END)
            return true;
        source_seek(source, landmark->offset + 1);
    }
}

bool landmark_find(struct stream_parser *parser, struct parsing *parsing, bool takes_any_format,
                   struct landmark *landmark, struct error *error)
{
    uint64_t ntiles = parsing->ntiles, plain_nbytes = parsing->plain_nbytes;
    bool is_lenient = parsing->is_lenient;
    parsing->is_lenient = false;
    bool ok = search(parser, parsing, takes_any_format, landmark, error);
    parsing->is_lenient = is_lenient;
    parsing->ntiles = ntiles;
    parsing->plain_nbytes = plain_nbytes;
    if (ok)
        source_seek(&parsing->source, landmark->offset);
    return ok;
}
