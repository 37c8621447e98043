/* -b: loads the files, runs the benchmark at each level, and shows its results. */
#include "cli/commands/commands.h"

#include <stdlib.h>

#include "cli/benchmark/benchmark.h"
#include "cli/benchmark/report.h"
#include "cli/commands/benchmark_plot_file.h"
#include "cli/files/file_options.h"
#include "cli/files/input_file.h"
#include "cli/report.h"
#include "cli/text.h"
#include "os/process.h"

_Static_assert((int)MAX_LIST_NVALUES <= (int)MAX_NBATCHES, "each size of --batch has its rows");

struct session {
    const struct options *options;
    struct console *console;
    struct workload workload;
    const char *first_name;
    struct results *levels;
    size_t nlevels; /* that have been measured */
};

static bool add_file(struct session *session, const char *path, struct error *error)
{
    const struct options *options = session->options;
    if (!path && os_is_terminal(OS_STDIN))
        return error_set(error, "-b needs files to measure, and reads no terminal");
    enum workload_hint hint = HINT_NONE;
    if (suffix_means_raw(&options->files, path))
        hint = HINT_RAW;
    else if (path && suffix_known_length(&options->files, path))
        hint = HINT_COMPRESSED;

    struct buffer file = {0};
    bool ok = input_file_load(path, WORKLOAD_MAX_NBYTES, &file, error) &&
              workload_add(&session->workload, &file, hint, &options->reader, error);
    buffer_release(&file);
    if (ok && !session->first_name)
        session->first_name = report_name(path);
    return ok;
}

static void say(const void *context, const char *text)
{
    const struct options *options = context;
    if (!options->no_progress && options->verbosity >= 0 && os_terminal_ncolumns(OS_STDERR)) {
        fprintf(stderr, "\r%-24s\r", text);
        fflush(stderr);
    }
}

/* A missing backend is an error only if it was asked for, and no other could stand in. */
static void report_errors(const struct session *session, const struct results *results)
{
    const struct options *options = session->options;
    const struct row *missing = NULL;
    for (const struct row *row = results->rows; row < results->rows + results->nrows; row++) {
        if (row->state == ROW_FAILED)
            console_print(session->console, MESSAGE_ERROR, words_backend(row),
                          "a decoder failed: %s", row->reason.text);
        if (row->state == ROW_MISSING)
            missing = row;
    }
    for (const struct load *load = results->loads; load < results->loads + NWAYS; load++)
        if (load->row.state == ROW_FAILED)
            console_print(session->console, MESSAGE_ERROR, words_backend(&load->row),
                          "loading failed: %s", load->row.reason.text);
    if (missing && !results->has_device && (!options->use_cpu || options->device || options->width))
        console_print(session->console, MESSAGE_ERROR, words_backend(missing), "%s",
                      missing->reason.text);
}

static struct benchmark_options benchmark_options_of(const struct options *options)
{
    return (struct benchmark_options){
        .nthreads = options_nthreads(options),
        .has_own_nthreads = options->nthreads,
        .simd = options->reader.simd,
        .filter = options->filter,
        .is_cpu_baseline = !options->use_cpu,
        .use_gpu = options->use_gpu,
        .gpu = {options->method, options->device, options->indirect, .width = options->width},
        .batches = options->batches.values,
        .nbatches = options->batches.count,
        .say = say,
        .context = options,
    };
}

static bool run_levels(struct session *session, struct error *error)
{
    const struct options *options = session->options;
    const struct workload *workload = &session->workload;
    size_t nlevels = workload->ngiven < workload->ntiles ? options->levels.count : 1;
    session->levels = calloc(nlevels, sizeof *session->levels);
    if (!session->levels)
        return error_no_memory(error);

    struct benchmark_options settings = benchmark_options_of(options);
    struct benchmark *benchmark = benchmark_new(workload, &settings, error);
    bool ok = benchmark;
    for (size_t i = 0; ok && i < nlevels; i++) {
        struct results *results = &session->levels[i];
        ok = benchmark_run(benchmark, options->levels.values[i], results, error);
        if (!ok)
            break;
        session->nlevels++;
        if (options->json)
            benchmark_write_json(results);
        else
            benchmark_print_table(results, i == 0);
        if (!console_flush_stdout(session->console))
            break;
        report_errors(session, results);
    }
    benchmark_free(benchmark);
    return ok;
}

static bool blame_plot(const struct options *options, struct error *error)
{
    error_prefix(error, "%s", options->plot);
    return false;
}

static bool run_and_plot(struct session *session, const struct items *items, struct error *error)
{
    const struct options *options = session->options;
    struct plot_file plot = {0};
    struct buffer svg = {0};
    bool ok = (plot_file_open(&plot, options->plot, options->files.force, items, error) ||
               blame_plot(options, error)) &&
              run_levels(session, error) &&
              plot_draw(&svg, session->levels, session->nlevels, session->first_name, error) &&
              (plot_file_finish(&plot, &svg, error) || blame_plot(options, error));
    buffer_release(&svg);
    plot_file_release(&plot);
    return ok;
}

bool benchmark_items(const struct items *items, const struct options *options,
                     struct console *console, struct error *error)
{
    struct session session = {.options = options, .console = console};
    for (size_t i = 0; i < items->count; i++) {
        struct error cause;
        if (!add_file(&session, items->at[i].input, &cause))
            report_failure(console, items->at[i].input, NULL, text_error(&cause).text);
    }
    bool ok = (session.workload.ntiles || error_set(error, "there is no data to measure")) &&
              (options->plot ? run_and_plot(&session, items, error) : run_levels(&session, error));
    free(session.levels);
    workload_release(&session.workload);
    return ok;
}
