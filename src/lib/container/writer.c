#include "container/writer.h"

#define CAUSE_NOT_ONE_TILE "the raw format holds one tile, of 1 to 65536 bytes"
#define CAUSE_NO_FILTERS "only the gdt format has a place for filters"

bool writer_accepts(const struct writer_options *options, uint64_t plain_nbytes,
                    struct error *error)
{
    if (options->filter && options->format != FORMAT_GDT)
        return error_set(error, CAUSE_NO_FILTERS);
    if (options->format == FORMAT_RAW && plain_nbytes > TILE_NBYTES)
        return error_set(error, "too large: " CAUSE_NOT_ONE_TILE);
    if (options->format == FORMAT_DSTORAGE && !options->chunk_nbytes &&
        plain_nbytes > DSTORAGE_MAX_PLAIN_NBYTES)
        return dstorage_refuse_size(error);
    return options->format != FORMAT_ZARR || zarr_writer_accepts(plain_nbytes, error);
}

size_t writer_tile_nbytes(const struct writer_options *options, uint64_t plain_offset)
{
    if (!options->chunk_nbytes)
        return TILE_NBYTES;
    return min_u64(TILE_NBYTES, options->chunk_nbytes - plain_offset % options->chunk_nbytes);
}

static bool write_counted(void *context, const uint8_t *from, size_t nbytes, struct error *error)
{
    struct writer *writer = context;
    writer->out_nbytes += nbytes;
    return output_write(&writer->destination, from, nbytes, error);
}

static bool pass_rewrite(void *context, uint64_t offset, const uint8_t *from, size_t nbytes,
                         struct error *error)
{
    const struct output *destination = &((struct writer *)context)->destination;
    return destination->rewrite(destination->context, offset, from, nbytes, error);
}

void writer_init(struct writer *writer, const struct writer_options *options, struct output output,
                 uint64_t expected_nbytes)
{
    *writer = (struct writer){
        .options = *options,
        .destination = output,
        .output = {writer, write_counted, .rewrite = output.rewrite ? pass_rewrite : NULL},
        .expected_nbytes = expected_nbytes,
        .gdt.allows_filters = options->filter,
    };
}

static bool end_stream(struct writer *writer, struct error *error)
{
    writer->stream_plain_nbytes = 0;
    switch (writer->options.format) {
    case FORMAT_GDT:
        return gdt_writer_end_stream(&writer->gdt, &writer->output, error);
    case FORMAT_DSTORAGE:
        return dstorage_writer_end_stream(&writer->dstorage, &writer->output, error);
    case FORMAT_ZARR:
        return zarr_writer_end(&writer->zarr, &writer->output, error);
    default:
        return writer->plain_nbytes || error_set(error, "empty: " CAUSE_NOT_ONE_TILE);
    }
}

static bool announce_dstorage_stream(struct writer *writer, struct error *error)
{
    if (writer->expected_nbytes == SIZE_UNKNOWN || writer->expected_nbytes < writer->plain_nbytes)
        return true;
    uint64_t nbytes = writer->expected_nbytes - writer->plain_nbytes;
    if (writer->options.chunk_nbytes)
        nbytes = min_u64(nbytes, writer->options.chunk_nbytes);
    return dstorage_writer_expect(&writer->dstorage, &writer->output, nbytes, error);
}

static bool add_tile(struct writer *writer, const struct batch *batch, size_t i,
                     struct error *error)
{
    const struct region *region = &batch->regions[i];
    const uint8_t *tile = batch->compressed + region->src_offset;
    if (batch->origins[i].filter && writer->options.format != FORMAT_GDT)
        return tile_origin_blame(&batch->origins[i],
                                 "it has a filter, and " CAUSE_NO_FILTERS
                                 "; decompress the file and compress it again",
                                 error);
    switch (writer->options.format) {
    case FORMAT_GDT:
        return gdt_writer_add(&writer->gdt, &writer->output, tile, region, &batch->origins[i],
                              error);
    case FORMAT_DSTORAGE:
        return (writer->stream_plain_nbytes || announce_dstorage_stream(writer, error)) &&
               dstorage_writer_add(&writer->dstorage, &writer->output, tile, region, error);
    case FORMAT_ZARR:
        return zarr_writer_add(&writer->zarr, &writer->output, tile, region,
                               writer->expected_nbytes, error);
    default:
        if (writer->plain_nbytes || batch->ntiles > 1)
            return error_set(error, "too large: " CAUSE_NOT_ONE_TILE);
        return output_write(&writer->output, tile, region->compressed_size, error);
    }
}

bool writer_add(struct writer *writer, const struct batch *batch, struct error *error)
{
    for (size_t i = 0; i < batch->ntiles; i++) {
        if (!add_tile(writer, batch, i, error))
            return false;
        uint64_t nbytes = batch->regions[i].decompressed_size;
        writer->tiles_nbytes += batch->regions[i].compressed_size;
        writer->plain_nbytes += nbytes;
        writer->stream_plain_nbytes += nbytes;
        bool ends_stream =
            nbytes < TILE_NBYTES || writer->stream_plain_nbytes == writer->options.chunk_nbytes;
        if (ends_stream && writer->options.format != FORMAT_ZARR && !end_stream(writer, error))
            return false;
    }
    return true;
}

bool writer_finish(struct writer *writer, struct error *error)
{
    bool has_ended = writer->plain_nbytes && !writer->stream_plain_nbytes;
    /* An empty chunk is zeros, and nothing could tell a file of several from a wiped one. */
    bool is_left_out =
        writer->is_appended && !writer->plain_nbytes && writer->options.format == FORMAT_ZARR;
    return has_ended || is_left_out || end_stream(writer, error);
}

void writer_release(struct writer *writer)
{
    gdt_writer_release(&writer->gdt);
    dstorage_writer_release(&writer->dstorage);
    zarr_writer_release(&writer->zarr);
}
