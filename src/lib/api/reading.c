#include "api/reading.h"

#include <stdlib.h>

#include "api/result.h"
#include "api/single_task.h"
#include "backend/checksum.h"
#include "base/bytes.h"

enum {
    /* Less is decoded in the time that threads take to start. */
    MIN_THREADED_NBYTES = 16 * TILE_NBYTES
};

static enum gdtool_result open_reader(struct gdtool_reader **reader, struct caller_input input,
                                      const struct gdtool_options *options,
                                      struct gdtool_error *error)
{
    struct gdtool_reader *made = calloc(1, sizeof *made);
    *reader = NULL;
    if (!made)
        return result_plain(GDTOOL_NO_MEMORY, error);
    made->data = made->tables = (struct cursor){.settings = &made->settings, .input = input};

    struct error cause;
    bool ok = settings_for_reading(&made->settings, options, &cause) &&
              cursor_init(&made->data, NULL, &cause) && cursor_aim(&made->data, RANGE_ALL, &cause);
    if (ok)
        *reader = made;
    else
        gdtool_reader_free(made);
    return result_of(ok, &cause, error);
}

enum gdtool_result gdtool_reader_new(struct gdtool_reader **reader, gdtool_read_function *read,
                                     void *context, uint64_t in_nbytes,
                                     const struct gdtool_options *options,
                                     struct gdtool_error *error)
{
    struct caller_input input = {.read = read, .context = context, .nbytes = in_nbytes};
    return open_reader(reader, input, options, error);
}

enum gdtool_result gdtool_reader_new_memory(struct gdtool_reader **reader, const void *in,
                                            size_t in_nbytes, const struct gdtool_options *options,
                                            struct gdtool_error *error)
{
    return open_reader(reader, caller_input_in_memory(in, in_nbytes), options, error);
}

void gdtool_reader_free(struct gdtool_reader *reader)
{
    if (!reader)
        return;
    cursor_release(&reader->data);
    cursor_release(&reader->tables);
    backend_worker_release(&reader->worker);
    batch_release(&reader->batch);
    free(reader);
}

bool reading_make_batch(struct gdtool_reader *reader, struct error *error)
{
    return reader->batch.regions || batch_init(&reader->batch, batch_limits_for(1)) ||
           error_no_memory(error);
}

/* Decodes the tile that holds `offset` into `to`, and says which plain bytes it has. Past the end
 * it has none. */
static bool decode_tile(struct gdtool_reader *reader, uint64_t offset, uint8_t *to,
                        struct range *held, struct error *error)
{
    struct cursor *cursor = &reader->data;
    struct batch batch = reader->batch;
    batch.plain = to;
    uint64_t start;
    if (!cursor_aim(cursor, (struct range){offset, offset + 1}, error))
        return false;
    *held = (struct range){0};
    bool ok = reader_fill(cursor->reader, &batch, &start, error) &&
              backend_decode(&reader->settings.transfer.backend, &reader->worker, &batch, error) &&
              checksum_verify_streams(&batch, &cursor->running_crc, error);
    if (!cursor_settle(cursor, ok, error))
        return false;
    if (batch.ntiles)
        *held = (struct range){start, start + batch.regions[0].decompressed_size};
    return true;
}

/* Decodes, from the start of a tile, all the tiles that are sure to fit. */
static bool decode_on_threads(struct gdtool_reader *reader, uint64_t offset, uint8_t *to,
                              size_t nbytes, size_t *nread, struct error *error)
{
    struct cursor *cursor = &reader->data;
    if (!cursor_aim(cursor, (struct range){offset, offset + nbytes - (TILE_NBYTES - 1)}, error))
        return false;
    struct caller_output output = {.capacity = nbytes};
    output.bytes = to;
    struct task task = {
        .open_reader = cursor->reader,
        .output = caller_output_start(&output),
        .running_crc = cursor->running_crc,
    };
    struct transfer_options options = reader->settings.transfer;
    options.mode = TRANSFER_DECOMPRESS;
    options.reader.range.start = offset;
    bool ok = single_task_run(options, settings_nthreads(&reader->settings), &task, error);
    cursor->running_crc = task.running_crc;
    *nread = task.out_nbytes;
    return cursor_settle(cursor, ok, error);
}

/* Reads at least one byte, or none at the end. Whole tiles go straight to the caller's memory. */
static bool read_some(struct gdtool_reader *reader, uint64_t offset, uint8_t *to, size_t nbytes,
                      size_t *nread, struct error *error)
{
    struct range *cached = &reader->cached;
    if (offset < cached->start || offset >= cached->end) {
        bool starts_tile = reader->data.is_placed && offset == cursor_offset(&reader->data);
        uint64_t limit = reader->settings.max_plain_nbytes;
        size_t nallowed = min_u64(nbytes, limit - min_u64(offset, limit));
        if (starts_tile && nallowed >= MIN_THREADED_NBYTES &&
            settings_nthreads(&reader->settings) > 1)
            return decode_on_threads(reader, offset, to, nallowed, nread, error);

        struct range held = {0};
        if (starts_tile && nbytes >= TILE_NBYTES) {
            bool ok = decode_tile(reader, offset, to, &held, error);
            *nread = held.end - held.start;
            return ok;
        }
        if (!decode_tile(reader, offset, reader->batch.plain, cached, error))
            return false;
    }
    *nread = min_u64(nbytes, cached->end - min_u64(offset, cached->end));
    if (*nread)
        memcpy(to, reader->batch.plain + (offset - cached->start), *nread);
    return true;
}

enum gdtool_result gdtool_reader_read(struct gdtool_reader *reader, uint64_t plain_offset,
                                      void *out, size_t nbytes, size_t *nread,
                                      struct gdtool_error *error)
{
    struct error cause;
    nbytes = min_u64(nbytes, UINT64_MAX - plain_offset);
    size_t total = 0, more = 1;
    bool ok = reading_make_batch(reader, &cause);
    for (; ok && more && total < nbytes; total += more)
        ok = read_some(reader, plain_offset + total, (uint8_t *)out + total, nbytes - total, &more,
                       &cause);
    *nread = ok ? total : 0;
    return result_of(ok, &cause, error);
}

enum gdtool_result gdtool_decompress(const void *in, size_t in_nbytes, void *out,
                                     size_t out_capacity, size_t *out_nbytes,
                                     const struct gdtool_options *options,
                                     struct gdtool_error *error)
{
    struct gdtool_reader *reader;
    size_t nread = 0, nleft = 0;
    uint8_t next;
    enum gdtool_result result = gdtool_reader_new_memory(&reader, in, in_nbytes, options, error);
    *out_nbytes = 0;
    if (!reader)
        return result;
    result = gdtool_reader_read(reader, 0, out, out_capacity, &nread, error);
    if (result == GDTOOL_OK)
        result = gdtool_reader_read(reader, nread, &next, 1, &nleft, error);
    if (nleft)
        result = result_plain(GDTOOL_NO_ROOM, error);
    gdtool_reader_free(reader);
    *out_nbytes = result == GDTOOL_OK ? nread : 0;
    return result;
}
