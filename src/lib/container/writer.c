#include "container/writer.h"

#include "base/bytes.h"

#define CAUSE_NO_FILTERS "only the gdt format has a place for filters"

enum {
    /* A smaller stream is quicker to hold in memory and write at once. */
    MIN_RESERVED_NTILES = 16
};

bool writer_accepts(const struct writer_options *options, uint64_t plain_nbytes,
                    struct error *error)
{
    const struct container *container = format_info(options->format);
    if (options->filter && !container->holds_filters)
        return error_set(error, CAUSE_NO_FILTERS);
    return !container->accepts || container->accepts(options, plain_nbytes, error);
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

    };
}

static bool end_stream(struct writer *writer, struct error *error)
{
    bool ok = format_info(writer->options.format)->end_stream(writer, error);
    writer->stream_plain_nbytes = 0;
    return ok;
}

bool writer_add(struct writer *writer, const struct batch *batch, struct error *error)
{
    const struct container *container = format_info(writer->options.format);
    for (size_t i = 0; i < batch->ntiles; i++) {
        if (batch->origins[i].filter && !container->holds_filters)
            return tile_origin_blame(&batch->origins[i],
                                     "it has a filter, and " CAUSE_NO_FILTERS
                                     "; decompress the file and compress it again",
                                     error);
        if (!container->add(writer, batch, i, error))
            return false;
        uint64_t nbytes = batch->regions[i].decompressed_size;
        writer->tiles_nbytes += batch->regions[i].compressed_size;
        writer->plain_nbytes += nbytes;
        writer->stream_plain_nbytes += nbytes;
        bool ends_stream =
            nbytes < TILE_NBYTES || writer->stream_plain_nbytes == writer->options.chunk_nbytes;
        if (ends_stream && !container->is_one_stream && !end_stream(writer, error))
            return false;
    }
    return true;
}

bool writer_finish(struct writer *writer, struct error *error)
{
    bool has_ended = writer->plain_nbytes && !writer->stream_plain_nbytes;
    return has_ended || end_stream(writer, error);
}

void writer_release(struct writer *writer)
{
    buffer_release(&writer->table);
    buffer_release(&writer->pending);
    spool_release(&writer->spool);
}

bool front_table_expect(struct writer *writer, uint64_t ntiles, size_t table_nbytes,
                        struct error *error)
{
    if (!writer->output.rewrite || ntiles < MIN_RESERVED_NTILES)
        return true;
    if (!buffer_reserve(&writer->table, table_nbytes, error))
        return false;
    writer->reserved_nbytes = table_nbytes;
    memset(writer->table.bytes, 0, table_nbytes);
    return output_write(&writer->output, writer->table.bytes, table_nbytes, error);
}

bool front_table_grow(struct writer *writer, size_t table_nbytes, struct error *error)
{
    if (!buffer_reserve(&writer->table, table_nbytes - writer->table.nbytes, error))
        return false;
    writer->table.nbytes = table_nbytes;
    return true;
}

bool front_table_add_tile(struct writer *writer, const struct batch *batch, size_t i,
                          struct error *error)
{
    const uint8_t *tile = batch->compressed + batch->regions[i].src_offset;
    size_t nbytes = batch->regions[i].compressed_size;
    writer->stream_tiles_nbytes += nbytes;
    if (writer->reserved_nbytes)
        return output_write(&writer->output, tile, nbytes, error);
    return spool_append(&writer->spool, tile, nbytes, error);
}

bool front_table_end_stream(struct writer *writer, struct error *error)
{
    struct buffer *table = &writer->table;
    if (writer->reserved_nbytes && writer->reserved_nbytes != table->nbytes)
        return error_set(error, "the file changed size while it was read");
    bool ok = writer->reserved_nbytes
                  ? writer->output.rewrite(writer->output.context, writer->stream_offset,
                                           table->bytes, table->nbytes, error)
                  : output_write(&writer->output, table->bytes, table->nbytes, error) &&
                        spool_drain(&writer->spool, &writer->output, error);
    writer->stream_offset += table->nbytes + writer->stream_tiles_nbytes;
    writer->stream_tiles_nbytes = writer->reserved_nbytes = table->nbytes = 0;
    return ok;
}
