#include "format/in_memory.h"

#include "support/check.h"

static bool read_piece(void *context, uint8_t *to, size_t nbytes, size_t *nread,
                       struct error *error)
{
    struct memory_cursor *cursor = context;
    size_t piece_nbytes = 1 + cursor->offset * 31 % 5003;
    return memory_input(cursor).read(cursor, to, min_u64(nbytes, piece_nbytes), nread, error);
}

struct input input_of(struct memory_cursor *cursor, enum medium medium)
{
    if (medium == MEDIUM_PIPE)
        return (struct input){cursor, read_piece, .nbytes = SIZE_UNKNOWN};
    struct input input = memory_input(cursor);
    if (medium == MEDIUM_FILE)
        input.bytes = NULL;
    return input;
}

static bool append(void *context, const uint8_t *from, size_t nbytes, struct error *error)
{
    return buffer_append(context, from, nbytes, error);
}

static bool overwrite(void *context, uint64_t offset, const uint8_t *from, size_t nbytes,
                      struct error *error)
{
    (void)error;
    struct buffer *buffer = context;
    CHECK(offset + nbytes <= buffer->nbytes);
    memcpy(buffer->bytes + offset, from, nbytes);
    return true;
}

struct transfer_options default_options(enum transfer_mode mode)
{
    return (struct transfer_options){
        .mode = mode,
        .nthreads = 2,
        .backend = {.check = true, .level = 1},
        .reader = {.check = true, .range = RANGE_ALL},
    };
}

struct outcome transfer_in_memory(const struct transfer_options *options, struct view in,
                                  enum medium medium, bool is_raw)
{
    struct outcome outcome = {0};
    struct memory_cursor cursor = {in.bytes, in.nbytes, 0};
    struct input input = input_of(&cursor, medium);
    struct output output = {&outcome.out, append,
                            .rewrite = medium == MEDIUM_FILE ? overwrite : NULL};
    struct pool_options pool_options = {options->backend, options->mode == TRANSFER_COMPRESS,
                                        options->nthreads, .batch_ntiles = options->batch_ntiles};
    if (options->mode == TRANSFER_COMPRESS || options->mode == TRANSFER_CONVERT)
        stream_writer_set_backend(&options->writer, &pool_options.backend);
    struct pool *pool = pool_new(&pool_options, &outcome.error);
    struct reader_options reader_options = options->reader;
    reader_options.defers_tiles = true;
    struct stream_reader reader = {.container = reader_new(&reader_options, &outcome.error)};
    CHECK(pool && reader.container);
    struct stream_writer writer;
    stream_writer_init(&writer, &options->writer, output,
                       pool_options.encodes ? input.nbytes : SIZE_UNKNOWN);

    struct job *job = stream_writer_feed(&writer, input, true);
    if (!pool_options.encodes) {
        reader.converter = options->mode == TRANSFER_CONVERT ? &writer.container : NULL;
        job = stream_reader_decode(&reader, options->reader.range,
                                   options->mode == TRANSFER_TEST ? (struct output){0} : output);
        job->has_failed = !stream_reader_start(&reader, pool, input,
                                               is_raw ? READER_RAW : READER_DETECT, &job->error);
    }
    outcome.ok = pool_run(pool, job, false, &outcome.error);
    outcome.totals = job->totals;
    outcome.max_spare_nbytes = reader.max_spare_nbytes;
    CHECK(outcome.ok || outcome.error.text[0]);

    stream_writer_release(&writer);
    stream_reader_release(&reader);
    reader_free(reader.container);
    pool_free(pool);
    return outcome;
}

struct outcome skim_in_memory(struct view in, enum medium medium)
{
    struct memory_cursor cursor = {in.bytes, in.nbytes, 0};
    struct transfer_options options = default_options(TRANSFER_TEST);
    struct outcome outcome = {0};
    struct reader *reader = reader_new(&options.reader, &outcome.error);
    CHECK(reader);
    outcome.ok = reader_start(reader, input_of(&cursor, medium), READER_DETECT, &outcome.error) &&
                 reader_skim(reader, &outcome.error);
    outcome.totals = reader_get_totals(reader);
    reader_free(reader);
    return outcome;
}
