#include "cli/run.h"

#include <errno.h>
#include <stdlib.h>

#include "base/bytes.h"
#include "base/clock.h"
#include "cli/files/input_file.h"
#include "cli/files/output_file.h"
#include "cli/files/suffix.h"
#include "cli/report.h"
#include "cli/text.h"
#include "cli/transfer_setup.h"
#include "os/process.h"

struct open_item {
    struct input_file input;
    struct output_file output;
};

struct run {
    const struct items *items;
    const struct options *options;
    struct console *console;
    struct transfer_setup setup;
    struct output_tree tree;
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
    return options->files.remove && !reads_part(options) && !options->salvage &&
           item->destination == DESTINATION_FILE && !item->is_descriptor &&
           item->status.kind == FILE_REGULAR;
}

static bool open_task(void *context, size_t index, struct task *task)
{
    struct run *run = context;
    const struct options *options = run->options;
    const struct item *item = &run->items->at[index];
    struct open_item *open = open_item_of(run, index);
    open->output = (struct output_file){
        .options = &options->files,
        .item = item,
        .source = &open->input,
        .sync = removes_input(options, item),
        .tree = &run->tree,
        .temporaries = run->temporaries,
        .slot = index % run->nopen,
    };
    task->is_raw = suffix_means_raw(&options->files, item->input);
    task->is_named = format_info(options->format)->is_unmarked ||
                     (item->input && format_info(format_of_path(item->input))->is_unmarked);
    task->is_shared_output = item->destination == DESTINATION_STDOUT;
    task->is_appended =
        task->is_shared_output && index && item[-1].destination == DESTINATION_STDOUT;

    task->has_failed = !input_file_open(&open->input, item->input, item->links, &task->error);
    if (task->has_failed)
        return false;
    /* What has gone into a stream cannot be taken back, so it had better be whole. */
    if (item->destination == DESTINATION_STDOUT || item->destination == DESTINATION_SPECIAL)
        input_file_allow_growth(&open->input);
    task->input = open->input.input;
    bool takes_anything =
        options->action == ACTION_COMPRESS || options->files.force || options->passes_through;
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

static const char *why_unchecked(const struct options *options, const struct task *task)
{
    if (!options->reader.check)
        return "--no-check skipped the checksums";
    if (task->totals.is_verified)
        return NULL;
    return task->totals.has_checksums && task->totals.format != FORMAT_MIXED
               ? "no checksum covers all that was read, so damage may go unseen"
               : "its format has no checksum, so damage may go unseen";
}

static void report_done(struct run *run, const struct item *item, const struct task *task,
                        const char *backend)
{
    struct success success = {
        .input = item->input,
        .output = item->destination == DESTINATION_STDOUT ? "-" : item->output,
        .backend = backend,
        .totals = task->totals,
        .in_nbytes = in_nbytes(run, &task->totals),
        .out_nbytes = task->out_nbytes,
        .unchecked = why_unchecked(run->options, task),
        .is_copy = task->is_copy,
        .is_salvage = run->options->salvage,
    };
    if (task->losses.count)
        report_losses(run->console, &success, &task->losses);
    else
        report_success(run->console, &success);
    run->done = tally_with(run, &task->totals);
}

static bool report_task(void *context, size_t index, const struct task *task)
{
    struct run *run = context;
    const struct item *item = &run->items->at[index];
    const struct output_file *output = &open_item_of(run, index)->output;
    const char *backend = transfer_setup_backend(&run->setup);
    if (!task->has_failed) {
        report_done(run, item, task, backend);
    } else if (!run->is_stopped) {
        report_failure(run->console, item->input,
                       output->is_to_blame ? output_file_name(output) : NULL,
                       text_error(&task->error).text);
        run->done.in_nbytes += item->status.nbytes;
        run->is_stopped = output->is_to_blame && item->destination == DESTINATION_STDOUT;
    }
    if (run->console->stdout_errno == EPIPE)
        os_die_of_closed_pipe();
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

void run_start_progress(const struct items *items, const struct options *options,
                        struct console *console, bool uses_stdout)
{
    bool is_unwanted = options->verbosity < 0 || (uses_stdout && os_is_terminal(OS_STDOUT));
    if (options->no_progress || console_is_json(console) || (is_unwanted && !options->progress))
        return;
    struct tally goal = {.nfiles = items->count};
    bool is_known = !reads_part(options);
    for (size_t i = 0; i < items->count; i++) {
        goal.in_nbytes += items->at[i].status.nbytes;
        is_known &= items->at[i].status.kind == FILE_REGULAR;
    }
    if (!is_known)
        goal.in_nbytes = 0;
    progress_start(&console->progress, goal, options->progress);
}

static void report_speed(const struct run *run, double seconds,
                         const struct transfer_statistics *statistics)
{
    if (!run->done.plain_nbytes || reads_part(run->options))
        return;
    console_print(run->console, MESSAGE_DETAIL, NULL, "%s in %.2f s, %.0f MB/s, threads: %zu",
                  text_size(run->done.plain_nbytes).text, seconds,
                  (double)run->done.plain_nbytes / seconds / 1e6, statistics->nthreads);
    struct ring_times times = statistics->times;
    if (times.working > 0)
        console_print(run->console, MESSAGE_DEBUG, NULL,
                      "CPU time: %.4f s reading, %.4f s coding, %.4f s storing, %.4f s writing",
                      times.reading, times.working - statistics->storing_seconds,
                      statistics->storing_seconds, times.writing);
}

static bool transfer_items(struct run *run, struct error *error)
{
    struct transfer_statistics statistics = {0};
    struct transfer_client client = {
        .context = run,
        .ntasks = run->items->count,
        .open = open_task,
        .close_input = close_input,
        .close_output = close_output,
        .progress = show_progress,
        .report = report_task,
        .statistics = &statistics,
    };
    double started = clock_seconds();
    run_start_progress(run->items, run->options, run->console,
                       any_goes_to(run->items, DESTINATION_STDOUT));
    if (!transfer_run(&run->setup.transfer, &client, error))
        return false;
    progress_erase(&run->console->progress);
    report_speed(run, clock_seconds() - started, &statistics);
    return true;
}

bool run_items(const struct items *items, const struct options *options, struct console *console,
               struct error *error)
{
    if (options->files.remove &&
        (reads_part(options) || options->files.to_stdout || options->salvage))
        console_print(console, MESSAGE_WARNING, NULL,
                      "--rm is ignored with -c, --range, --skip and --salvage");

    struct run run = {items, options, .console = console};
    if (!transfer_setup_open(&run.setup, options, console, error))
        return false;
    output_tree_init(&run.tree, options->files.output_dir);
    run.nopen = transfer_max_nopen(&run.setup.transfer, items->count);
    run.open = calloc(run.nopen, sizeof *run.open);
    bool writes_files = any_goes_to(items, DESTINATION_FILE);
    run.temporaries = writes_files ? temporaries_new(run.nopen) : NULL;
    bool ok = run.open && (run.temporaries || !writes_files) ? transfer_items(&run, error)
                                                             : error_no_memory(error);
    temporaries_free(run.temporaries);
    free(run.open);
    output_tree_release(&run.tree);
    transfer_setup_close(&run.setup);
    return ok;
}
