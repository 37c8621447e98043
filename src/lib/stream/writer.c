#include "stream/writer.h"

#include "base/bytes.h"

static bool read_fully(const struct input *input, uint8_t *to, size_t nbytes, size_t *nread,
                       struct error *error)
{
    size_t more = 1;
    for (*nread = 0; *nread < nbytes && more; *nread += more)
        if (!input->read(input->context, to + *nread, nbytes - *nread, &more, error))
            return false;
    return true;
}

static bool read_plain(struct chunk *chunk, struct batch *batch)
{
    struct stream_writer *writer = (struct stream_writer *)chunk->job;
    const struct writer_options *options = &writer->container.options;
    if (chunk->is_first && writer->input.nbytes != SIZE_UNKNOWN &&
        !writer_accepts(options, writer->nbytes_read + writer->input.nbytes, &chunk->error))
        return false;
    while (!chunk->is_last && batch->ntiles < batch->limits.ntiles) {
        size_t nbytes = writer_tile_nbytes(options, writer->nbytes_read), nread;
        if (!read_fully(&writer->input, batch->plain + batch->plain_nbytes, nbytes, &nread,
                        &chunk->error))
            return false;
        if (nread)
            batch_add(batch, TILE_MAX_ENCODED_NBYTES, nread,
                      (struct tile_origin){.index = writer->ntiles++});
        writer->nbytes_read += nread;
        chunk->is_last = nread < nbytes;
    }
    chunk->totals = (struct reader_totals){
        .format = options->format, .plain_nbytes = writer->nbytes_read, .ntiles = writer->ntiles};
    if (writer_accepts(options, writer->nbytes_read, &chunk->error))
        return true;
    batch_clear(batch);
    return false;
}

static bool write_tiles(struct chunk *chunk, const struct batch *tiles)
{
    struct stream_writer *writer = (struct stream_writer *)chunk->job;
    struct writer *container = &writer->container;
    bool ends = writer->is_final && chunk->is_last && !chunk->has_failed;
    if (!writer_add(container, tiles, &writer->job.error) ||
        (ends && !writer_finish(container, &writer->job.error)))
        return false;
    chunk->totals.compressed_nbytes = max_u64(container->out_nbytes, container->tiles_nbytes);
    return true;
}

void stream_writer_set_backend(const struct writer_options *options, struct backend *backend)
{
    backend->filter = options->filter;
    backend->stamp = format_info(options->format)->has_tile_checksums;
}

void stream_writer_init(struct stream_writer *writer, const struct writer_options *options,
                        struct output output, uint64_t plain_nbytes)
{
    static const struct job_stages stages = {.read = read_plain, .write = write_tiles};
    *writer = (struct stream_writer){.job.stages = &stages};
    writer_init(&writer->container, options, output, plain_nbytes);
}

void stream_writer_release(struct stream_writer *writer)
{
    writer_release(&writer->container);
    writer->container = (struct writer){.out_nbytes = writer->container.out_nbytes};
}

struct job *stream_writer_feed(struct stream_writer *writer, struct input input, bool is_final)
{
    writer->input = input;
    writer->is_final = is_final;
    return &writer->job;
}
