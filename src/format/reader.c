#include "format/reader.h"

#include <inttypes.h>
#include <stdlib.h>

#include "format/detect.h"
#include "format/dstorage_parser.h"
#include "format/gdef_parser.h"
#include "format/gdt_parser.h"
#include "format/gdt_seek.h"
#include "format/raw_parser.h"

struct reader {
    struct reader_options options;
    enum format format;
    enum stream_kind stream;
    bool is_done;
    bool has_loss;
    struct reader_loss loss;
    struct tile_entry waiting; /* described, and neither read nor skipped yet */
    struct gdt_parser gdt;
    struct dstorage_parser dstorage;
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
    reader->parsing.check = options->check;
    reader->parsing.simd = options->simd;
    reader->parsing.decoder = NULL;
    return reader;
}

void reader_free(struct reader *reader)
{
    if (reader)
        decoder_free(reader->parsing.decoder);
    free(reader);
}

static enum format format_of(enum stream_kind stream)
{
    switch (stream) {
    case STREAM_GDT:
        return FORMAT_GDT;
    case STREAM_GDEF:
        return FORMAT_GDEF;
    case STREAM_RAW:
        return FORMAT_RAW;
    default:
        return FORMAT_DSTORAGE;
    }
}

static bool begin_stream(struct reader *reader, struct error *error)
{
    switch (reader->stream) {
    case STREAM_GDT:
        return gdt_parser_begin(&reader->gdt, &reader->parsing, error);
    case STREAM_DSTORAGE:
        return dstorage_parser_begin(&reader->dstorage, &reader->parsing, error);
    case STREAM_DSTORAGE_DEMO:
        return dstorage_parser_begin_demo(&reader->dstorage, &reader->parsing, error);
    case STREAM_GDEF:
        return gdef_parser_begin(&reader->parsing, error);
    default:
        return true;
    }
}

static bool next_in_stream(struct reader *reader, struct tile_entry *entry, struct error *error)
{
    *entry = (struct tile_entry){0};
    switch (reader->stream) {
    case STREAM_GDT:
        return gdt_parser_next(&reader->gdt, &reader->parsing, entry, error);
    case STREAM_GDEF:
        return gdef_parser_next(&reader->parsing, entry, error);
    case STREAM_RAW:
        return raw_parser_next(&reader->parsing, entry, error);
    default:
        return dstorage_parser_next(&reader->dstorage, &reader->parsing, entry, error);
    }
}

/* Begins the stream after the one that has ended, or finds the end of the file. */
static bool next_stream(struct reader *reader, struct error *error)
{
    struct source *source = &reader->parsing.source;
    struct view start = {0};
    if (!reader->options.is_embedded &&
        (!source_skip_zeros(source, error) || !source_peek(source, DETECT_NBYTES, &start, error)))
        return false;
    if (!start.nbytes) {
        reader->is_done = true;
        return reader->options.range.start <= reader->parsing.plain_nbytes ||
               error_set(error, "the range starts at %" PRIu64 ", past the %" PRIu64 " plain bytes",
                         reader->options.range.start, reader->parsing.plain_nbytes);
    }

    if (reader->stream == STREAM_RAW)
        return source_blame(error, "trailing data", source->offset,
                            "only zeros may follow a bare tile");
    reader->stream = detect_stream(start);
    if (reader->stream == STREAM_UNKNOWN)
        return source_blame(error, "trailing data", source->offset,
                            "neither zeros nor another stream; --skip=0 reads the first alone");
    if (reader->format != format_of(reader->stream))
        reader->format = FORMAT_MIXED;
    return begin_stream(reader, error);
}

static bool refuse_unknown(const struct reader *reader, struct view start, struct error *error)
{
    const char *cause = detect_foreign(start);
    if (!cause)
        cause = "not a GDeflate container; a bare tile needs --format=raw";
    if (reader->options.is_embedded)
        return source_blame(error, "stream", reader->parsing.source.offset, "%s", cause);
    return error_set(error, "%s", cause);
}

/* Finds the totals, if the file has indexes that can be reached. */
static bool try_indexes(struct reader *reader, struct gdt_totals *totals, struct error *error)
{
    struct parsing *parsing = &reader->parsing;
    *totals = (struct gdt_totals){0};
    if (reader->stream != STREAM_GDT || reader->options.is_embedded ||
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
    return gdt_seek_segment(&reader->gdt, &reader->parsing, totals,
                            min_u64(start, totals.plain_nbytes - 1), error);
}

bool reader_start(struct reader *reader, struct input input, bool is_raw, struct error *error)
{
    struct source *source = &reader->parsing.source;
    source_start(source, input);
    reader->parsing.ntiles = reader->parsing.plain_nbytes = 0;
    reader->waiting = (struct tile_entry){0};
    reader->is_done = reader->has_loss = false;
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

    reader->stream = is_raw ? STREAM_RAW : detect_stream(start);
    if (reader->stream == STREAM_UNKNOWN)
        return refuse_unknown(reader, start, error);
    reader->format = format_of(reader->stream);
    return begin_stream(reader, error) && seek_to_range(reader, error);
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
    while (!tile->plain_nbytes && !reader->is_done) {
        if (reader->parsing.plain_nbytes >= range.end) {
            reader->is_done = true;
        } else if (!next_in_stream(reader, tile, error)) {
            return false;
        } else if (!tile->plain_nbytes) {
            if (!next_stream(reader, error))
                return false;
        } else if (tile->plain_offset + tile->plain_nbytes <= range.start) {
            if (!skip_waiting_tile(reader, error))
                return false;
        }
    }
    return true;
}

bool reader_next(struct reader *reader, struct tile_entry *entry, struct error *error)
{
    if (!find_tile(reader, error))
        return false;
    *entry = reader->waiting;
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
        reader->is_done = true;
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
    };
}
