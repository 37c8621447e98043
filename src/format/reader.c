#include "format/reader.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/bytes.h"
#include "format/gdt_seek.h"
#include "format/stream_parser.h"

struct reader {
    struct reader_options options;
    bool (*watch)(void *context, const struct stream_info *stream, struct error *error);
    void *watch_context;
    enum format format;
    bool is_done;
    bool has_file_ended;
    bool has_loss;
    struct reader_loss loss;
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
    reader->has_file_ended = false;
    stream_parser_init(&reader->parser);
    parsing_init(&reader->parsing, options->check, options->simd);
    return reader;
}

void reader_free(struct reader *reader)
{
    if (!reader)
        return;
    stream_parser_release(&reader->parser);
    parsing_release(&reader->parsing);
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

void reader_set_range(struct reader *reader, struct range range)
{
    reader->options.range = range;
    reader->is_done = reader->has_file_ended;
}

static bool begin_stream(struct reader *reader, enum stream_kind kind, struct error *error)
{
    if (reader->format != stream_format(kind))
        reader->format = FORMAT_MIXED;
    source_end_hold(&reader->parsing.source);
    return stream_parser_begin(&reader->parser, kind, &reader->parsing, error);
}

static bool finish(struct reader *reader, struct error *error)
{
    reader->is_done = reader->has_file_ended = true;
    return reader->options.range.start <= reader->parsing.plain_nbytes ||
           error_set(error, "the range starts at %" PRIu64 ", past the %" PRIu64 " plain bytes",
                     reader->options.range.start, reader->parsing.plain_nbytes);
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
    if (reader->parser.kind == STREAM_RAW) {
        source_seek(source, first_nonzero - (first_nonzero - end) % 4);
        return begin_stream(reader, STREAM_RAW, error);
    }
    for (size_t at = nzeros + 1; at-- > 0;) {
        enum stream_kind kind =
            detect_stream((struct view){view.bytes + at, min_u64(view.nbytes - at, DETECT_NBYTES)});
        if (kind != STREAM_UNKNOWN) {
            source_seek(source, source->offset + at);
            return begin_stream(reader, kind, error);
        }
    }
    return source_blame(error, "trailing data", first_nonzero,
                        "neither zeros nor another stream; --skip=0 reads the first alone, and "
                        "--scan finds them all");
}

static bool end_stream(struct reader *reader, struct error *error)
{
    struct stream_info stream = stream_parser_info(&reader->parser, &reader->parsing);
    return (!reader->watch || reader->watch(reader->watch_context, &stream, error)) &&
           next_stream(reader, error);
}

static bool refuse_unknown(const struct reader *reader, struct view start, struct error *error)
{
    const char *cause = detect_foreign(start);
    if (!cause)
        cause = "not a GDeflate container; --scan finds streams inside other files, and bare tiles "
                "need --format=raw";
    if (reader->options.is_embedded)
        return source_blame(error, "stream", reader->parsing.source.offset, "%s", cause);
    return error_set(error, "%s", cause);
}

/* Finds the totals, if the file has indexes that can be reached. */
static bool try_indexes(struct reader *reader, struct gdt_totals *totals, struct error *error)
{
    struct parsing *parsing = &reader->parsing;
    *totals = (struct gdt_totals){0};
    if (reader->parser.kind != STREAM_GDT || reader->options.is_embedded ||
        !source_can_seek(&parsing->source))
        return true;
    uint64_t offset = parsing->source.offset;
    if (!gdt_seek_totals(parsing, totals, error))
        return false;
    source_seek(&parsing->source, offset);
    return true;
}

static bool seek_to_range(struct reader *reader, struct error *error)
{
    uint64_t start = reader->options.range.start;
    struct gdt_totals totals = {0};
    if (start && !try_indexes(reader, &totals, error))
        return false;
    if (!totals.is_known || !totals.plain_nbytes)
        return true;
    return gdt_seek_segment(&reader->parser.gdt, &reader->parsing, totals,
                            min_u64(start, totals.plain_nbytes - 1), error);
}

bool reader_start(struct reader *reader, struct input input, bool is_raw, struct error *error)
{
    struct source *source = &reader->parsing.source;
    parsing_start(&reader->parsing, input);
    reader->waiting = (struct tile_entry){0};
    reader->is_done = reader->has_file_ended = reader->has_loss = false;
    reader->format = FORMAT_GDT;

    uint64_t skip_nbytes = reader->options.skip_nbytes;
    struct view start;
    if (!source_skip(source, skip_nbytes, error) ||
        !source_peek(source, DETECT_NBYTES, &start, error))
        return false;
    if (!start.nbytes && skip_nbytes)
        return error_set(error, "nothing is left after skipping %" PRIu64 " bytes", skip_nbytes);
    if (!start.nbytes)
        return error_set(error, "the input is empty");

    enum stream_kind kind = is_raw ? STREAM_RAW : detect_stream(start);
    if (kind == STREAM_UNKNOWN)
        return refuse_unknown(reader, start, error);
    reader->format = stream_format(kind);
    return begin_stream(reader, kind, error) && seek_to_range(reader, error);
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
    if (reader->options.range.start || !reader->options.check)
        tile.origin.stream_part = STREAM_UNCHECKED;
    batch_add(batch, tile.compressed_nbytes & ~3U, tile.plain_nbytes, tile.origin);
    return true;
}

/* Goes on until a tile of the range is waiting, or the reader is done. */
static bool find_tile(struct reader *reader, struct error *error)
{
    struct range range = reader->options.range;
    struct tile_entry *tile = &reader->waiting;
    while (!reader->is_done) {
        if ((tile->plain_nbytes ? tile->plain_offset : reader->parsing.plain_nbytes) >= range.end) {
            reader->is_done = true;
        } else if (!tile->plain_nbytes) {
            if (!stream_parser_next(&reader->parser, &reader->parsing, tile, error) ||
                (!tile->plain_nbytes && !end_stream(reader, error)))
                return false;
        } else if (tile->plain_offset + tile->plain_nbytes > range.start) {
            break;
        } else if (!skip_waiting_tile(reader, error)) {
            return false;
        }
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

const struct reader_loss *reader_get_loss(const struct reader *reader)
{
    return reader->has_loss ? &reader->loss : NULL;
}

bool reader_skim(struct reader *reader, struct error *error)
{
    struct gdt_totals totals;
    if (!try_indexes(reader, &totals, error))
        return false;
    if (totals.is_known) {
        reader->parsing.ntiles = totals.ntiles;
        reader->parsing.plain_nbytes = totals.plain_nbytes;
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
    return (struct reader_totals){
        .format = reader->format,
        .compressed_nbytes = offset - min_u64(offset, reader->options.skip_nbytes),
        .plain_nbytes = reader->parsing.plain_nbytes,
        .ntiles = reader->parsing.ntiles,
        .has_unchecked_sums = reader->parsing.has_unchecked_sums,
    };
}
