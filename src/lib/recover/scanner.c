#include "recover/scanner.h"

#include <stdlib.h>

#include "recover/resync.h"

enum {
    /* No stream is shorter, so a smaller gap between tiles hides none. */
    MIN_STREAM_NBYTES = 52,

    /* Candidates may overlap, and so decode the same bytes again: this many times over, and
     * this much more. */
    MAX_NREPEATS = 8,
    SPARE_REPEATED_NBYTES = 16 << 20,

    PROGRESS_STEP_NBYTES = 1 << 20,
};

struct scanner {
    const struct scanner_client *client;
    uint64_t reported_offset;
    uint64_t decoded_offset; /* the furthest that any candidate has come */
    uint64_t repeated_nbytes;
    uint64_t nabandoned;
    struct stream_info found;
    struct magic_pairs magics;
    struct parser parser;
};

/* What has been learnt of a stream that has begun. */
struct candidate {
    bool is_sound;
    bool is_real;   /* it is no accident of the bytes, even if it is not sound */
    bool is_proven; /* by a checksum, or by a header that we cannot serve */
    bool has_gap;   /* in which another stream could lie */
    uint64_t end;   /* of the bytes that its latest tile needed */
    uint32_t crc;   /* of its plain bytes, if its format has one for them all */
};

struct scanner *scanner_new(bool check, enum simd simd, struct error *error)
{
    struct scanner *scanner = malloc(sizeof *scanner);
    if (!scanner) {
        (void)error_no_memory(error);
        return NULL;
    }
    scanner->magics = magic_pairs_for(simd);
    parser_init(&scanner->parser, check, simd);
    return scanner;
}

void scanner_free(struct scanner *scanner)
{
    if (!scanner)
        return;

    parser_release(&scanner->parser);
    free(scanner);
}

static void report_progress(struct scanner *scanner)
{
    uint64_t offset = scanner->parser.source.offset;
    if (!scanner->client->progress || offset < scanner->reported_offset + PROGRESS_STEP_NBYTES)
        return;
    scanner->reported_offset = offset;
    scanner->client->progress(scanner->client->context, offset);
}

/* A first tile is always tried: that costs no more than a constant for each header. */
static bool may_decode(struct scanner *scanner, const struct tile_entry *tile)
{
    if (tile->origin.index == scanner->parser.start.ntiles ||
        tile->origin.file_offset >= scanner->decoded_offset)
        return true;
    if (scanner->repeated_nbytes > SPARE_REPEATED_NBYTES + MAX_NREPEATS * scanner->decoded_offset) {
        scanner->nabandoned++;
        return false;
    }
    scanner->repeated_nbytes += max_u64(tile->compressed_nbytes, tile->plain_nbytes / 8);
    return true;
}

static void note_gap(struct candidate *candidate, uint64_t next_offset)
{
    /* Going backwards counts too, by wrapping round. */
    candidate->has_gap |= next_offset - candidate->end >= MIN_STREAM_NBYTES;
}

/* These leave in `error` why a candidate is not sound. */

static bool try_tile(struct scanner *scanner, const struct tile_entry *tile,
                     struct candidate *candidate, struct error *error)
{
    struct parser *parser = &scanner->parser;
    const struct tile_origin *origin = &tile->origin;
    size_t used_nbytes = 0;
    if (!may_decode(scanner, tile)) {
        *candidate = (struct candidate){0};
        return true;
    }
    if (!parser_try_tile(parser, tile, &used_nbytes, error) ||
        !source_skip(&parser->source,
                     used_nbytes || candidate->is_real ? tile->compressed_nbytes : 0, error))
        return false;
    bool is_whole = parser->source.offset == origin->file_offset + tile->compressed_nbytes;
    candidate->is_sound = (used_nbytes && is_whole) ||
                          tile_origin_blame(origin, is_whole ? "damaged" : CAUSE_CUT_SHORT, error);
    if (!candidate->is_sound)
        return true;

    candidate->is_real = true;
    if (origin->stream_part != STREAM_UNCHECKED)
        candidate->crc = libdeflate_crc32(candidate->crc, parser->plain, tile->plain_nbytes);
    if (parser->check && origin->stream_part == STREAM_ENDS &&
        candidate->crc != origin->stream_crc) {
        candidate->is_proven = true;
        candidate->is_sound = tile_origin_blame(origin, CAUSE_DAMAGED, error);
    }
    note_gap(candidate, origin->file_offset);
    candidate->end = origin->file_offset + used_nbytes;
    report_progress(scanner);
    return true;
}

static bool try_stream(struct scanner *scanner, struct candidate *candidate, struct error *error)
{
    struct parser *parser = &scanner->parser;
    struct view start;
    if (!source_peek(&parser->source, FORMAT_START_NBYTES, &start, error))
        return false;
    const struct container *container = format_by_magic(start);
    *candidate = (struct candidate){0};
    if (!container)
        return true;
    bool is_certain = container->match && container->match(start) == MATCH_CERTAIN;
    error->kind = ERROR_DATA;
    if (!resync_try_begin(parser, container, &candidate->is_sound, error))
        return false;
    candidate->is_real = candidate->is_proven = is_certain || error->kind == ERROR_UNSUPPORTED;
    candidate->end = parser->source.offset;
    uint64_t decoded_offset = scanner->decoded_offset;
    while (candidate->is_sound) {
        struct tile_entry tile;
        candidate->is_sound = parser_next(parser, &tile, error);
        if (!candidate->is_sound || !tile.plain_nbytes)
            break;
        if (!try_tile(scanner, &tile, candidate, error))
            return false;
        decoded_offset = max_u64(decoded_offset, candidate->end);
    }
    if (parser->source.has_failed)
        return false;
    scanner->decoded_offset = decoded_offset;
    if (candidate->is_real && parser->has_unknown_checksums && parser->check) {
        candidate->is_proven = true;
        candidate->is_sound = parser_refuse_checksums(parser->start.offset, error);
    }
    /* Any other header with no tile is met by chance. */
    candidate->is_sound &= candidate->is_real;
    if (!candidate->is_sound)
        return true;

    note_gap(candidate, parser->source.offset);
    if (parser->container->has_tile_checksums)
        candidate->has_gap = false; /* its checksums leave no doubt */
    return true;
}

static void report_failure(const struct scanner *scanner, uint64_t offset,
                           const struct error *cause, bool is_proven)
{
    if (scanner->client->failed)
        scanner->client->failed(scanner->client->context, offset, cause, is_proven);
}

static bool read_found(void *context, uint8_t *to, size_t nbytes, size_t *nread,
                       struct error *error)
{
    struct scanner *scanner = context;
    struct source *source = &scanner->parser.source;
    uint64_t left = scanner->found.offset + scanner->found.compressed_nbytes - source->offset;
    return source_read(source, to, min_u64(nbytes, left), nread, error);
}

static bool seek_found(void *context, uint64_t offset, struct error *error)
{
    (void)error;
    struct scanner *scanner = context;
    source_seek(&scanner->parser.source, scanner->found.offset + offset);
    return true;
}

/* Tries the source's offset, and leaves it where the search goes on. */
static bool try_offset(struct scanner *scanner, struct error *error)
{
    struct parser *parser = &scanner->parser;
    struct source *source = &parser->source;
    uint64_t offset = source->offset, plain_offset = parser->plain_nbytes;
    struct candidate candidate;
    parser->ntiles = 0;
    if (!source_hold(source, error) || !try_stream(scanner, &candidate, error))
        return false;
    if (!candidate.is_sound) {
        if (candidate.is_real)
            report_failure(scanner, offset, error, candidate.is_proven);
        parser->plain_nbytes = plain_offset;
        size_t step = candidate.is_real ? parser->wrapper_nbytes + 1 : 1;
        return source_go_to(source, offset + step, error);
    }

    scanner->found = parser_stream_info(parser);
    uint64_t nbytes = scanner->found.compressed_nbytes;
    struct input bytes = {scanner, read_found, seek_found, .nbytes = nbytes};
    source_seek(source, offset);
    if (!scanner->client->found(scanner->client->context, &scanner->found, bytes, error))
        return false;
    /* The stream behind a wrapper's header is not a second one. */
    size_t step = parser->wrapper_nbytes + 1;
    source_seek(source, offset + (candidate.has_gap ? step : nbytes));
    return true;
}

static bool scan(struct scanner *scanner, struct error *error)
{
    struct source *source = &scanner->parser.source;
    struct view start;
    if (!source_peek(source, FORMAT_START_NBYTES, &start, error))
        return false;
    struct foreign foreign = format_foreign(start);
    if (foreign.is_related && !format_by_magic(start)) {
        error_format_kind(error, ERROR_UNSUPPORTED, "%s", foreign.cause);
        report_failure(scanner, 0, error, true);
    }
    for (;;) {
        struct view view;
        source_end_hold(source);
        if (!source_peek_all(source, 2, &view, error))
            return false;
        if (view.nbytes < 2)
            return true;
        size_t count = view.nbytes - 1, at = magic_search(&scanner->magics, view.bytes, count);
        source_seek(source, source->offset + at);
        if (at < count && !try_offset(scanner, error))
            return false;
        report_progress(scanner);
    }
}

bool scanner_run(struct scanner *scanner, struct input input, const struct scanner_client *client,
                 uint64_t *nabandoned, struct error *error)
{
    scanner->client = client;
    scanner->reported_offset = scanner->decoded_offset = 0;
    scanner->repeated_nbytes = scanner->nabandoned = 0;
    parser_start(&scanner->parser, input);
    bool ok = scan(scanner, error);
    *nabandoned = scanner->nabandoned;
    return ok;
}
