#include "format/in_memory.h"

#include "support/check.h"

struct client {
    struct memory_cursor cursor;
    enum medium medium;
    bool is_raw;
    struct outcome outcome;
};

static bool read_piece(void *context, uint8_t *to, size_t nbytes, size_t *nread,
                       struct error *error)
{
    struct memory_cursor *cursor = context;
    size_t piece_nbytes = 1 + cursor->offset * 31 % 5003;
    return memory_input(cursor).read(cursor, to, min_u64(nbytes, piece_nbytes), nread, error);
}

struct input input_of(struct memory_cursor *cursor, enum medium medium)
{
    return medium == MEDIUM_FILE ? memory_input(cursor)
                                 : (struct input){cursor, read_piece, .nbytes = SIZE_UNKNOWN};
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

static bool open_task(void *context, size_t index, struct task *task)
{
    struct client *client = context;
    CHECK(index == 0);
    task->input = input_of(&client->cursor, client->medium);
    task->output = (struct output){&client->outcome.out, append,
                                   .rewrite = client->medium == MEDIUM_FILE ? overwrite : NULL};
    task->is_raw = client->is_raw;
    return true;
}

static bool close_input(void *context, size_t index, struct error *error)
{
    (void)context, (void)index, (void)error;
    return true;
}

static bool close_output(void *context, size_t index, bool has_failed, struct error *error)
{
    (void)context, (void)index, (void)error;
    return !has_failed;
}

static bool report(void *context, size_t index, const struct task *task)
{
    (void)index;
    struct outcome *outcome = &((struct client *)context)->outcome;
    outcome->ok = !task->has_failed;
    outcome->error = task->error;
    outcome->totals = task->totals;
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
    struct client client = {{in.bytes, in.nbytes, 0}, medium, .is_raw = is_raw};
    struct transfer_client calls = {&client,         1, open_task, close_input, close_output,
                                    .report = report};
    struct error error;
    CHECK(transfer_run(options, &calls, &error));
    CHECK(client.outcome.ok || client.outcome.error.text[0]);
    return client.outcome;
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
