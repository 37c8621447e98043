#include "container/stream_parser.h"

#include "container/gdef_parser.h"
#include "container/nvcomp_parser.h"
#include "container/zarr_parser.h"

void stream_parser_init(struct stream_parser *parser)
{
    parser->list = (struct tile_list){0};
}

void stream_parser_release(struct stream_parser *parser)
{
    tile_list_release(&parser->list);
}

enum format stream_format(enum stream_kind kind)
{
    static const enum format formats[] = {
        [STREAM_GDT] = FORMAT_GDT,
        [STREAM_DSTORAGE] = FORMAT_DSTORAGE,
        [STREAM_DSTORAGE_DEMO] = FORMAT_DSTORAGE,
        [STREAM_DSTORAGE_GDF1] = FORMAT_DSTORAGE,
        [STREAM_GDEF] = FORMAT_GDEF,
        [STREAM_NVCOMP] = FORMAT_NVCOMP,
        [STREAM_ZARR] = FORMAT_ZARR,
        [STREAM_RAW] = FORMAT_RAW,
    };
    return formats[kind];
}

bool stream_parser_begin(struct stream_parser *parser, enum stream_kind kind,
                         struct parsing *parsing, struct error *error)
{
    parser->kind = kind;
    parser->offset = parsing->source.offset;
    parser->plain_offset = parsing->plain_nbytes;
    parser->first_tile = parsing->ntiles;
    parsing->has_unknown_checksums = false;
    switch (kind) {
    case STREAM_GDT:
        return gdt_parser_begin(&parser->gdt, parsing, error);
    case STREAM_DSTORAGE:
        return dstorage_parser_begin(&parser->dstorage, parsing, error);
    case STREAM_DSTORAGE_DEMO:
        return dstorage_parser_begin_demo(&parser->dstorage, parsing, error);
    case STREAM_DSTORAGE_GDF1:
        return dstorage_parser_begin_gdf1(&parser->dstorage, parsing, error);
    case STREAM_GDEF:
        return gdef_parser_begin(parsing, error);
    case STREAM_NVCOMP:
        return nvcomp_parser_begin(&parser->list, parsing, error);
    case STREAM_ZARR:
        return zarr_parser_begin(&parser->list, parsing, error);
    default:
        parser->raw = (struct raw_parser){0};
        return true;
    }
}

bool stream_parser_next(struct stream_parser *parser, struct parsing *parsing,
                        struct tile_entry *entry, struct error *error)
{
    *entry = (struct tile_entry){0};
    switch (stream_format(parser->kind)) {
    case FORMAT_GDT:
        return gdt_parser_next(&parser->gdt, parsing, entry, error);
    case FORMAT_DSTORAGE:
        return dstorage_parser_next(&parser->dstorage, parsing, entry, error);
    case FORMAT_GDEF:
        return gdef_parser_next(parsing, entry, error);
    case FORMAT_RAW:
        return raw_parser_next(&parser->raw, parsing, entry, error);
    default:
        return tile_list_next(&parser->list, parsing, entry, error);
    }
}

struct stream_info stream_parser_info(const struct stream_parser *parser,
                                      const struct parsing *parsing)
{
    return (struct stream_info){
        .format = stream_format(parser->kind),
        .offset = parser->offset,
        .compressed_nbytes = parsing->source.offset - parser->offset,
        .plain_offset = parser->plain_offset,
        .plain_nbytes = parsing->plain_nbytes - parser->plain_offset,
        .ntiles = parsing->ntiles - parser->first_tile,
    };
}
