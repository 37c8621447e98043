#include "container/parser.h"

#include <inttypes.h>
#include <libdeflate.h>
#include <stdlib.h>

#include "codec/filter.h"

#define CAUSE_TOO_LARGE "the compressed tile is over the limit of 256 KiB"

void parser_init(struct parser *parser, bool check, enum simd simd)
{
    parser->check = check;
    parser->is_probing = parser->is_embedded = parser->reads_part = false;
    parser->seeks = NULL;
    parser->simd = simd;
    parser->decoder = NULL;
    parser->plain = NULL;
    parser->list.grown = (struct buffer){0};
    source_init(&parser->source);
}

void parser_release(struct parser *parser)
{
    decoder_free(parser->decoder);
    free(parser->plain);
    buffer_release(&parser->list.grown);
    source_release(&parser->source);
}

void parser_start(struct parser *parser, struct input input)
{
    parser->ntiles = parser->plain_nbytes = 0;
    parser->container = NULL;
    source_start(&parser->source, input);
}

void parser_enter(struct parser *parser, const struct container *container)
{
    parser->container = container;
    parser->start = (struct place){parser->source.offset, parser->plain_nbytes, parser->ntiles,
                                   .format = container->format};
    parser->wrapper_nbytes = 0;
    parser->has_unknown_checksums = parser->allows_filters = false;
}

bool parser_begin(struct parser *parser, const struct container *container, struct error *error)
{
    parser_enter(parser, container);
    return !container->begin || container->begin(parser, error);
}

bool parser_walk_once(struct parser *parser, const struct container *container, struct error *error)
{
    struct index_totals totals;
    if (!container->walk || parser->seeks->has_walked_back)
        return true;
    parser->seeks->has_walked_back = container->walk(parser, &totals, error);
    return parser->seeks->has_walked_back;
}

struct stream_info parser_stream_info(const struct parser *parser)
{
    return (struct stream_info){
        .format = parser->start.format,
        .offset = parser->start.offset,
        .compressed_nbytes = parser->source.offset - parser->start.offset,
        .plain_offset = parser->start.plain_offset,
        .plain_nbytes = parser->plain_nbytes - parser->start.plain_offset,
        .ntiles = parser->ntiles - parser->start.ntiles,
    };
}

bool parser_no_memory(struct parser *parser, struct error *error)
{
    parser->source.has_failed = true;
    return error_no_memory(error);
}

bool parser_refuse_checksums(uint64_t offset, struct error *error)
{
    source_format_error(error, "header", offset,
                        "it has nvCOMP checksums, by a method that NVIDIA has not published, so it "
                        "can be read only with checks off");
    error->kind = ERROR_UNSUPPORTED;
    return error_advise(error, ADVICE_NO_CHECK);
}

struct tile_origin parser_origin(const struct parser *parser)
{
    return (struct tile_origin){.index = parser->ntiles, .file_offset = parser->source.offset};
}

bool parser_tile(struct parser *parser, uint64_t compressed_nbytes, uint32_t plain_nbytes,
                 struct tile_entry *entry, struct error *error)
{
    struct tile_origin origin = parser_origin(parser);
    if (compressed_nbytes > TILE_MAX_COMPRESSED_NBYTES)
        return tile_origin_blame(&origin, CAUSE_TOO_LARGE, error);
    if (compressed_nbytes < 4 * TILE_NLANES)
        return tile_origin_blame(&origin, tile_status_text(TILE_TRUNCATED), error);
    if (plain_nbytes == 0)
        return tile_origin_blame(&origin, "the tile holds no bytes", error);
    if (plain_nbytes > TILE_NBYTES)
        return tile_origin_blame(&origin, "its plain size is over 65536 bytes", error);

    *entry = (struct tile_entry){
        .origin = origin,
        .plain_offset = parser->plain_nbytes,
        .compressed_nbytes = (uint32_t)compressed_nbytes,
        .plain_nbytes = plain_nbytes,
    };
    parser->ntiles++;
    parser->plain_nbytes += plain_nbytes;
    return true;
}

bool parser_decode(struct parser *parser, size_t nbytes, size_t max_plain_nbytes,
                   struct decode_result *result, struct error *error)
{
    if (!parser->decoder)
        parser->decoder = decoder_new(parser->simd);
    if (!parser->plain)
        parser->plain = malloc(2 * (size_t)TILE_NBYTES);
    if (!parser->decoder || !parser->plain)
        return parser_no_memory(parser, error);
    struct view view;
    if (!source_peek(&parser->source, nbytes, &view, error))
        return false;
    *result =
        decoder_decode(parser->decoder, view.bytes, view.nbytes, parser->plain, max_plain_nbytes);
    return true;
}

bool parser_measure(struct parser *parser, struct decode_result *sizes, struct error *error)
{
    struct view view;
    if (!parser_decode(parser, TILE_MAX_COMPRESSED_NBYTES, TILE_NBYTES, sizes, error) ||
        !source_peek(&parser->source, TILE_MAX_COMPRESSED_NBYTES, &view, error))
        return false;
    struct tile_origin origin = parser_origin(parser);
    bool is_too_large =
        sizes->status == TILE_TRUNCATED && view.nbytes == TILE_MAX_COMPRESSED_NBYTES;
    const char *cause = is_too_large ? CAUSE_TOO_LARGE : tile_status_text(sizes->status);
    if (sizes->status == TILE_TOO_LONG)
        cause = "it holds over 64 KiB, as a chunk of nvCOMP's may; the limit is 65536, one tile";
    return sizes->status == TILE_OK || tile_origin_blame(&origin, cause, error);
}

bool parser_try_tile(struct parser *parser, const struct tile_entry *entry, size_t *used_nbytes,
                     struct error *error)
{
    *used_nbytes = 0;
    const struct tile_origin *origin = &entry->origin;
    bool has_crcs = origin->has_crcs && parser->check;
    struct view view;
    if (!source_peek(&parser->source, entry->compressed_nbytes, &view, error))
        return false;
    if (has_crcs && origin->compressed_crc != libdeflate_crc32(0, view.bytes, view.nbytes))
        return true;

    struct decode_result result;
    if (!parser_decode(parser, view.nbytes, entry->plain_nbytes, &result, error))
        return false;
    if (result.status != TILE_OK || result.out_nbytes != entry->plain_nbytes)
        return true;
    if (!has_crcs ||
        origin->plain_crc == parser_plain_crc(parser, origin->filter, result.out_nbytes))
        *used_nbytes = result.in_nbytes;
    return true;
}

uint32_t parser_plain_crc(struct parser *parser, uint32_t filter, size_t nbytes)
{
    if (filter == FILTER_NONE)
        return libdeflate_crc32(0, parser->plain, nbytes);
    uint8_t *unfiltered = parser->plain + TILE_NBYTES;
    filter_undo(parser->simd, filter, parser->plain, nbytes, unfiltered);
    return libdeflate_crc32(0, unfiltered, nbytes);
}

bool tile_list_start(struct parser *parser, uint64_t plain_nbytes, uint32_t tile_plain_nbytes,
                     struct error *error)
{
    struct tile_list *list = &parser->list;
    list->tiles = list->fixed;
    list->ntiles = list->next_tile = list->grown.nbytes = 0;
    list->tile_plain_nbytes = tile_plain_nbytes;
    list->plain_nbytes = list->plain_nbytes_left = plain_nbytes;
    list->is_count_recovered = list->is_count_doubtful = list->overruns_wrapper = false;
    uint64_t ntiles = divide_up(plain_nbytes, tile_plain_nbytes);
    return ntiles <= TILE_LIST_MAX_NTILES ||
           source_blame(error, "header", parser->start.offset,
                        "claims %" PRIu64 " tiles; the limit is %d", ntiles, TILE_LIST_MAX_NTILES);
}

bool tile_list_add(struct parser *parser, struct listed_tile tile, struct error *error)
{
    struct tile_list *list = &parser->list;
    if (list->plain_nbytes > (uint64_t)TILE_LIST_NFIXED * list->tile_plain_nbytes) {
        if (!buffer_append(&list->grown, &tile, sizeof tile, error))
            return parser_no_memory(parser, error);
        list->tiles = (struct listed_tile *)(void *)list->grown.bytes;
    }
    list->tiles[list->ntiles++] = tile;
    return true;
}

uint32_t tile_list_step(struct tile_list *list)
{
    uint32_t plain_nbytes = tile_list_next_plain_nbytes(list);
    list->plain_nbytes_left -= plain_nbytes;
    list->next_tile++;
    return plain_nbytes;
}

void tile_list_go_to(struct tile_list *list, size_t index)
{
    list->next_tile = index;
    list->plain_nbytes_left =
        list->plain_nbytes - min_u64(list->plain_nbytes, (uint64_t)index * list->tile_plain_nbytes);
}

bool tile_list_next(struct parser *parser, struct tile_entry *entry, struct error *error)
{
    struct source *source = &parser->source;
    struct tile_list *list = &parser->list;
    if (!list->plain_nbytes_left)
        return source_go_to(source, list->end_offset, error) &&
               (source->offset == list->end_offset ||
                source_blame_end(error, "padding", source->offset));

    struct listed_tile tile = list->tiles[list->next_tile];
    if (!source_go_to(source, tile.offset, error))
        return false;
    if (source->offset < tile.offset) {
        struct tile_origin origin = {.index = parser->ntiles, .file_offset = tile.offset};
        return tile_origin_blame_end(&origin, error);
    }
    if (tile.compressed_nbytes == LISTED_SIZE_UNKNOWN) {
        struct decode_result sizes;
        if (!parser_measure(parser, &sizes, error))
            return false;
        tile.compressed_nbytes = sizes.in_nbytes;
        list->end_offset = tile.offset + sizes.in_nbytes;
    }
    return parser_tile(parser, tile.compressed_nbytes, tile_list_step(list), entry, error);
}

bool tile_list_seek(struct parser *parser, uint64_t plain_offset, struct error *error)
{
    (void)error;
    struct tile_list *list = &parser->list;
    if (!list->plain_nbytes)
        return true;
    uint64_t offset = min_u64(plain_offset - parser->start.plain_offset, list->plain_nbytes - 1);
    size_t index = offset / list->tile_plain_nbytes;
    tile_list_go_to(list, index);
    parser->ntiles = parser->start.ntiles + index;
    parser->plain_nbytes =
        parser->start.plain_offset + list->plain_nbytes - list->plain_nbytes_left;
    return true;
}
