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
    uint64_t skimmed_offset; /* likewise, of those that were left to the client */
    uint64_t repeated_nbytes;
    uint64_t nabandoned;
    struct stream_info found;
    struct magic_pairs magics;
    struct parser parser;
};

/* What has been learnt of a stream that has begun. */
struct candidate {
    bool is_skimmed; /* its tiles are taken on trust, for the client to check */
    bool is_sound;
    bool is_real;      /* it is no accident of the bytes, even if it is not sound */
    bool is_proven;    /* by a checksum, or by a header that we cannot serve */
    size_t gap_nbytes; /* the largest in which another stream could lie, up to MIN_STREAM_NBYTES */
    uint64_t end;      /* of the bytes that its latest tile needed */
    uint32_t crc;      /* of its plain bytes, if its format has one for them all */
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
    uint64_t nbytes = min_u64(next_offset - candidate->end, MIN_STREAM_NBYTES);
    candidate->gap_nbytes = max_u64(candidate->gap_nbytes, nbytes);
}

/* These leave in `error` why a candidate is not sound. */

static bool try_tile(struct scanner *scanner, const struct tile_entry *tile,
                     struct candidate *candidate, struct error *error)
{
    struct parser *parser = &scanner->parser;
    const struct tile_origin *origin = &tile->origin;
    size_t used_nbytes = tile->compressed_nbytes & ~3U;
    if (!may_decode(scanner, tile)) {
        *candidate = (struct candidate){0};
        return true;
    }
    if ((!candidate->is_skimmed && !parser_try_tile(parser, tile, &used_nbytes, error)) ||
        !source_skip(&parser->source,
                     used_nbytes || candidate->is_real ? tile->compressed_nbytes : 0, error))
        return false;
    bool is_whole = parser->source.offset == origin->file_offset + tile->compressed_nbytes;
    candidate->is_sound = (used_nbytes && is_whole) ||
                          tile_origin_blame(origin, is_whole ? "damaged" : CAUSE_CUT_SHORT, error);
    if (!candidate->is_sound)
        return true;

    candidate->is_real = true;
    enum stream_part part = candidate->is_skimmed ? STREAM_UNCHECKED : origin->stream_part;
    if (part != STREAM_UNCHECKED)
        candidate->crc = libdeflate_crc32(candidate->crc, parser->plain, tile->plain_nbytes);
    if (parser->check && part == STREAM_ENDS && candidate->crc != origin->stream_crc) {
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
    parser->ntiles = 0;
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
    note_gap(candidate, parser->source.offset);
    scanner->found = parser_stream_info(parser);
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

static bool read_found_at(void *context, uint64_t offset, uint8_t *to, size_t nbytes,
                          struct error *error)
{
    const struct scanner *scanner = context;
    const struct input *input = &scanner->parser.source.input;
    return input->read_at(input->context, scanner->found.offset + offset, to, nbytes, error);
}

static struct input rewind_found(struct scanner *scanner)
{
    struct source *source = &scanner->parser.source;
    source_seek(source, scanner->found.offset);
    return (struct input){scanner, read_found, seek_found, scanner->found.compressed_nbytes,
                          .read_at = source->input.read_at ? read_found_at : NULL};
}

/* The client gets the first chance, but no byte twice, which keeps the time linear. */
static bool judge(struct scanner *scanner, struct candidate *candidate, struct error *error)
{
    const struct scanner_client *client = scanner->client;
    struct parser *parser = &scanner->parser;
    uint64_t offset = parser->source.offset, plain_offset = parser->plain_nbytes;
    uint64_t decoded_offset = scanner->decoded_offset;
    bool skims = client->check && offset >= max_u64(scanner->skimmed_offset, decoded_offset);
    *candidate = (struct candidate){.is_skimmed = skims};
    if (!try_stream(scanner, candidate, error))
        return false;
    if (!skims || !parser->ntiles)
        return true;

    struct scanner_verdict verdict = {0};
    scanner->skimmed_offset = max_u64(scanner->decoded_offset, parser->source.offset);
    if (candidate->is_sound &&
        (!client->check(client->context, &scanner->found, rewind_found(scanner), &verdict, error) ||
         parser->source.has_failed))
        return false;
    candidate->gap_nbytes += verdict.max_spare_nbytes;
    if (verdict.is_sound)
        return true;

    source_seek(&parser->source, offset);
    parser->plain_nbytes = plain_offset;
    scanner->decoded_offset = decoded_offset;
    *candidate = (struct candidate){0};
    return try_stream(scanner, candidate, error);
}

/* Tries the source's offset, and leaves it where the search goes on. */
static bool try_offset(struct scanner *scanner, struct error *error)
{
    struct parser *parser = &scanner->parser;
    struct source *source = &parser->source;
    uint64_t offset = source->offset, plain_offset = parser->plain_nbytes;
    struct candidate candidate;
    if (!source_hold(source, error) || !judge(scanner, &candidate, error))
        return false;
    if (!candidate.is_sound) {
        if (candidate.is_real)
            report_failure(scanner, offset, error, candidate.is_proven);
        parser->plain_nbytes = plain_offset;
        size_t step = candidate.is_real ? parser->wrapper_nbytes + 1 : 1;
        return source_go_to(source, offset + step, error);
    }

    const struct scanner_client *client = scanner->client;
    if (!client->found(client->context, &scanner->found, rewind_found(scanner), error))
        return false;
    /* Checksums leave no doubt, and the stream behind a wrapper's header is not a second one. */
    bool has_gap =
        candidate.gap_nbytes >= MIN_STREAM_NBYTES && !parser->container->has_tile_checksums;
    source_seek(source,
                offset + (has_gap ? parser->wrapper_nbytes + 1 : scanner->found.compressed_nbytes));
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
    scanner->reported_offset = scanner->decoded_offset = scanner->skimmed_offset = 0;
    scanner->repeated_nbytes = scanner->nabandoned = 0;
    parser_start(&scanner->parser, input);
    bool ok = scan(scanner, error);
    *nabandoned = scanner->nabandoned;
    return ok;
}
