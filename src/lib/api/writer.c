/* The writer of gdtool.h, and compressing a whole buffer. */
#include <stdlib.h>

#include "api/caller_io.h"
#include "api/result.h"
#include "api/settings.h"
#include "base/buffer.h"
#include "base/bytes.h"
#include "stream/writer.h"

enum {
    /* More than any container adds to a tile, and to a file. */
    TILE_FRAMING_NBYTES = 64,
    FILE_FRAMING_NBYTES = 256,

    /* One batch, which a pool gives to one thread. */
    MAX_UNTHREADED_NBYTES = 4 * TILE_NBYTES,

    /* Each run starts its threads anew, so small writes are gathered. */
    RUN_NBYTES_PER_THREAD = 32 * TILE_NBYTES,
    MAX_RUN_NBYTES = 1024 * TILE_NBYTES,
};

struct gdtool_writer {
    struct settings settings;
    struct caller_output output;
    struct stream_writer stream;
    struct pool *pool; /* made for the first tile */
    size_t pool_nthreads;
    struct buffer gathered;
    bool is_closed;
    struct error why_closed;
};

/* No plain data is bad. What a format refuses is a size that it cannot hold. */
static enum gdtool_result result_of_writing(bool ok, struct error *cause,
                                            struct gdtool_error *error)
{
    if (!ok && (cause->kind == ERROR_DATA || cause->kind == ERROR_LIMIT))
        cause->kind = ERROR_ARGUMENT;
    return result_of(ok, cause, error);
}

static bool compress(struct settings *settings, const void *in, size_t nbytes,
                     struct caller_output *output, struct error *error)
{
    size_t nthreads = nbytes > MAX_UNTHREADED_NBYTES ? settings_nthreads(settings) : 1;
    struct pool *pool = settings_new_pool(settings, true, nthreads, error);
    if (!pool)
        return false;
    struct caller_input input = caller_input_in_memory(in, nbytes);
    struct stream_writer stream;
    stream_writer_init(&stream, &settings->writer, caller_output_start(output), nbytes);
    bool ok =
        pool_run(pool, stream_writer_feed(&stream, caller_input_start(&input), true), false, error);
    stream_writer_release(&stream);
    pool_free(pool);
    return ok;
}

size_t gdtool_compress_bound(size_t plain_nbytes)
{
    size_t tile_extra = TILE_MAX_ENCODED_NBYTES - TILE_NBYTES + TILE_FRAMING_NBYTES;
    size_t extra = divide_up(plain_nbytes, TILE_NBYTES) * tile_extra + FILE_FRAMING_NBYTES;
    return plain_nbytes <= SIZE_MAX - extra ? plain_nbytes + extra : 0;
}

enum gdtool_result gdtool_compress(const void *in, size_t in_nbytes, void *out, size_t out_capacity,
                                   size_t *out_nbytes, const struct gdtool_options *options,
                                   struct gdtool_error *error)
{
    struct settings settings;
    struct caller_output output = {.bytes = out, .capacity = out_capacity};
    struct error cause;
    bool ok = settings_for_writing(&settings, options, &cause) &&
              compress(&settings, in, in_nbytes, &output, &cause);
    *out_nbytes = ok ? output.nbytes : 0;
    return result_of_writing(ok, &cause, error);
}

static enum gdtool_result open_writer(struct gdtool_writer **writer, struct caller_output output,
                                      const struct gdtool_options *options,
                                      struct gdtool_error *error)
{
    struct settings settings;
    struct error cause;
    *writer = NULL;
    if (!settings_for_writing(&settings, options, &cause))
        return result_of(false, &cause, error);
    struct gdtool_writer *made = malloc(sizeof *made);
    if (!made)
        return result_plain(GDTOOL_NO_MEMORY, error);
    *made = (struct gdtool_writer){.settings = settings, .output = output};
    stream_writer_init(&made->stream, &settings.writer, caller_output_start(&made->output),
                       SIZE_UNKNOWN);
    *writer = made;
    return GDTOOL_OK;
}

enum gdtool_result gdtool_writer_new(struct gdtool_writer **writer, gdtool_write_function *write,
                                     void *context, const struct gdtool_options *options,
                                     struct gdtool_error *error)
{
    return open_writer(writer, (struct caller_output){.write = write, .context = context}, options,
                       error);
}

enum gdtool_result gdtool_writer_new_memory(struct gdtool_writer **writer, void *out,
                                            size_t out_capacity,
                                            const struct gdtool_options *options,
                                            struct gdtool_error *error)
{
    return open_writer(writer, (struct caller_output){.bytes = out, .capacity = out_capacity},
                       options, error);
}

void gdtool_writer_free(struct gdtool_writer *writer)
{
    if (!writer)
        return;
    stream_writer_release(&writer->stream);
    pool_free(writer->pool);
    buffer_release(&writer->gathered);
    buffer_release(&writer->output.held);
    free(writer);
}

/* Until there is work for threads, the CPUs are not counted, and the pool is a small one. */
static bool prepare_pool(struct gdtool_writer *writer, bool is_small)
{
    size_t nthreads = is_small ? 1 : settings_nthreads(&writer->settings);
    if (!writer->pool || nthreads > writer->pool_nthreads) {
        pool_free(writer->pool);
        writer->pool = settings_new_pool(&writer->settings, true, nthreads, &writer->why_closed);
        writer->pool_nthreads = nthreads;
    }
    return writer->pool;
}

static bool add_tiles(struct gdtool_writer *writer, const uint8_t *in, size_t nbytes)
{
    struct error *error = &writer->why_closed;
    if (!nbytes)
        return true;
    struct caller_input input = caller_input_in_memory(in, nbytes);
    struct job *job = stream_writer_feed(&writer->stream, caller_input_start(&input), false);
    bool is_small = nbytes <= MAX_UNTHREADED_NBYTES;
    writer->output.is_holding = !is_small;
    return prepare_pool(writer, is_small) && pool_run(writer->pool, job, is_small, error) &&
           caller_output_flush(&writer->output, error);
}

static bool add_gathered(struct gdtool_writer *writer)
{
    struct buffer all = writer->gathered;
    writer->gathered.nbytes = 0;

    /* A short tile ends the stream, and what that sets free may be too much to hold. */
    size_t short_nbytes = all.nbytes % TILE_NBYTES, whole_nbytes = all.nbytes - short_nbytes;
    return add_tiles(writer, all.bytes, whole_nbytes) &&
           (!short_nbytes || add_tiles(writer, all.bytes + whole_nbytes, short_nbytes));
}

static bool take(struct gdtool_writer *writer, const uint8_t *in, size_t nbytes)
{
    struct buffer *gathered = &writer->gathered;
    bool fills_a_run = gathered->nbytes + nbytes >= RUN_NBYTES_PER_THREAD;
    size_t nthreads = fills_a_run ? settings_nthreads(&writer->settings) : 1;
    size_t run_nbytes = min_u64(nthreads * RUN_NBYTES_PER_THREAD, MAX_RUN_NBYTES);
    for (size_t ntaken; nbytes; in += ntaken, nbytes -= ntaken) {
        ntaken = min_u64(nbytes, run_nbytes - gathered->nbytes);
        bool ok = ntaken == run_nbytes
                      ? add_tiles(writer, in, ntaken)
                      : buffer_append(gathered, in, ntaken, &writer->why_closed) &&
                            (gathered->nbytes < run_nbytes || add_gathered(writer));
        if (!ok)
            return false;
    }
    return true;
}

enum gdtool_result gdtool_writer_write(struct gdtool_writer *writer, const void *in,
                                       size_t in_nbytes, struct gdtool_error *error)
{
    writer->is_closed = writer->is_closed || !take(writer, in, in_nbytes);
    return result_of_writing(!writer->is_closed, &writer->why_closed, error);
}

static bool end_stream(struct gdtool_writer *writer)
{
    struct writer *container = &writer->stream.container;
    if (writer->is_closed || !add_gathered(writer))
        return false;
    bool has_ended = container->out_nbytes && !container->stream_plain_nbytes;
    return has_ended || writer_finish(container, &writer->why_closed);
}

enum gdtool_result gdtool_writer_flush(struct gdtool_writer *writer, struct gdtool_error *error)
{
    if (format_info(writer->settings.writer.format)->has_index)
        writer->is_closed = !end_stream(writer);
    return result_of_writing(!writer->is_closed, &writer->why_closed, error);
}

enum gdtool_result gdtool_writer_finish(struct gdtool_writer *writer, uint64_t *out_nbytes,
                                        struct gdtool_error *error)
{
    bool ok = end_stream(writer);
    if (ok)
        error_format_kind(&writer->why_closed, ERROR_ARGUMENT, "the writer has been finished");
    writer->is_closed = true;
    if (out_nbytes)
        *out_nbytes = ok ? writer->output.nbytes : 0;
    return result_of_writing(ok, &writer->why_closed, error);
}
