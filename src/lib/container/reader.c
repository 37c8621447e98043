#include "container/reader.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/bytes.h"
#include "container/gdef_parser.h"
#include "container/gdt_seek.h"
#include "container/zarr.h"
#include "container/zarr_parser.h"
#include "recover/probe.h"

struct reader {
    struct reader_options options;
    bool (*watch)(void *context, const struct stream_info *stream, struct error *error);
    void *watch_context;
    struct reader_totals totals; /* all but those that the parsing counts */
    bool has_begun;              /* a stream */
    bool has_unmarked_stream;    /* one with no magic number */
    bool is_done;
    bool has_file_ended;
    bool is_raw;
    bool has_found_nothing;
    bool must_seek;       /* the range has changed */
    bool has_skipped;     /* any plain bytes, since the first */
    bool has_tiles;       /* a batch has had some */
    bool has_bare_tiles;  /* with no checksum */
    bool awaits_checksum; /* of the stream, at its last tile */
    struct place first;
    struct seek_table own_seeks, *seeks;
    struct reader_steps steps;
    struct tile_entry waiting; /* described, and neither read nor skipped yet */
    struct stream_parser parser;
    struct parsing parsing;
};

struct reader *reader_new(const struct reader_options *options, struct error *error)
{
    /* Not cleared: it is mostly buffers, which a small file never touches. */
    struct reader *reader = malloc(sizeof *reader);
    if (!reader) {
        (void)error_no_memory(error);
        return NULL;
    }
    reader->options = *options;
    reader->watch = NULL;
    reader->steps = (struct reader_steps){0};
    reader->has_file_ended = false;
    reader->own_seeks = (struct seek_table){0};
    reader->seeks = &reader->own_seeks;
    stream_parser_init(&reader->parser);
    parsing_init(&reader->parsing, options->check, options->simd);
    reader->parsing.is_embedded = options->is_embedded;
    return reader;
}

void reader_free(struct reader *reader)
{
    if (!reader)
        return;
    stream_parser_release(&reader->parser);
    parsing_release(&reader->parsing);
    buffer_release(&reader->own_seeks.places);
    free(reader);
}

void reader_watch_streams(struct reader *reader,
                          bool (*watch)(void *context, const struct stream_info *stream,
                                        struct error *error),
                          void *context)
{
    reader->watch = watch;
    reader->watch_context = context;
}

void reader_share_seeks(struct reader *reader, struct reader *owner)
{
    reader->seeks = owner->seeks;
}

void reader_set_range(struct reader *reader, struct range range)
{
    reader->options.range = range;
    reader->parsing.reads_part = range.start || range.end != UINT64_MAX;
    reader->is_done = false;
    reader->must_seek = true;
}

static bool begin_stream(struct reader *reader, enum stream_kind kind, struct error *error)
{
    enum format format = stream_format(kind);
    reader->totals.format =
        !reader->has_begun || reader->totals.format == format ? format : FORMAT_MIXED;
    reader->has_begun = true;
    struct view start;
    if (!source_peek(&reader->parsing.source, 1, &start, error))
        return false;
    reader->has_unmarked_stream |= kind == STREAM_ZARR || (start.nbytes && !start.bytes[0]);
    struct parsing *parsing = &reader->parsing;
    struct place place = {parsing->source.offset, parsing->plain_nbytes, parsing->ntiles,
                          .kind = kind};
    if (reader->options.is_cursor && parsing->seeks && parsing->plain_nbytes &&
        !seek_table_add(parsing->seeks, place, parsing->source.input.nbytes, error))
        return false;
    if (!reader->steps.begin)
        source_end_hold(&parsing->source);
    if (reader->steps.begin ? !reader->steps.begin(reader->steps.context, kind, error)
                            : !stream_parser_begin(&reader->parser, kind, parsing, error))
        return false;
    reader->totals.has_checksums |= format == FORMAT_GDT || format == FORMAT_GDEF;
    if (parsing->has_unknown_checksums && parsing->check && !reader->options.only_lists) {
        parsing->source.has_failed = true; /* it is not damage, to be salvaged past */
        return parsing_refuse_checksums(place.offset, error);
    }
    return true;
}

static bool finish(struct reader *reader, struct error *error)
{
    reader->is_done = reader->has_file_ended = true;
    return reader->options.is_cursor ||
           reader->options.range.start <= reader->parsing.plain_nbytes ||
           error_set(error, "the range starts at %" PRIu64 ", past the %" PRIu64 " plain bytes",
                     reader->options.range.start, reader->parsing.plain_nbytes);
}

static enum advice advise_on_trailing_data(const struct reader *reader)
{
    return reader->has_unmarked_stream ? ADVICE_SKIP_OR_SALVAGE : ADVICE_SKIP_OR_SCAN;
}

/* Begins the stream after the one that has ended, or finds the end of the file. */
static bool next_stream(struct reader *reader, struct error *error)
{
    if (reader->options.is_embedded)
        return finish(reader, error);
    struct source *source = &reader->parsing.source;
    uint64_t end = source->offset;
    size_t nzeros;
    struct view view;
    if (!source_skip_zeros(source, &nzeros, error) ||
        !source_peek(source, nzeros + DETECT_NBYTES, &view, error))
        return false;
    if (!view.nbytes)
        return finish(reader, error);

    /* The last zeros may be the next stream's own. A bare tile is padded with whole words. */
    uint64_t first_nonzero = source->offset + nzeros;
    if (reader->is_raw) {
        source_seek(source, first_nonzero - (first_nonzero - end) % 4);
        return begin_stream(reader, STREAM_RAW, error);
    }
    /* The rest of a Zarr chunk's size may look like a magic number, so such a chunk is tried first
     * where it would start with no padding but empty chunks. */
    size_t unpadded = nzeros - min_u64(nzeros, (first_nonzero - end) % sizeof(struct zarr_header));
    if (zarr_is_at((struct view){view.bytes + unpadded, view.nbytes - unpadded}, SIZE_MAX))
        nzeros = unpadded;
    for (size_t at = nzeros + 1; at-- > 0;) {
        enum stream_kind kind =
            detect_stream((struct view){view.bytes + at, min_u64(view.nbytes - at, DETECT_NBYTES)});
        if (kind != STREAM_UNKNOWN) {
            source_seek(source, source->offset + at);
            return begin_stream(reader, kind, error);
        }
    }
    return source_blame(error, "trailing data", first_nonzero,
                        "neither zeros nor another stream") ||
           error_advise(error, advise_on_trailing_data(reader));
}

/* Describes the next tile, or comes closer to it. */
static bool step(struct reader *reader, struct error *error)
{
    struct stream_parser *parser = &reader->parser;
    if (parser->kind == STREAM_UNKNOWN)
        return next_stream(reader, error);
    uint64_t start = reader->options.range.start;
    if (parser->kind == STREAM_GDT && start > reader->parsing.plain_nbytes &&
        !gdt_seek_segment(&parser->gdt, &reader->parsing, start, error))
        return false;
    if (reader->steps.next ? !reader->steps.next(reader->steps.context, &reader->waiting, error)
                           : !stream_parser_next(parser, &reader->parsing, &reader->waiting, error))
        return false;
    if (reader->waiting.plain_nbytes)
        return true;

    struct stream_info stream = stream_parser_info(parser, &reader->parsing);
    if (!reader->totals.nstreams++)
        reader->totals.first_stream_plain_nbytes = stream.plain_nbytes;
    reader->totals.allows_filters |= parser->kind == STREAM_GDT && !parser->gdt.is_version_1;
    parser->kind = STREAM_UNKNOWN;
    return !reader->watch || reader->watch(reader->watch_context, &stream, error);
}

void reader_interpose(struct reader *reader, struct reader_steps steps,
                      struct stream_parser **parser, struct parsing **parsing)
{
    reader->steps = steps;
    *parser = &reader->parser;
    *parsing = &reader->parsing;
}

void reader_resume(struct reader *reader, bool has_ended)
{
    reader->waiting.plain_nbytes = 0;
    reader->has_begun |= reader->parser.kind == STREAM_GDT;
    reader->is_done = reader->has_file_ended = has_ended;
}

/* One tile is no proof: one start in eight or so reads as a stored block. So it must be followed by
 * another, or by what may end bare tiles. */
static bool look_for_bare_tiles(struct parsing *parsing, bool *is_found, struct error *error)
{
    struct source *source = &parsing->source;
    uint64_t offset = source->offset;
    struct decode_result tile;
    struct view next;
    if (!parsing_decode(parsing, TILE_MAX_COMPRESSED_NBYTES, TILE_NBYTES, &tile, error))
        return false;
    if (tile.status != TILE_OK)
        return true;
    source_seek(source, offset + tile.in_nbytes);
    if (!source_peek(source, sizeof(uint32_t), &next, error))
        return false;
    bool is_last = next.nbytes < sizeof(uint32_t) || load_le32(next.bytes) <= GDEF_TRAILER_MARK;
    if (!is_last && !parsing_decode(parsing, TILE_MAX_COMPRESSED_NBYTES, TILE_NBYTES, &tile, error))
        return false;
    source_seek(source, offset);
    *is_found = tile.status == TILE_OK;
    return true;
}

static bool refuse_unknown(struct reader *reader, struct view start, struct error *error)
{
    const char *cause = detect_foreign(start);
    enum advice advice = ADVICE_NONE;
    if (!cause) {
        /* A pipe is not kept waiting for the sake of advice. */
        struct parsing *parsing = &reader->parsing;
        bool is_bare = false;
        if (source_can_seek(&parsing->source) && !look_for_bare_tiles(parsing, &is_bare, error))
            return false;
        cause = "not a GDeflate container";
        advice = is_bare ? ADVICE_RAW_OR_SCAN : ADVICE_SCAN;
    }
    error_format(error, "%s", cause);
    if (reader->options.is_embedded)
        error_prefix(error, "stream at byte %" PRIu64, reader->parsing.source.offset);
    return error_advise(error, advice);
}

static uint64_t next_plain_offset(const struct reader *reader)
{
    return reader->waiting.plain_nbytes ? reader->waiting.plain_offset
                                        : reader->parsing.plain_nbytes;
}

/* Goes to the latest stream that is known to begin before the range, if that is a way back or a
 * shorter way forward. */
static bool seek_to_range(struct reader *reader, struct error *error)
{
    struct parsing *parsing = &reader->parsing;
    uint64_t start = reader->options.range.start, offset = next_plain_offset(reader);
    reader->must_seek = false;
    if (start != offset)
        reader->has_skipped = start != 0;
    if (!parsing->seeks || start == offset)
        return true;
    if (start > offset && start - offset >= TILE_NBYTES && reader->first.kind == STREAM_GDT &&
        !gdt_seek_streams(parsing, error))
        return false;
    const struct place *known = start ? seek_table_by_plain(parsing->seeks, start) : NULL;
    struct place place = known ? *known : reader->first;
    if (start > offset && place.plain_offset <= offset)
        return true;
    reader->waiting.plain_nbytes = 0;
    reader->has_file_ended = false;
    parsing->plain_nbytes = place.plain_offset;
    parsing->ntiles = place.ntiles;
    source_seek(&parsing->source, place.offset);
    return begin_stream(reader, place.kind, error);
}

/* Whether a stream with no magic number has a first tile that decodes. Stays where it is. */
static bool try_first_tile(struct reader *reader, enum stream_kind kind, uint64_t nempty_bytes,
                           bool *decodes, struct error *error)
{
    struct parsing *parsing = &reader->parsing;
    uint64_t offset = parsing->source.offset;
    struct tile_entry tile;
    size_t used_nbytes = 0;
    if (source_hold(&parsing->source, error) &&
        source_skip(&parsing->source, nempty_bytes, error) &&
        stream_parser_begin(&reader->parser, kind, parsing, error) &&
        stream_parser_next(&reader->parser, parsing, &tile, error) && tile.plain_nbytes)
        probe_tile(parsing, &tile, &used_nbytes, error);
    *decodes = used_nbytes != 0;
    parsing->ntiles = parsing->plain_nbytes = 0;
    source_seek(&parsing->source, offset);
    source_end_hold(&parsing->source);
    return !parsing->source.has_failed;
}

/* Empty Zarr chunks are zeros, so at a file's start only a chunk after them tells what they are. */
static bool count_empty_chunks(struct source *source, size_t *nbytes, struct error *error)
{
    static const struct zarr_header empty;
    for (size_t at = 0; at + DETECT_NBYTES <= SOURCE_MAX_PEEK_NBYTES; at += sizeof empty) {
        struct view view;
        if (!source_peek(source, at + DETECT_NBYTES, &view, error))
            return false;
        view = (struct view){view.bytes + at, view.nbytes - at};
        if (view.nbytes < sizeof empty || memcmp(view.bytes, &empty, sizeof empty) != 0) {
            *nbytes = at && detect_stream(view) == STREAM_ZARR ? at : 0;
            break;
        }
    }
    return true;
}

bool reader_start(struct reader *reader, struct input input, enum reader_hint hint,
                  struct error *error)
{
    bool is_raw = hint == READER_RAW;
    struct source *source = &reader->parsing.source;
    parsing_start(&reader->parsing, input);
    reader->waiting = (struct tile_entry){0};
    reader->has_begun = reader->is_done = reader->has_file_ended = false;
    reader->is_raw = is_raw;
    reader->has_skipped = reader->has_tiles = reader->has_bare_tiles = reader->awaits_checksum =
        false;
    reader_set_range(reader, reader->options.range);
    if (!reader->options.is_cursor) {
        buffer_release(&reader->seeks->places);
        reader->seeks->has_walked_back = false;
    }
    bool may_seek =
        source_can_seek(source) && (reader->options.is_cursor || reader->parsing.reads_part);
    reader->parsing.seeks = may_seek ? reader->seeks : NULL;
    reader->has_found_nothing = reader->has_unmarked_stream = false;
    reader->parser.kind = STREAM_UNKNOWN;
    reader->totals = (struct reader_totals){.format = FORMAT_GDT};

    uint64_t skip_nbytes = reader->options.skip_nbytes;
    struct view start;
    size_t empty_nbytes = 0;
    if (!source_skip(source, skip_nbytes, error) ||
        (!is_raw && !reader->options.is_embedded &&
         !count_empty_chunks(source, &empty_nbytes, error)) ||
        !source_peek(source, DETECT_NBYTES, &start, error))
        return false;
    if (!start.nbytes && skip_nbytes)
        return error_set(error, "nothing is left after skipping %" PRIu64 " bytes", skip_nbytes);
    reader->has_found_nothing =
        !start.nbytes || (!is_raw && !empty_nbytes && detect_is_unrelated(start));
    if (!start.nbytes)
        return error_set(error, "the input is empty");

    enum stream_kind kind = is_raw ? STREAM_RAW : empty_nbytes ? STREAM_ZARR : detect_stream(start);
    bool is_unmarked = kind == STREAM_ZARR || (kind == STREAM_NVCOMP && !start.bytes[0]);
    if (hint == READER_MAY_BE_PLAIN && is_unmarked) {
        bool decodes;
        if (!try_first_tile(reader, kind, empty_nbytes, &decodes, error))
            return false;
        reader->has_found_nothing = !decodes;
        if (!decodes)
            return error_set(error, "not a GDeflate container");
    }
    reader->first = (struct place){.offset = skip_nbytes, .kind = kind};
    return kind == STREAM_UNKNOWN ? refuse_unknown(reader, start, error)
                                  : begin_stream(reader, kind, error);
}

bool reader_found_nothing(const struct reader *reader)
{
    return reader->has_found_nothing;
}

bool reader_copy(struct reader *reader, uint8_t *to, size_t nbytes, size_t *nread,
                 struct error *error)
{
    struct source *source = &reader->parsing.source;
    if (reader->has_begun) /* on a piece of a magic number, which is still in the window */
        source_seek(source, reader->options.skip_nbytes);
    reader->has_begun = false;
    return source_read(source, to, nbytes, nread, error);
}

static bool skip_waiting_tile(struct reader *reader, struct error *error)
{
    struct source *source = &reader->parsing.source;
    struct tile_entry tile = reader->waiting;
    reader->waiting.plain_nbytes = 0;
    if (!source_skip(source, tile.compressed_nbytes, error))
        return false;
    return source->offset == tile.origin.file_offset + tile.compressed_nbytes ||
           tile_origin_blame(&tile.origin, CAUSE_CUT_SHORT, error);
}

static bool read_waiting_tile(struct reader *reader, uint8_t *to, struct error *error)
{
    struct tile_entry tile = reader->waiting;
    reader->waiting.plain_nbytes = 0;
    size_t nread;
    if (!source_read(&reader->parsing.source, to, tile.compressed_nbytes, &nread, error))
        return false;
    return nread == tile.compressed_nbytes ||
           tile_origin_blame(&tile.origin, CAUSE_CUT_SHORT, error);
}

static bool add_waiting_tile(struct reader *reader, struct batch *batch, struct error *error)
{
    struct tile_entry tile = reader->waiting;
    if (reader_defers(&reader->options, &reader->parsing.source.input)
            ? !skip_waiting_tile(reader, error)
            : !read_waiting_tile(reader, batch->compressed + batch->compressed_nbytes, error))
        return false;

    /* A checksum over a whole stream cannot be checked on a part of it. */
    if (reader->has_skipped || !reader->options.check)
        tile.origin.stream_part = STREAM_UNCHECKED;
    reader->has_tiles = true;
    reader->has_bare_tiles |= !tile.origin.has_crcs && tile.origin.stream_part == STREAM_UNCHECKED;
    reader->awaits_checksum = tile.origin.stream_part == STREAM_CONTINUES;
    batch_add(batch, tile.compressed_nbytes & ~3U, tile.plain_nbytes, tile.origin);
    return true;
}

static bool end_range(struct reader *reader, struct error *error)
{
    struct parsing *parsing = &reader->parsing;
    bool must_confirm = reader->parser.kind == STREAM_GDT && parsing->check && reader->has_tiles &&
                        !source_can_seek(&parsing->source) && !reader->options.is_cursor &&
                        !reader->parser.gdt.is_resumed;
    reader->is_done = true;
    return !must_confirm || ((!reader->waiting.plain_nbytes || skip_waiting_tile(reader, error)) &&
                             gdt_parser_confirm(&reader->parser.gdt, parsing, error));
}

/* Goes on until a tile of the range is waiting, or the reader is done. */
static bool find_tile(struct reader *reader, struct error *error)
{
    struct range range = reader->options.range;
    const struct tile_entry *tile = &reader->waiting;
    while (!reader->is_done) {
        bool ok = true;
        if (reader->must_seek)
            ok = seek_to_range(reader, error);
        else if (reader->has_file_ended)
            reader->is_done = true;
        else if (next_plain_offset(reader) >= range.end)
            ok = end_range(reader, error);
        else if (!tile->plain_nbytes)
            ok = step(reader, error);
        else if (tile->plain_offset + tile->plain_nbytes <= range.start)
            ok = skip_waiting_tile(reader, error);
        else
            break;
        if (!ok)
            return false;
    }
    return true;
}

bool reader_next(struct reader *reader, struct tile_entry *entry, struct error *error)
{
    if (!find_tile(reader, error))
        return false;
    *entry = reader->is_done ? (struct tile_entry){0} : reader->waiting;
    return reader->is_done || skip_waiting_tile(reader, error);
}

bool reader_fill(struct reader *reader, struct batch *batch, uint64_t *plain_offset,
                 struct error *error)
{
    batch_clear(batch);
    return reader_append(reader, batch, plain_offset, error);
}

bool reader_append(struct reader *reader, struct batch *batch, uint64_t *plain_offset,
                   struct error *error)
{
    size_t first = batch->ntiles;
    *plain_offset = 0;
    while (find_tile(reader, error)) {
        if (reader->is_done || !batch_has_room(batch, reader->waiting.compressed_nbytes))
            return true;
        if (batch->ntiles == first)
            *plain_offset = reader->waiting.plain_offset;
        if (!add_waiting_tile(reader, batch, error))
            break;
    }
    return false;
}

bool reader_load(const struct input *input, struct batch *batch, size_t first, size_t ntiles,
                 struct error *error)
{
    /* Tiles that are neighbours in the file come in one read. */
    for (size_t i = first, end = first + ntiles; i < end;) {
        uint64_t offset = batch->origins[i].file_offset;
        uint8_t *to = batch->compressed + batch->regions[i].src_offset;
        size_t nbytes = 0;
        for (; i < end && batch->origins[i].file_offset == offset + nbytes; i++)
            nbytes += batch->regions[i].compressed_size;
        if (!input->read_at(input->context, offset, to, nbytes, error))
            return false;
    }
    return true;
}

bool reader_skim(struct reader *reader, struct error *error)
{
    struct gdt_totals totals = {0};
    if (reader->parser.kind == STREAM_GDT && !gdt_seek_totals(&reader->parsing, &totals, error))
        return false;
    if (totals.is_known) {
        reader->parsing.ntiles = totals.ntiles;
        reader->parsing.plain_nbytes = totals.plain_nbytes;
        reader->totals.nstreams = totals.nstreams;
        reader->totals.first_stream_plain_nbytes = totals.first_stream_plain_nbytes;
        reader->totals.allows_filters = totals.allows_filters;
        source_seek(&reader->parsing.source, reader->parsing.source.input.nbytes);
        reader->is_done = reader->has_file_ended = true;
    }
    struct tile_entry entry;
    while (!reader->is_done)
        if (!reader_next(reader, &entry, error))
            return false;
    return true;
}

bool reader_is_done(const struct reader *reader)
{
    return reader->is_done;
}

struct reader_totals reader_get_totals(const struct reader *reader)
{
    uint64_t offset = reader->parsing.source.offset;
    struct reader_totals totals = reader->totals;
    totals.compressed_nbytes = offset - min_u64(offset, reader->options.skip_nbytes);
    totals.plain_nbytes = reader->parsing.plain_nbytes;
    totals.ntiles = reader->parsing.ntiles;
    totals.is_verified = reader->options.check && !reader->has_bare_tiles &&
                         !reader->awaits_checksum && (reader->has_tiles || totals.has_checksums);
    return totals;
}
