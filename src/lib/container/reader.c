#include "container/reader.h"

#include <inttypes.h>
#include <stdlib.h>

#include "container/parser.h"

struct reader {
    struct reader_options options;
    bool (*watch)(void *context, const struct stream_info *stream, struct error *error);
    void *watch_context;
    struct reader_totals totals; /* all but those that the parser counts */
    bool has_begun;              /* a stream */
    bool is_done;
    bool has_file_ended;
    bool must_seek;       /* the range has changed */
    bool has_skipped;     /* any plain bytes, since the first */
    bool has_tiles;       /* a batch has had some */
    bool has_bare_tiles;  /* with no checksum */
    bool awaits_checksum; /* of the stream, at its last tile */
    struct detected detected;
    struct seek_table own_seeks, *seeks;
    struct reader_steps steps;
    struct tile_entry waiting; /* described, and neither read nor skipped yet */
    struct parser parser;
};

struct reader *reader_new(const struct reader_options *options, struct error *error)
{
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

    parser_init(&reader->parser, options->check, options->simd);
    reader->parser.is_embedded = options->is_embedded;
    return reader;
}

void reader_free(struct reader *reader)
{
    if (!reader)
        return;
    parser_release(&reader->parser);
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
    reader->parser.reads_part = range.start || range.end != UINT64_MAX;
    reader->is_done = false;
    reader->must_seek = true;
}

struct parser *reader_interpose(struct reader *reader, struct reader_steps steps)
{
    reader->steps = steps;
    return &reader->parser;
}

static void count_format(struct reader *reader, const struct container *container)
{
    bool is_same = !reader->has_begun || reader->totals.format == container->format;
    reader->totals.format = is_same ? container->format : FORMAT_MIXED;
    reader->totals.has_checksums |= container->has_checksums;
    reader->has_begun = true;
}

void reader_resume(struct reader *reader, bool has_ended)
{
    if (reader->parser.container)
        count_format(reader, reader->parser.container);
    reader->waiting.plain_nbytes = 0;
    reader->is_done = reader->has_file_ended = has_ended;
}

/* Lets a cursor come back to the source's offset. */
static bool keep_place(struct reader *reader, const struct container *container, bool is_mid_stream,
                       struct error *error)
{
    struct parser *parser = &reader->parser;
    struct place place = {parser->source.offset, parser->plain_nbytes, parser->ntiles,
                          .format = container->format, is_mid_stream};
    return !reader->options.is_cursor || !parser->seeks || !parser->plain_nbytes ||
           seek_table_add(parser->seeks, place, parser->source.input.nbytes, error);
}

static bool begin_stream(struct reader *reader, const struct container *container,
                         struct error *error)
{
    struct parser *parser = &reader->parser;
    count_format(reader, container);
    if (!keep_place(reader, container, false, error))
        return false;
    if (!reader->steps.begin)
        source_end_hold(&parser->source);
    if (reader->steps.begin ? !reader->steps.begin(reader->steps.context, container, error)
                            : !parser_begin(parser, container, error))
        return false;
    if (!parser->has_unknown_checksums || !parser->check || reader->options.only_lists)
        return true;
    parser->source.has_failed = true; /* it is not damage, that could be passed */
    return parser_refuse_checksums(parser->start.offset, error);
}

static bool finish(struct reader *reader, struct error *error)
{
    reader->is_done = reader->has_file_ended = true;
    return reader->options.is_cursor ||
           reader->options.range.start <= reader->parser.plain_nbytes ||
           error_set(error, "the range starts at %" PRIu64 ", past the %" PRIu64 " plain bytes",
                     reader->options.range.start, reader->parser.plain_nbytes);
}

/* Begins the stream after the one that has ended, or finds the end of the file. */
static bool next_stream(struct reader *reader, struct error *error)
{
    const struct container *container = NULL;
    if (!reader->options.is_embedded &&
        !format_find_next(&reader->parser, &reader->detected, &container, error))
        return false;
    return container ? begin_stream(reader, container, error) : finish(reader, error);
}

/* A layer above may have its own idea of where the tiles are, so only an index is trusted then. */
static bool seek_in_stream(struct reader *reader, struct error *error)
{
    struct parser *parser = &reader->parser;
    const struct container *container = parser->container;
    uint64_t start = reader->options.range.start;
    bool may_seek =
        container && container->seek && parser->seeks && !reader->waiting.plain_nbytes &&
        (container->has_index || !reader->steps.next) && start >= parser->start.plain_offset;
    return !may_seek || container->seek(parser, start, error);
}

/* Describes the next tile, or comes closer to it. */
static bool step(struct reader *reader, struct error *error)
{
    struct parser *parser = &reader->parser;
    const struct container *container = parser->container;
    if (!container)
        return next_stream(reader, error) && seek_in_stream(reader, error);
    if (container->can_resume && parser->ntiles > parser->start.ntiles &&
        !keep_place(reader, container, true, error))
        return false;
    if (reader->steps.next ? !reader->steps.next(reader->steps.context, &reader->waiting, error)
                           : !parser_next(parser, &reader->waiting, error))
        return false;
    if (reader->waiting.plain_nbytes)
        return true;

    struct stream_info stream = parser_stream_info(parser);
    if (!reader->totals.nstreams++)
        reader->totals.first_stream_plain_nbytes = stream.plain_nbytes;
    reader->totals.allows_filters |= parser->allows_filters;
    parser->container = NULL;
    return !reader->watch || reader->watch(reader->watch_context, &stream, error);
}

static uint64_t next_plain_offset(const struct reader *reader)
{
    return reader->waiting.plain_nbytes ? reader->waiting.plain_offset
                                        : reader->parser.plain_nbytes;
}

static bool go_to_place(struct reader *reader, struct place place, struct error *error)
{
    struct parser *parser = &reader->parser;
    reader->waiting.plain_nbytes = 0;
    reader->has_file_ended = false;
    parser->plain_nbytes = place.plain_offset;
    parser->ntiles = place.ntiles;
    source_seek(&parser->source, place.offset);
    if (place.is_mid_stream)
        parser_enter(parser, format_info(place.format));
    return place.is_mid_stream || begin_stream(reader, format_info(place.format), error);
}

/* Goes to the latest place that is known before the range, if that is the only way back or a
 * shorter way forward. */
static bool seek_to_range(struct reader *reader, struct error *error)
{
    struct parser *parser = &reader->parser;
    uint64_t start = reader->options.range.start, offset = next_plain_offset(reader);
    reader->must_seek = false;
    if (start == offset)
        return true;
    reader->has_skipped = start != 0;
    if (!parser->seeks || !reader->detected.first)
        return true;
    if (start < offset && !seek_in_stream(reader, error))
        return false;
    if (start > offset && start - offset >= TILE_NBYTES &&
        !parser_walk_once(parser, reader->detected.first, error))
        return false;

    const struct place *known = start ? seek_table_by_plain(parser->seeks, start) : NULL;
    struct place place = known ? *known
                               : (struct place){reader->options.skip_nbytes,
                                                .format = reader->detected.first->format};
    offset = next_plain_offset(reader);
    bool must_move = start < offset || place.plain_offset > offset;
    return (!must_move || go_to_place(reader, place, error)) && seek_in_stream(reader, error);
}

static void forget_file(struct reader *reader)
{
    reader->waiting = (struct tile_entry){0};
    reader->totals = (struct reader_totals){0};
    reader->detected = (struct detected){0};
    reader->has_begun = reader->has_file_ended = false;
    reader->has_skipped = reader->has_tiles = reader->has_bare_tiles = false;
    reader->awaits_checksum = false;
    reader_set_range(reader, reader->options.range);
    if (!reader->options.is_cursor) {
        reader->seeks->places.nbytes = 0;
        reader->seeks->has_walked_back = false;
    }
}

bool reader_start(struct reader *reader, struct input input, enum reader_hint hint,
                  struct error *error)
{
    struct parser *parser = &reader->parser;
    parser_start(parser, input);
    forget_file(reader);
    bool may_seek =
        source_can_seek(&parser->source) && (reader->options.is_cursor || parser->reads_part);
    parser->seeks = may_seek ? reader->seeks : NULL;

    return format_find_first(parser, reader->options.skip_nbytes, hint, &reader->detected, error) &&
           begin_stream(reader, reader->detected.first, error);
}

bool reader_found_nothing(const struct reader *reader)
{
    return reader->detected.is_unrelated;
}

bool reader_copy(struct reader *reader, uint8_t *to, size_t nbytes, size_t *nread,
                 struct error *error)
{
    struct source *source = &reader->parser.source;
    if (reader->has_begun) /* on a piece of a magic number, which is still in the window */
        source_seek(source, reader->options.skip_nbytes);
    reader->has_begun = false;
    return source_read(source, to, nbytes, nread, error);
}

static bool skip_waiting_tile(struct reader *reader, struct error *error)
{
    struct source *source = &reader->parser.source;
    struct tile_entry tile = reader->waiting;
    reader->waiting.plain_nbytes = 0;
    if (!source_skip(source, tile.compressed_nbytes, error))
        return false;
    return source->offset == tile.origin.file_offset + tile.compressed_nbytes ||
           tile_origin_blame_end(&tile.origin, error);
}

static bool read_waiting_tile(struct reader *reader, uint8_t *to, struct error *error)
{
    struct tile_entry tile = reader->waiting;
    reader->waiting.plain_nbytes = 0;
    size_t nread;
    if (!source_read(&reader->parser.source, to, tile.compressed_nbytes, &nread, error))
        return false;
    return nread == tile.compressed_nbytes || tile_origin_blame_end(&tile.origin, error);
}

static bool add_waiting_tile(struct reader *reader, struct batch *batch, struct error *error)
{
    struct tile_entry tile = reader->waiting;
    if (reader_defers(&reader->options, &reader->parser.source.input)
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
    struct parser *parser = &reader->parser;
    bool must_confirm = parser->container && parser->container->confirm && parser->check &&
                        reader->has_tiles && !source_can_seek(&parser->source) &&
                        !reader->options.is_cursor;
    reader->is_done = true;
    return !must_confirm || ((!reader->waiting.plain_nbytes || skip_waiting_tile(reader, error)) &&
                             parser->container->confirm(parser, error));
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

bool reader_peek(struct reader *reader, struct tile_entry *entry, struct error *error)
{
    if (!find_tile(reader, error))
        return false;
    *entry = reader->is_done ? (struct tile_entry){0} : reader->waiting;
    return true;
}

bool reader_take(struct reader *reader, uint8_t *to, struct error *error)
{
    reader->has_skipped = true; /* as far as later batches can tell */
    return read_waiting_tile(reader, to, error);
}

bool reader_next(struct reader *reader, struct tile_entry *entry, struct error *error)
{
    return reader_peek(reader, entry, error) &&
           (reader->is_done || skip_waiting_tile(reader, error));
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

void reader_load_in_place(const struct input *input, struct batch *batch)
{
    if (!input->bytes)
        return;
    batch->compressed = (uint8_t *)input->bytes;
    for (size_t i = 0; i < batch->ntiles; i++)
        batch->regions[i].src_offset = batch->origins[i].file_offset;
}

bool reader_skim(struct reader *reader, struct error *error)
{
    struct index_totals totals = {0};
    if (reader->detected.first->walk &&
        !reader->detected.first->walk(&reader->parser, &totals, error))
        return false;
    if (totals.is_known) {
        reader->parser.ntiles = totals.ntiles;
        reader->parser.plain_nbytes = totals.plain_nbytes;
        reader->totals.nstreams = totals.nstreams;
        reader->totals.first_stream_plain_nbytes = totals.first_stream_plain_nbytes;
        reader->totals.allows_filters = totals.allows_filters;
        source_seek(&reader->parser.source, reader->parser.source.input.nbytes);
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

uint64_t reader_plain_offset(const struct reader *reader)
{
    return reader->parser.plain_nbytes;
}

struct reader_totals reader_get_totals(const struct reader *reader)
{
    uint64_t offset = reader->parser.source.offset;
    struct reader_totals totals = reader->totals;
    totals.compressed_nbytes = offset - min_u64(offset, reader->options.skip_nbytes);
    totals.plain_nbytes = reader->parser.plain_nbytes;
    totals.ntiles = reader->parser.ntiles;
    totals.is_verified = reader->options.check && !reader->has_bare_tiles &&
                         !reader->awaits_checksum && (reader->has_tiles || totals.has_checksums);
    return totals;
}
