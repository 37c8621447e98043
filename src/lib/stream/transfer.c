#include "stream/transfer.h"

#include <stdlib.h>

#include "base/bytes.h"
#include "base/clock.h"
#include "stream/piece.h"
#include "stream/sizing.h"

#define CAUSE_STOPPED "stopped by an earlier error"

struct slot {
    struct batch batch;
    struct piece *pieces;
    size_t npieces;
};

struct transfer {
    struct transfer_options options;
    const struct transfer_client *client;
    struct sizing sizing;
    struct slot *slots;
    size_t max_nopen;
    struct task *tasks; /* task n is at n % max_nopen, since each one that is open has a piece */
    struct backend_worker *workers;
    atomic_bool is_stopped;
    _Atomic uint64_t storing_nanoseconds;

    /* The reading thread's. */
    struct piece_source source;
    size_t next_index;
    bool is_mid_task;
};

static size_t max_nopen_for(struct sizing sizing, size_t ntasks)
{
    return max_u64(min_u64(sizing.nslots * sizing.npieces, ntasks), 1);
}

size_t transfer_max_nopen(const struct transfer_options *options, size_t ntasks)
{
    return max_nopen_for(sizing_for(options, ntasks), ntasks);
}

static bool add_slot(void *context, size_t number)
{
    struct transfer *transfer = context;
    struct slot *slot = &transfer->slots[number];
    slot->pieces = malloc(transfer->sizing.npieces * sizeof *slot->pieces);
    return slot->pieces && batch_init(&slot->batch, transfer->sizing.limits);
}

static bool add_worker(void *context, size_t number)
{
    struct transfer *transfer = context;
    struct error ignored;
    return (transfer->options.mode == TRANSFER_COMPRESS ? backend_prepare_to_encode
                                                        : backend_prepare_to_decode)(
        &transfer->options.backend, &transfer->workers[number], &ignored);
}

static bool open_task(const struct transfer *transfer, struct task *task, size_t index)
{
    const struct transfer_client *client = transfer->client;
    *task = (struct task){0};
    if (!client->open(client->context, index, task))
        return false;
    /* A file stays open until its worker has read it, so a batch can wait for only a few. */
    const struct sizing *sizing = &transfer->sizing;
    if (task->input.nbytes <=
        (sizing->npieces > 1 ? sizing->limits.compressed_nbytes : TILE_NBYTES))
        task->input.read_at = NULL;
    return true;
}

static bool close_input(const struct transfer *transfer, const struct piece *piece,
                        struct error *error)
{
    return transfer->client->close_input(transfer->client->context, piece->task_index, error);
}

static void read_piece(struct transfer *transfer, struct piece *piece, struct batch *batch)
{
    size_t index = transfer->next_index;
    struct task *task = &transfer->tasks[index % transfer->max_nopen];
    *piece = (struct piece){task, index, .is_first = !transfer->is_mid_task};
    if (piece->is_first && !open_task(transfer, task, index)) {
        piece->is_last = piece->is_finished = true;
        return;
    }
    if (task->is_abandoned || transfer->is_stopped)
        piece->is_last = piece->has_failed = !error_set(&piece->error, CAUSE_STOPPED);
    else
        piece_read(piece, batch, &transfer->options, &transfer->source);

    /* Now, unless workers still read it, so that a batch of many files keeps few open. */
    if (piece->is_last && !task->is_deferred && !close_input(transfer, piece, &task->input_error))
        piece->has_failed = task->has_bad_input = true;
}

static bool read_slot(void *context, size_t number)
{
    struct transfer *transfer = context;
    struct slot *slot = &transfer->slots[number];
    batch_clear(&slot->batch);
    slot->npieces = 0;
    do {
        struct piece *piece = &slot->pieces[slot->npieces++];
        read_piece(transfer, piece, &slot->batch);
        transfer->is_mid_task = !piece->is_last;
        if (transfer->is_mid_task)
            return true;
        if (++transfer->next_index == transfer->client->ntasks || transfer->is_stopped)
            return false;
    } while (slot->npieces < transfer->sizing.npieces &&
             slot->batch.ntiles < slot->batch.limits.ntiles);
    return true;
}

static void close_task(const struct transfer *transfer, const struct piece *piece)
{
    const struct transfer_client *client = transfer->client;
    struct task *task = piece->task;
    /* An input that changed explains any other fault, so its error takes their place. */
    if (task->has_bad_input)
        task->error = task->input_error;
    if (task->has_bad_input || (task->is_deferred && !close_input(transfer, piece, &task->error)))
        task->has_failed = true;
    writer_release(&task->writer);
    if (!client->close_output(client->context, piece->task_index, task->has_failed, &task->error))
        task->has_failed = true;
}

static void write_piece(struct transfer *transfer, struct piece *piece, const struct batch *batch)
{
    struct task *task = piece->task;
    if (!task->has_failed && transfer->is_stopped)
        task->has_failed = !error_set(&task->error, CAUSE_STOPPED);
    if (!task->has_failed && !piece_write(piece, batch, &transfer->options))
        task->has_failed = true;
    if (task->has_failed)
        task->is_abandoned = true;
    if (piece->is_last)
        close_task(transfer, piece);
    piece->is_finished = true;
}

static bool code_batch(struct transfer *transfer, struct batch *batch, size_t number,
                       struct error *error)
{
    const struct backend *backend = &transfer->options.backend;
    struct backend_worker *worker = &transfer->workers[number];
    /* Converting decodes too, so that it never gives a bad tile a good checksum. */
    return transfer->options.mode == TRANSFER_COMPRESS
               ? backend_encode(backend, worker, batch, error)
               : backend_decode_each(backend, worker, batch, error);
}

/* Here the bytes are still in this core's cache. */
static void store_piece(struct transfer *transfer, struct piece *piece, const struct batch *batch)
{
    if (transfer->options.mode != TRANSFER_DECOMPRESS || !piece->task->output.write_at)
        return;
    bool is_timed = transfer->client->statistics;
    double started = is_timed ? clock_thread_seconds() : 0;
    piece_store(piece, batch, transfer->options.reader.range);
    if (is_timed)
        transfer->storing_nanoseconds += (uint64_t)(1e9 * (clock_thread_seconds() - started));
}

static void work_slot(void *context, size_t number, size_t worker)
{
    struct transfer *transfer = context;
    struct slot *slot = &transfer->slots[number];
    bool has_tiles = false;
    for (size_t i = 0; i < slot->npieces; i++) {
        piece_load(&slot->pieces[i], &slot->batch);
        has_tiles |= slot->pieces[i].ntiles > 0;
    }
    struct error error;
    bool ok = !has_tiles || code_batch(transfer, &slot->batch, worker, &error);

    for (size_t i = 0; i < slot->npieces; i++) {
        struct piece *piece = &slot->pieces[i];
        if (piece->is_finished)
            continue;
        if (!ok && piece->ntiles) {
            piece->has_failed = true;
            piece->error = error;
            piece->ntiles = 0;
        }
        piece_settle(piece, &slot->batch, &transfer->options);
        store_piece(transfer, piece, &slot->batch);
        /* A whole file need not wait its turn, and creating it costs as much as the work. */
        if (piece->is_first && piece->is_last && !piece->task->is_shared_output)
            write_piece(transfer, piece, &slot->batch);
    }
}

static void write_slot(void *context, size_t number)
{
    struct transfer *transfer = context;
    const struct transfer_client *client = transfer->client;
    struct slot *slot = &transfer->slots[number];
    for (size_t i = 0; i < slot->npieces; i++) {
        struct piece *piece = &slot->pieces[i];
        if (!piece->is_finished)
            write_piece(transfer, piece, &slot->batch);
        if (piece->is_last) {
            if (!client->report(client->context, piece->task_index, piece->task))
                transfer->is_stopped = true;
            buffer_release(&piece->task->losses.first);
        } else if (client->progress) {
            client->progress(client->context, &piece->task->totals);
        }
    }
}

static struct transfer_options settle(struct transfer_options options)
{
    options.backend.stamp =
        transfer_writes_tiles(&options) && format_info(options.writer.format)->has_tile_checksums;
    options.backend.filter = options.mode == TRANSFER_COMPRESS && options.writer.filter;
    options.reader.defers_tiles = true;
    return options;
}

bool transfer_run(const struct transfer_options *options, const struct transfer_client *client,
                  struct error *error)
{
    if (!client->ntasks)
        return true;
    struct sizing sizing = sizing_for(options, client->ntasks);
    size_t nworkers = max_u64(sizing.nworkers, 1);
    size_t max_nopen = max_nopen_for(sizing, client->ntasks);
    struct transfer transfer = {
        .options = settle(*options),
        .client = client,
        .sizing = sizing,
        .slots = calloc(sizing.nslots, sizeof *transfer.slots),
        .max_nopen = max_nopen,
        .tasks = malloc(max_nopen * sizeof *transfer.tasks),
        .workers = calloc(nworkers, sizeof *transfer.workers),
    };
    bool ok = transfer.slots && transfer.tasks && transfer.workers && add_slot(&transfer, 0) &&
              add_worker(&transfer, 0);
    if (ok) {
        struct ring_stages stages = {
            .context = &transfer,
            .read = read_slot,
            .work = work_slot,
            .write = write_slot,
            .add_slot = add_slot,
            .add_worker = add_worker,
            .is_write_quick = options->mode == TRANSFER_TEST,
        };
        struct ring_times times = ring_run(&stages, sizing.nslots, sizing.nworkers);
        if (client->statistics)
            *client->statistics = (struct transfer_statistics){
                nworkers, times, 1e-9 * (double)transfer.storing_nanoseconds};
    }

    for (size_t i = 0; transfer.slots && i < sizing.nslots; i++) {
        batch_release(&transfer.slots[i].batch);
        free(transfer.slots[i].pieces);
    }
    for (size_t i = 0; transfer.workers && i < nworkers; i++)
        backend_worker_release(&transfer.workers[i]);
    piece_source_release(&transfer.source);
    free(transfer.slots);
    free(transfer.tasks);
    free(transfer.workers);
    return ok || error_no_memory(error);
}
