/* Compresses, decompresses, tests or converts the items of a run, as a queue of jobs. */
#include "cli/commands/commands.h"

#include <errno.h>
#include <stdlib.h>

#include "base/bytes.h"
#include "base/clock.h"
#include "cli/files/input_file.h"
#include "cli/files/output_file.h"
#include "cli/jobs.h"
#include "cli/report.h"
#include "cli/text.h"
#include "os/process.h"

struct open_item {
    struct input_file input;
    struct output_file output;
    struct file_job job;
};

struct file_run {
    const struct items *items;
    const struct options *options;
    struct console *console;
    struct jobs jobs;
    struct output_tree tree;
    struct temporaries *temporaries;
    size_t nopen;
    struct open_item *open; /* item n is at n % nopen */
    struct tally done;
    uint64_t storing_nanoseconds;
    bool is_stopped;
};

static struct open_item *open_item_of(const struct file_run *run, size_t index)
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

static struct job *open_job(void *context, size_t index)
{
    struct file_run *run = context;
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
    open->job = (struct file_job){.reader.job.has_failed = true};
    struct job *job = &open->job.reader.job;
    if (!input_file_open(&open->input, item->input, item->links, &job->error))
        return job;
    /* What has gone into a stream cannot be taken back, so it had better be whole. */
    if (item->destination == DESTINATION_STDOUT || item->destination == DESTINATION_SPECIAL)
        input_file_allow_growth(&open->input);
    bool takes_anything =
        options->action == ACTION_COMPRESS || options->files.force || options->passes_through;
    struct output output;
    if ((takes_anything || input_file_may_hold_tiles(&open->input, &job->error)) &&
        output_file_open(&open->output, &output, &job->error)) {
        job = jobs_start(&run->jobs, &open->job, open->input.input, jobs_hint(options, item->input),
                         output);
        job->shares_output = item->destination == DESTINATION_STDOUT;
        open->job.writer.container.is_appended =
            job->shares_output && index && item[-1].destination == DESTINATION_STDOUT;
        if (!job->has_failed)
            return job;
        output_file_discard(&open->output);
    }
    input_file_close(&open->input, &job->error);
    return job;
}

static bool close_input(void *context, size_t index, struct error *error)
{
    return input_file_close(&open_item_of(context, index)->input, error);
}

static bool close_output(void *context, size_t index, bool has_failed, struct error *error)
{
    const struct file_run *run = context;
    const struct item *item = &run->items->at[index];
    struct open_item *open = open_item_of(run, index);
    stream_writer_release(&open->job.writer); /* and so its scratch file */
    if (has_failed) {
        output_file_discard(&open->output);
        return false;
    }
    return output_file_keep(&open->output, error) &&
           (!removes_input(run->options, item) ||
            input_file_remove(&open->input, item->input, error));
}

static uint64_t in_nbytes(const struct file_run *run, const struct reader_totals *totals)
{
    return run->options->action == ACTION_COMPRESS ? totals->plain_nbytes
                                                   : totals->compressed_nbytes;
}

static struct tally tally_with(const struct file_run *run, const struct reader_totals *totals)
{
    struct tally tally = run->done;
    tally.in_nbytes += in_nbytes(run, totals);
    tally.plain_nbytes += totals->plain_nbytes;
    tally.compressed_nbytes += totals->compressed_nbytes;
    return tally;
}

static void show_progress(void *context, const struct reader_totals *totals)
{
    const struct file_run *run = context;
    progress_update(&run->console->progress, tally_with(run, totals));
}

static const char *why_unchecked(const struct options *options, const struct reader_totals *totals)
{
    if (!options->reader.check)
        return CAUSE_NO_CHECK;
    if (totals->is_verified)
        return NULL;
    return totals->has_checksums && totals->format != FORMAT_MIXED
               ? "no checksum covers all that was read, so damage may go unseen"
               : "its format has no checksum, so damage may go unseen";
}

static void report_done(struct file_run *run, const struct item *item, const struct file_job *file,
                        const struct reader_totals *totals)
{
    struct success success = {
        .input = item->input,
        .output = item->destination == DESTINATION_STDOUT ? "-" : item->output,
        .backend = jobs_backend_name(&run->jobs),
        .totals = *totals,
        .in_nbytes = in_nbytes(run, totals),
        .out_nbytes = file_job_out_nbytes(file),
        .unchecked = why_unchecked(run->options, totals),
        .is_copy = file->reader.is_copy,
        .is_salvage = run->options->salvage,
    };
    if (file->reader.losses.count)
        report_losses(run->console, &success, &file->reader.losses);
    else
        report_success(run->console, &success);
    run->done = tally_with(run, totals);
}

static bool report_job(void *context, size_t index, const struct job *job)
{
    struct file_run *run = context;
    const struct item *item = &run->items->at[index];
    struct open_item *open = open_item_of(run, index);
    const struct output_file *output = &open->output;
    if (!job->has_failed) {
        report_done(run, item, &open->job, &job->totals);
    } else if (!run->is_stopped) {
        report_failure(run->console, item->input,
                       output->is_to_blame ? output_file_name(output) : NULL,
                       text_error(&job->error).text);
        run->done.in_nbytes += item->status.nbytes;
        run->is_stopped = output->is_to_blame && item->destination == DESTINATION_STDOUT;
    }
    run->storing_nanoseconds += open->job.reader.storing_nanoseconds;
    file_job_release(&open->job);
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

static void report_speed(const struct file_run *run, double seconds, struct ring_times times)
{
    if (!run->done.plain_nbytes || reads_part(run->options))
        return;
    console_print(run->console, MESSAGE_DETAIL, NULL, "%s in %.2f s, %.0f MB/s, threads: %zu",
                  text_size(run->done.plain_nbytes).text, seconds,
                  (double)run->done.plain_nbytes / seconds / 1e6, pool_nworkers(run->jobs.pool));
    double storing = 1e-9 * (double)run->storing_nanoseconds;
    if (times.working > 0)
        console_print(run->console, MESSAGE_DEBUG, NULL,
                      "CPU time: %.4f s reading, %.4f s coding, %.4f s storing, %.4f s writing",
                      times.reading, times.working - storing, storing, times.writing);
}

static bool run_jobs(struct file_run *run, struct error *error)
{
    bool writes_files = any_goes_to(run->items, DESTINATION_FILE);
    run->nopen = pool_max_nopen(run->jobs.pool, run->items->count);
    run->open = calloc(run->nopen, sizeof *run->open);
    run->temporaries = writes_files ? temporaries_new(run->nopen) : NULL;
    if (!run->open || (writes_files && !run->temporaries))
        return error_no_memory(error);

    struct job_queue queue = {
        .context = run,
        .njobs = run->items->count,
        .open = open_job,
        .close_input = close_input,
        .close_output = close_output,
        .progress = show_progress,
        .report = report_job,
    };
    double started = clock_seconds();
    run_start_progress(run->items, run->options, run->console,
                       any_goes_to(run->items, DESTINATION_STDOUT));
    struct ring_times times = pool_run_all(run->jobs.pool, &queue);
    progress_erase(&run->console->progress);
    report_speed(run, clock_seconds() - started, times);
    return true;
}

bool run_items(const struct items *items, const struct options *options, struct console *console,
               struct error *error)
{
    if (options->files.remove &&
        (reads_part(options) || options->files.to_stdout || options->salvage))
        console_print(console, MESSAGE_WARNING, NULL,
                      "--rm is ignored with -c, --range, --skip and --salvage");

    struct file_run run = {items, options, .console = console};
    output_tree_init(&run.tree, options->files.output_dir);
    bool ok = jobs_open(&run.jobs, options, items->count, console, error) && run_jobs(&run, error);
    temporaries_free(run.temporaries);
    free(run.open);
    output_tree_release(&run.tree);
    jobs_close(&run.jobs);
    return ok;
}
