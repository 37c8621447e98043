#include "container/format.h"

#include <inttypes.h>
#include <strings.h>

#include "container/gdt.h"

extern const struct container gdt_container, dstorage_container, raw_container, zarr_container,
    gdef_container, nvcomp_container;

/* Of two that match equally well the first wins, as GDEFLATE must over GDEF. */
static const struct container *const containers[] = {
    [FORMAT_GDT] = &gdt_container,
    [FORMAT_DSTORAGE] = &dstorage_container,
    [FORMAT_RAW] = &raw_container,
    [FORMAT_ZARR] = &zarr_container,
    [FORMAT_GDEF] = &gdef_container,
    [FORMAT_NVCOMP] = &nvcomp_container,
    [FORMAT_MIXED] = &(const struct container){FORMAT_MIXED, .name = "mixed"},
};

const struct container *format_info(enum format format)
{
    return containers[format];
}

enum format format_of_path(const char *path)
{
    size_t length = strlen(path);
    enum format format = 0;
    for (; format < FORMAT_MIXED; format++) {
        const char *suffix = format_info(format)->suffix;
        if (length > strlen(suffix) && strcasecmp(path + length - strlen(suffix), suffix) == 0)
            break;
    }
    return format;
}

enum format format_of_bytes(const uint8_t *bytes, size_t nbytes)
{
    enum match match;
    const struct container *container = format_detect((struct view){bytes, nbytes}, &match);
    return container ? container->format : FORMAT_MIXED;
}

static bool has_magic(const struct container *container, struct view start)
{
    for (size_t i = 0; i < FORMAT_MAX_NMAGICS && container->magics[i]; i++)
        if (view_starts_with(start, container->magics[i]))
            return true;
    return false;
}

const struct container *format_by_magic(struct view start)
{
    for (enum format format = 0; format < FORMAT_MIXED; format++)
        if (has_magic(containers[format], start))
            return containers[format];
    return NULL;
}

const struct container *format_detect(struct view start, enum match *match)
{
    const struct container *best = NULL;
    *match = MATCH_NONE;
    for (enum format format = 0; format < FORMAT_MIXED && *match != MATCH_CERTAIN; format++) {
        const struct container *container = containers[format];
        enum match found = container->match ? container->match(start) : MATCH_NONE;
        if (found < MATCH_MAGIC && *match < MATCH_MAGIC && has_magic(container, start))
            found = MATCH_MAGIC;
        if (found > *match) {
            *match = found;
            best = container;
        }
    }
    return best;
}

struct foreign format_foreign(struct view start)
{
    static const struct {
        const char *magic;
        struct foreign foreign;
    } known[] = {
        {"\x1F\x8B", {"this is gzip data, not GDeflate; try gzip -d", false}},
        {"\x28\xB5\x2F\xFD", {"this is zstd data, not GDeflate; try zstd -d", false}},
        {"\3757zXZ", {"this is xz data, not GDeflate; try xz -d", false}},
        {"PK\3\4", {"this is a zip archive, not GDeflate; try unzip", false}},
        {"PK\5\6", {"this is a zip archive, not GDeflate; try unzip", false}},
        {PACK_MAGIC, {"this is a pack, whose files are read by name and not from a pipe", false}},
        {"\x0D\xD0\xAD\xBA", {"this is an RTX Remix package, whose layout is not public", true}},
    };
    for (size_t i = 0; i < ARRAY_LENGTH(known); i++)
        if (view_starts_with(start, known[i].magic))
            return known[i].foreign;
    if (gdt_is_mangled(start))
        return (struct foreign){
            "a .gdt file damaged by a text-mode transfer; copy it again as binary", true};
    bool is_zlib = start.nbytes >= 2 && (start.bytes[0] & 0x8F) == 0x08 &&
                   !(start.bytes[1] & 0x20) && (start.bytes[0] << 8 | start.bytes[1]) % 31 == 0;
    return (struct foreign){is_zlib ? "this looks like zlib data, not GDeflate" : NULL, false};
}

static bool is_unmarked(enum match match)
{
    return match == MATCH_SOME_FIELDS || match == MATCH_ALL_FIELDS;
}

static bool refuse_unknown(struct parser *parser, const char *cause, struct error *error)
{
    bool is_bare = false;
    /* A pipe is not kept waiting for the sake of advice. */
    if (!cause && source_can_seek(&parser->source) &&
        !raw_container.is_likely(parser, &is_bare, error))
        return false;
    error_format(error, "%s", cause ? cause : "not a GDeflate container");
    if (parser->is_embedded)
        error_prefix(error, "stream at byte %" PRIu64, parser->source.offset);
    return !cause && error_advise(error, is_bare ? ADVICE_RAW_OR_SCAN : ADVICE_SCAN);
}

/* Whether a stream has a first tile that decodes. Stays where it is. */
static bool try_first_tile(struct parser *parser, const struct container *container, bool *decodes,
                           struct error *error)
{
    uint64_t offset = parser->source.offset;
    struct tile_entry tile;
    size_t used_nbytes = 0;
    if (source_hold(&parser->source, error) && parser_begin(parser, container, error) &&
        parser_next(parser, &tile, error) && tile.plain_nbytes)
        parser_try_tile(parser, &tile, &used_nbytes, error);
    *decodes = used_nbytes != 0;
    parser->ntiles = parser->plain_nbytes = 0;
    source_seek(&parser->source, offset);
    source_end_hold(&parser->source);
    return !parser->source.has_failed;
}

/* A file may start with zeros that only what follows them explains. */
static bool peek_start(struct source *source, struct view *start, struct error *error)
{
    for (size_t nzeros = 0;;) {
        size_t nearlier = nzeros;
        if (!source_peek(source, nzeros + FORMAT_START_NBYTES, start, error))
            return false;
        while (nzeros < min_u64(start->nbytes, SOURCE_MAX_PEEK_NBYTES - FORMAT_START_NBYTES) &&
               !start->bytes[nzeros])
            nzeros++;
        if (nzeros == nearlier)
            return true;
    }
}

bool format_find_first(struct parser *parser, uint64_t nskipped, enum reader_hint hint,
                       struct detected *detected, struct error *error)
{
    struct view start;
    if (!source_skip(&parser->source, nskipped, error) ||
        !peek_start(&parser->source, &start, error))
        return false;
    if (!start.nbytes && nskipped)
        return error_set(error, "nothing is left after skipping %" PRIu64 " bytes", nskipped);
    detected->is_unrelated = !start.nbytes;
    if (!start.nbytes)
        return error_set_kind(error, ERROR_CUT_SHORT, "the input is empty");

    enum match match;
    detected->first = format_detect(start, &match);
    /* A .gdt file may have any name, and no tile has its header by chance. */
    if (hint == READER_RAW && match != MATCH_CERTAIN) {
        detected->first = &raw_container;
        match = MATCH_CERTAIN;
    }
    detected->has_unmarked = is_unmarked(match);
    if (!detected->first) {
        struct foreign foreign = format_foreign(start);
        detected->is_unrelated = !foreign.is_related;
        return refuse_unknown(parser, foreign.cause, error);
    }
    /* So few bytes match the start of a long magic number by chance. */
    detected->is_unrelated = match == MATCH_DAMAGED && start.nbytes < sizeof(uint32_t);
    if (hint != READER_MAY_BE_PLAIN || !is_unmarked(match))
        return true;
    bool decodes;
    if (!try_first_tile(parser, detected->first, &decodes, error))
        return false;
    detected->is_unrelated = !decodes;
    return decodes || error_set(error, "not a GDeflate container");
}

bool format_find_next(struct parser *parser, struct detected *detected,
                      const struct container **next, struct error *error)
{
    struct source *source = &parser->source;
    uint64_t end = source->offset;
    size_t nzeros;
    struct view view;
    *next = NULL;
    if (!source_skip_zeros(source, &nzeros, error) ||
        !source_peek(source, nzeros + FORMAT_START_NBYTES, &view, error))
        return false;
    if (!view.nbytes)
        return true;

    /* The last zeros may be the next stream's own. A bare tile is padded with whole words. */
    uint64_t first_nonzero = source->offset + nzeros, offset = 0;
    if (detected->first && detected->first->is_bare) {
        source_seek(source, first_nonzero - (first_nonzero - end) % sizeof(uint32_t));
        *next = detected->first;
        return true;
    }
    enum match best = MATCH_NONE;
    for (size_t at = nzeros + 1; at-- > 0 && best != MATCH_CERTAIN;) {
        enum match match;
        struct view start = {view.bytes + at, min_u64(view.nbytes - at, FORMAT_START_NBYTES)};
        const struct container *container = format_detect(start, &match);
        if (match > best) {
            *next = container;
            best = match;
            offset = source->offset + at;
        }
    }
    if (!*next)
        return source_blame(error, "trailing data", first_nonzero,
                            "neither zeros nor another stream") ||
               error_advise(error,
                            detected->has_unmarked ? ADVICE_SKIP_OR_SALVAGE : ADVICE_SKIP_OR_SCAN);
    detected->has_unmarked |= is_unmarked(best);
    source_seek(source, offset);
    return true;
}
