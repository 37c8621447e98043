#include "cli/run.h"

#include <errno.h>
#include <stdlib.h>

#include "base/clock.h"
#include "cli/devices.h"
#include "cli/report.h"
#include "cli/text.h"
#include "files/input_file.h"
#include "files/output_file.h"
#include "files/suffix.h"
#include "os/process.h"
#include "pipeline/transfer.h"

struct open_item {
    struct input_file input;
    struct output_file output;
};

struct run {
    const struct items *items;
    const struct options *options;
    struct console *console;
    struct transfer_options transfer;
    struct temporaries *temporaries;
    size_t nopen;
    struct open_item *open; /* item n is at n % nopen */
    struct tally done;
    bool is_stopped;
};

static struct open_item *open_item_of(const struct run *run, size_t index)
{
    return &run->open[index % run->nopen];
}

static bool reads_part(const struct options *options)
{
    return options->has_range || options->reader.is_embedded;
}

/* An input goes only if a file on the disk then holds all that it did. */
static bool removes_input(const struct options *options, const struct item *item)
{
    return options->remove && !reads_part(options) && item->destination == DESTINATION_FILE &&
           item->input && item->status.kind == FILE_REGULAR;
}

static bool open_task(void *context, size_t index, struct task *task)
{
    const struct run *run = context;
    const struct options *options = run->options;
    const struct item *item = &run->items->at[index];
    struct open_item *open = open_item_of(run, index);
    open->output = (struct output_file){
        .options = options,
        .item = item,
        .model = item->input ? &open->input.status : NULL,
        .sync = removes_input(options, item),
        .temporaries = run->temporaries,
        .slot = index % run->nopen,
    };
    task->is_raw = suffix_means_raw(options, item->input);
    task->is_shared_output = item->destination == DESTINATION_STDOUT;

    task->has_failed = !input_file_open(&open->input, item->input, item->links, &task->error);
    if (task->has_failed)
        return false;
    task->input = open->input.input;
    bool takes_anything = options->action == ACTION_COMPRESS || options->force;
    if ((takes_anything || input_file_may_hold_tiles(&open->input, &task->error)) &&
        output_file_open(&open->output, &task->output, &task->error))
        return true;
    input_file_close(&open->input, &task->error);
    task->has_failed = true;
    return false;
}

static bool close_input(void *context, size_t index, struct error *error)
{
    return input_file_close(&open_item_of(context, index)->input, error);
}

static bool close_output(void *context, size_t index, bool has_failed, struct error *error)
{
    const struct run *run = context;
    const struct item *item = &run->items->at[index];
    struct open_item *open = open_item_of(run, index);
    if (has_failed) {
        output_file_discard(&open->output);
        return false;
    }
    return output_file_keep(&open->output, error) &&
           (!removes_input(run->options, item) ||
            input_file_remove(&open->input, item->input, error));
}

static uint64_t in_nbytes(const struct run *run, const struct reader_totals *totals)
{
    return run->options->action == ACTION_COMPRESS ? totals->plain_nbytes
                                                   : totals->compressed_nbytes;
}

static struct tally tally_with(const struct run *run, const struct reader_totals *totals)
{
    struct tally tally = run->done;
    tally.in_nbytes += in_nbytes(run, totals);
    tally.plain_nbytes += totals->plain_nbytes;
    tally.compressed_nbytes += totals->compressed_nbytes;
    return tally;
}

static void show_progress(void *context, const struct reader_totals *totals)
{
    const struct run *run = context;
    progress_update(&run->console->progress, tally_with(run, totals));
}

static void report_done(struct run *run, const struct item *item, const struct task *task)
{
    bool has_decoded = run->options->action != ACTION_COMPRESS;
    struct success success = {
        .input = item->input,
        .output = item->destination == DESTINATION_STDOUT ? "-" : item->output,
        .backend = has_decoded ? backend_name(&run->transfer.backend) : NULL,
        .totals = task->totals,
        .in_nbytes = in_nbytes(run, &task->totals),
        .out_nbytes = task->out_nbytes,
    };
    report_success(run->console, &success);
    run->done = tally_with(run, &task->totals);
}

static bool report_task(void *context, size_t index, const struct task *task)
{
    struct run *run = context;
    const struct item *item = &run->items->at[index];
    const struct output_file *output = &open_item_of(run, index)->output;
    if (!task->has_failed) {
        report_done(run, item, task);
    } else if (!run->is_stopped) {
        report_failure(run->console, item->input,
                       output->is_to_blame ? output_file_name(output) : NULL, task->error.text);
        run->done.in_nbytes += item->status.nbytes;
        run->is_stopped = output->is_to_blame && item->destination == DESTINATION_STDOUT;
    }
    if (run->console->stdout_errno == EPIPE) {
        if (run->temporaries)
            temporaries_abandon(run->temporaries);
        os_die_of_closed_pipe();
    }
    run->done.nfiles++;
    progress_update(&run->console->progress, run->done);
    return !run->is_stopped;
}

static bool any_goes_to(const struct items *items, enum destination destination)
{
    for (size_t i = 0; i < items->count; i++)
        if (items->at[i].destination == destination)
            return true;
    return false;
}

static void start_progress(const struct run *run)
{
    const struct options *options = run->options;
    bool shares_terminal = any_goes_to(run->items, DESTINATION_STDOUT) && os_is_terminal(OS_STDOUT);
    if (options->no_progress || (!options->progress && (options->verbosity < 0 || shares_terminal)))
        return;
    struct tally goal = {.nfiles = run->items->count};
    bool is_known = !reads_part(options);
    for (size_t i = 0; i < run->items->count; i++) {
        goal.in_nbytes += run->items->at[i].status.nbytes;
        is_known &= run->items->at[i].status.kind == FILE_REGULAR;
    }
    if (!is_known)
        goal.in_nbytes = 0;
    progress_start(&run->console->progress, goal, options->progress);
}

static bool open_backend(struct run *run, struct error *error)
{
    const struct options *options = run->options;
    struct backend *backend = &run->transfer.backend;
    if (options->use_gpu) {
        backend->gpu = gpu_open(&(struct gpu_options){.method = options->method,
                                                      .device = options->device,
                                                      .indirect = options->indirect,
                                                      .batch_ntiles = options->batches.values[0]},
                                error);
        if (!backend->gpu)
            return false;
        const struct gpu_device *device = &gpu_get_info(backend->gpu)->device;
        console_print(run->console, MESSAGE_DETAIL, NULL, "backend %s%s on %s (%s)",
                      backend_name(backend), options->indirect ? ", indirect," : "", device->name,
                      devices_kind(device));
    } else if (options->action != ACTION_COMPRESS) {
        enum simd simd = backend->simd == SIMD_AUTO ? simd_best() : backend->simd;
        console_print(run->console, MESSAGE_DETAIL, NULL, "backend cpu, SIMD %s",
                      backend_simd_name(simd));
    }
    return true;
}

static bool transfer_items(struct run *run, struct error *error)
{
    struct transfer_client client = {
        .context = run,
        .ntasks = run->items->count,
        .open = open_task,
        .close_input = close_input,
        .close_output = close_output,
        .progress = show_progress,
        .report = report_task,
    };
    double started = clock_seconds();
    start_progress(run);
    if (!transfer_run(&run->transfer, &client, error))
        return false;
    progress_erase(&run->console->progress);

    double seconds = clock_seconds() - started;
    if (run->done.plain_nbytes && !reads_part(run->options))
        console_print(run->console, MESSAGE_DETAIL, NULL, "%s in %.2f s, %.0f MB/s, threads: %zu",
                      text_size(run->done.plain_nbytes).text, seconds,
                      (double)run->done.plain_nbytes / seconds / 1e6, run->transfer.nthreads);
    return true;
}

static struct transfer_options transfer_options_of(const struct options *options)
{
    static const enum transfer_mode modes[] = {
        [ACTION_COMPRESS] = TRANSFER_COMPRESS,
        [ACTION_DECOMPRESS] = TRANSFER_DECOMPRESS,
        [ACTION_TEST] = TRANSFER_TEST,
        [ACTION_CONVERT] = TRANSFER_CONVERT,
    };
    return (struct transfer_options){
        .mode = modes[options->action],
        .level = (int)options->levels.values[0],
        .nthreads = options->use_gpu ? BACKEND_GPU_NWORKERS : options_nthreads(options),
        .batch_ntiles = options->batches.values[0],
        .is_batch_large = options->use_gpu || options->batches.count,
        .backend = {.simd = options->reader.simd, .check = options->reader.check},
        .reader = options->reader,
        .writer = {options->format, options->chunk_nbytes},
    };
}

bool run_items(const struct items *items, const struct options *options, struct console *console,
               struct error *error)
{
    if (options->remove && (reads_part(options) || options->to_stdout))
        console_print(console, MESSAGE_WARNING, NULL,
                      "--rm is ignored with -c, --range and --skip");

    struct run run = {items, options, console, .transfer = transfer_options_of(options)};
    run.nopen = transfer_max_nopen(&run.transfer);
    run.open = calloc(run.nopen, sizeof *run.open);
    bool ok = run.open || error_no_memory(error);

    /* Before the GPU's driver starts threads, which would take our signals. */
    if (ok && any_goes_to(items, DESTINATION_FILE)) {
        run.temporaries = temporaries_new(run.nopen);
        ok = run.temporaries || error_set(error, "out of memory or threads");
    }
    ok = ok && open_backend(&run, error) && transfer_items(&run, error);

    if (run.transfer.backend.gpu)
        gpu_close(run.transfer.backend.gpu);
    temporaries_free(run.temporaries);
    free(run.open);
    return ok;
}
