#include "pipeline/transfer.h"

#include <stdlib.h>

#include "base/bytes.h"
#include "pipeline/job.h"
#include "pipeline/ring.h"

enum {
    /* Each open task holds two files, and most systems allow a process 1024. */
    MAX_NSLOTS = RING_MAX_NWORKERS + 128
};

struct slot {
    struct job job;
    size_t index; /* of its task */
    bool is_unopened;
    bool is_written;
};

struct transfer {
    const struct transfer_options *options;
    const struct transfer_client *client;
    size_t nslots;
    struct slot *slots;
    struct task *tasks; /* task n is at n % nslots, since each one that is open holds a slot */
    struct job_worker *workers;
    atomic_bool is_stopped;

    /* The reading thread's. */
    struct job_source source;
    size_t next_index;
    bool is_mid_task;
};

size_t transfer_max_nopen(const struct transfer_options *options)
{
    /* Spare slots let workers run past a slow batch. Large batches cost too much for that. */
    return options->is_batch_large ? options->nthreads + 2
                                   : min_u64(4 * options->nthreads, MAX_NSLOTS);
}

static struct task *task_of(const struct transfer *transfer, const struct slot *slot)
{
    return &transfer->tasks[slot->index % transfer->nslots];
}

static void read_task(struct transfer *transfer, struct slot *slot)
{
    const struct transfer_client *client = transfer->client;
    struct task *task = task_of(transfer, slot);
    struct job *job = &slot->job;
    if (task->is_abandoned || transfer->is_stopped) {
        batch_clear(&job->batch);
        job->is_last = job->has_failed = true;
        error_format(&job->error, "stopped by an earlier error");
    } else {
        job_read(job, transfer->options, &transfer->source, task);
    }
    /* An input that changed explains any other fault, so its error takes their place. */
    if (job->is_last && !client->close_input(client->context, slot->index, &job->error))
        job->has_failed = true;
}

static bool read_slot(void *context, size_t number)
{
    struct transfer *transfer = context;
    const struct transfer_client *client = transfer->client;
    struct slot *slot = &transfer->slots[number];
    slot->index = transfer->next_index;
    slot->is_written = slot->is_unopened = false;
    slot->job.is_first = !transfer->is_mid_task;
    if (slot->job.is_first) {
        struct task *task = task_of(transfer, slot);
        *task = (struct task){0};
        slot->is_unopened = !client->open(client->context, slot->index, task);
    }
    if (!slot->is_unopened)
        read_task(transfer, slot);

    transfer->is_mid_task = !slot->is_unopened && !slot->job.is_last;
    if (transfer->is_mid_task)
        return true;
    return ++transfer->next_index < client->ntasks && !transfer->is_stopped;
}

static void write_job(struct transfer *transfer, struct slot *slot)
{
    const struct transfer_client *client = transfer->client;
    struct task *task = task_of(transfer, slot);
    if (!task->has_failed && transfer->is_stopped)
        task->has_failed = !error_set(&task->error, "stopped by an earlier error");
    if (!task->has_failed && !job_write(&slot->job, transfer->options, task)) {
        task->has_failed = true;
        task->is_abandoned = true;
    }
    if (slot->job.is_last) {
        writer_release(&task->writer);
        if (!client->close_output(client->context, slot->index, task->has_failed, &task->error))
            task->has_failed = true;
    }
    slot->is_written = true;
}

static void work_slot(void *context, size_t number, size_t worker)
{
    struct transfer *transfer = context;
    struct slot *slot = &transfer->slots[number];
    const struct task *task = task_of(transfer, slot);
    if (slot->is_unopened || task->is_abandoned)
        return;
    job_work(&slot->job, transfer->options, &transfer->workers[worker]);

    /* A whole file need not wait its turn, and creating it costs as much as the work. */
    if (slot->job.is_first && slot->job.is_last && !task->is_shared_output)
        write_job(transfer, slot);
}

static void write_slot(void *context, size_t number)
{
    struct transfer *transfer = context;
    const struct transfer_client *client = transfer->client;
    struct slot *slot = &transfer->slots[number];
    const struct task *task = task_of(transfer, slot);
    if (!slot->is_unopened && !slot->is_written)
        write_job(transfer, slot);
    if (slot->is_unopened || slot->job.is_last) {
        if (!client->report(client->context, slot->index, task))
            transfer->is_stopped = true;
    } else if (client->progress) {
        client->progress(client->context, &task->totals);
    }
}

bool transfer_run(const struct transfer_options *options, const struct transfer_client *client,
                  struct error *error)
{
    size_t nworkers = options->nthreads, nslots = transfer_max_nopen(options);
    struct transfer transfer = {
        .options = options,
        .client = client,
        .nslots = nslots,
        .slots = calloc(nslots, sizeof *transfer.slots),
        .tasks = calloc(nslots, sizeof *transfer.tasks),
        .workers = calloc(nworkers, sizeof *transfer.workers),
    };
    bool ok = (transfer.slots && transfer.tasks && transfer.workers) || error_no_memory(error);
    if (ok && client->ntasks) {
        ring_run(&(struct ring_stages){&transfer, read_slot, work_slot, write_slot}, nslots,
                 nworkers);
        for (size_t i = 0; i < nslots; i++)
            batch_release(&transfer.slots[i].job.batch);
        for (size_t i = 0; i < nworkers; i++)
            job_worker_release(&transfer.workers[i]);
        job_source_release(&transfer.source);
    }
    free(transfer.slots);
    free(transfer.tasks);
    free(transfer.workers);
    return ok;
}
