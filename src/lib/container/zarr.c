/* A Zarr chunk of the zarrs.gdeflate codec: a header, each tile's compressed size in 64 bits, the
 * tiles. There is no magic number, and an empty chunk is all zeros. */
#include "container/parser.h"
#include "container/writer.h"

struct zarr_header {
    uint64_t plain_nbytes;
    uint64_t ntiles;
};

static size_t table_nbytes(size_t ntiles)
{
    return sizeof(struct zarr_header) + ntiles * sizeof(uint64_t);
}

/* Zeros are empty chunks only if they are one that is the whole input, or a chunk follows them. */
static enum match match(struct view start)
{
    struct zarr_header header = {0};
    size_t at = 0;
    for (; !header.plain_nbytes && !header.ntiles; at += sizeof header) {
        if (start.nbytes - at < sizeof header)
            return at && start.nbytes == sizeof header ? MATCH_ALL_FIELDS : MATCH_NONE;
        memcpy(&header, start.bytes + at, sizeof header);
    }
    if (header.ntiles != divide_up(header.plain_nbytes, TILE_NBYTES))
        return MATCH_NONE;
    for (size_t i = 0; i < min_u64(header.ntiles, (start.nbytes - at) / sizeof(uint64_t)); i++)
        if (!is_tile_size(load_le64(start.bytes + at + i * sizeof(uint64_t))))
            return i ? MATCH_SOME_FIELDS : MATCH_NONE;
    return MATCH_ALL_FIELDS;
}

static bool begin(struct parser *parser, struct error *error)
{
    struct source *source = &parser->source;
    struct zarr_header header;
    struct view rest;
    do {
        if (!source_take(source, "header", (uint8_t *)&header, sizeof header, error) ||
            !source_peek(source, !header.ntiles, &rest, error))
            return false;
    } while (rest.nbytes && !parser->is_embedded);
    if (!tile_list_start(parser, header.plain_nbytes, TILE_NBYTES, error))
        return false;

    struct tile_list *list = &parser->list;
    list->end_offset = source->offset + header.ntiles * sizeof(uint64_t);
    for (uint64_t i = 0; i < header.ntiles; i++) {
        uint64_t nbytes;
        if (!source_take(source, "tile table", (uint8_t *)&nbytes, sizeof nbytes, error) ||
            !tile_list_add(parser, (struct listed_tile){list->end_offset, nbytes}, error))
            return false;
        /* A size past the limit is refused with its tile; here it must only not wrap round. */
        list->end_offset += min_u64(nbytes, TILE_MAX_COMPRESSED_NBYTES);
    }
    return true;
}

static bool accepts(const struct writer_options *options, uint64_t plain_nbytes,
                    struct error *error)
{
    (void)options;
    return divide_up(plain_nbytes, TILE_NBYTES) <= TILE_LIST_MAX_NTILES ||
           error_set(error, "too large for a Zarr chunk (256 GiB)") ||
           error_advise(error, ADVICE_GDT);
}

static bool add(struct writer *writer, const struct batch *batch, size_t i, struct error *error)
{
    const struct region *region = &batch->regions[i];
    size_t ntiles = writer->plain_nbytes / TILE_NBYTES;
    if (writer->plain_nbytes % TILE_NBYTES)
        return error_set(error, "only the last tile of a Zarr chunk may be short; decompress this "
                                "file and compress it again");
    if (!ntiles && writer->expected_nbytes != SIZE_UNKNOWN) {
        uint64_t nexpected = divide_up(writer->expected_nbytes, TILE_NBYTES);
        if (!accepts(&writer->options, writer->expected_nbytes, error) ||
            !front_table_expect(writer, nexpected, table_nbytes(nexpected), error))
            return false;
    }
    if (!accepts(&writer->options, writer->plain_nbytes + region->decompressed_size, error) ||
        !front_table_grow(writer, table_nbytes(ntiles + 1), error))
        return false;
    store_le64(writer->table.bytes + table_nbytes(ntiles), region->compressed_size);
    return front_table_add_tile(writer, batch, i, error);
}

static bool end_stream(struct writer *writer, struct error *error)
{
    /* Nothing could tell a file of several empty chunks from a wiped one. */
    if (writer->is_appended && !writer->plain_nbytes)
        return true;
    struct zarr_header header = {writer->plain_nbytes,
                                 divide_up(writer->plain_nbytes, TILE_NBYTES)};
    if (!front_table_grow(writer, table_nbytes(header.ntiles), error))
        return false;
    memcpy(writer->table.bytes, &header, sizeof header);
    return front_table_end_stream(writer, error);
}

const struct container zarr_container = {
    .format = FORMAT_ZARR,
    .name = "zarr",
    .suffix = ".zarr",
    .is_unmarked = true,
    .is_one_stream = true,
    .begin = begin,
    .next = tile_list_next,
    .match = match,
    .begin_unchecked = begin,
    .seek = tile_list_seek,
    .accepts = accepts,
    .add = add,
    .end_stream = end_stream,
};
