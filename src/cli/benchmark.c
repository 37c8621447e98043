#include "cli/benchmark.h"

#include <stdlib.h>
#include <string.h>

#include "backend/backend.h"
#include "base/bytes.h"
#include "base/clock.h"
#include "benchmark/trial.h"
#include "cli/benchmark_table.h"
#include "cli/report.h"
#include "os/cpu.h"
#include "os/process.h"

#define MIN_SAMPLE_SECONDS 0.02
#define COMPRESSION_SECONDS 1.0 /* no further round starts after these */
#define DECODING_SECONDS 10.0

enum {
    MIN_NROUNDS = 3,
    MAX_NPASSES = 100000,
};

static void add_row(struct results *results, struct row row)
{
    row.npasses = 1;
    results->rows[results->nrows++] = row;
}

static void add_cpu_rows(struct results *results, const struct options *options)
{
    for (enum simd simd = SIMD_NONE; simd <= SIMD_NEON; simd++) {
        if (!simd_is_available(simd) || (options->reader.simd && options->reader.simd != simd))
            continue;
        if (!options->nthreads && results->nthreads > 1)
            add_row(results, (struct row){ROW_CPU, .nthreads = 1, .simd = simd});
        add_row(results, (struct row){ROW_CPU, .nthreads = results->nthreads, .simd = simd});
    }
}

static void add_gpu_rows(struct results *results, const struct options *options)
{
    for (enum gpu_method method = 0; method < GPU_NMETHODS; method++) {
        if (options->method != GPU_FIRST_THAT_WORKS && options->method != method)
            continue;
        for (int indirect = options->indirect; indirect <= 1; indirect++)
            for (size_t i = 0; i < max_u64(options->batches.count, 1); i++)
                add_row(results, (struct row){ROW_GPU, .gpu = {method, options->device, indirect,
                                                               options->batches.values[i], true}});
    }
}

static void choose_rows(struct results *results, const struct options *options)
{
    results->nrows = 0;
    if (options->use_cpu)
        add_cpu_rows(results, options);
    if (options->use_gpu)
        add_gpu_rows(results, options);
    size_t nthreads = max_u64(options->nthreads, 1);
    add_row(results, (struct row){ROW_LIBDEFLATE, .nthreads = nthreads});
    add_row(results, (struct row){ROW_MEMCPY, .nthreads = nthreads});
}

static bool compress(struct arena *arena, struct results *results, struct error *error)
{
    const struct workload *workload = arena->workload;
    double started = clock_seconds(), seconds;
    results->compression = (struct samples){0};
    do {
        if (!packed_fill(&arena->gdeflate, workload, PACKING_GDEFLATE, (int)results->level,
                         results->nthreads, &seconds, error))
            return false;
        if (workload->ngiven == workload->ntiles)
            break;
        samples_add(&results->compression, seconds);
    } while (results->compression.count < MAX_NROUNDS &&
             clock_seconds() - started < COMPRESSION_SECONDS);
    results->compressed_nbytes = arena->gdeflate.nbytes;
    return packed_fill(&arena->deflate, workload, PACKING_DEFLATE, (int)results->level,
                       results->nthreads, &seconds, error);
}

static bool take_sample(const struct arena *arena, struct results *results, struct row *row,
                        double seconds[NPHASES])
{
    if (row->state != ROW_MEASURED)
        return false;
    if (row->kind == ROW_GPU ? trial_on_gpu(arena, row, results, seconds, &row->reason)
                             : trial_on_cpu(arena, row, seconds, &row->reason))
        return true;
    if (row->state == ROW_MEASURED)
        row->state = ROW_FAILED;
    memset(row->phases, 0, sizeof row->phases);
    return false;
}

/* Also finds how many passes make a sample long enough to hide the start of its threads. */
static void warm_up(const struct arena *arena, struct results *results, struct row *row)
{
    double seconds[NPHASES];
    while (take_sample(arena, results, row, seconds) && row->npasses < MAX_NPASSES &&
           seconds[PHASE_END_TO_END] * (double)row->npasses < MIN_SAMPLE_SECONDS / 2)
        row->npasses = (size_t)(MIN_SAMPLE_SECONDS / (seconds[PHASE_END_TO_END] + 1e-8)) + 1;
}

static void say_round(const struct options *options, const char *text)
{
    if (!options->no_progress && options->verbosity >= 0 && os_terminal_ncolumns(OS_STDERR)) {
        fprintf(stderr, "\r%-24s\r", text);
        fflush(stderr);
    }
}

/* Rows take turns, so that a slow spell on the machine falls on all of them. */
static void run_rounds(const struct arena *arena, struct results *results,
                       const struct options *options)
{
    say_round(options, "warming up");
    for (size_t i = 0; i < results->nrows; i++)
        warm_up(arena, results, &results->rows[i]);

    double deadline = clock_seconds() + DECODING_SECONDS;
    for (int round = 0; round < MAX_NROUNDS && (round < MIN_NROUNDS || clock_seconds() < deadline);
         round++) {
        char text[32];
        snprintf(text, sizeof text, "round %d of at most %d", round + 1, MAX_NROUNDS);
        say_round(options, text);
        for (size_t i = 0; i < results->nrows; i++) {
            double seconds[NPHASES] = {0};
            if (!take_sample(arena, results, &results->rows[i], seconds))
                continue;
            for (int phase = 0; phase < NPHASES; phase++)
                if (phase != PHASE_DEVICE || seconds[phase] > 0)
                    samples_add(&results->rows[i].phases[phase], seconds[phase]);
        }
    }
    say_round(options, "");
}

/* A missing backend is an error only if it was asked for. */
static void judge(const struct results *results, const struct options *options,
                  struct console *console)
{
    const struct row *missing = NULL;
    for (size_t i = 0; i < results->nrows; i++) {
        const struct row *row = &results->rows[i];
        if (row->state == ROW_FAILED)
            console_print(console, MESSAGE_ERROR, NULL, "a decoder failed: %s", row->reason.text);
        if (row->state == ROW_MISSING)
            missing = row;
    }
    if (missing && !results->has_device && (!options->use_cpu || options->device))
        console_print(console, MESSAGE_ERROR, NULL, "%s", missing->reason.text);
}

static bool run_levels(struct arena *arena, struct results *results, const struct options *options,
                       struct console *console, struct error *error)
{
    const struct workload *workload = arena->workload;
    results->workload = workload;
    results->nthreads = options_nthreads(options);
    os_cpu_name(results->cpu, sizeof results->cpu);

    size_t nlevels = workload->ngiven < workload->ntiles ? options->levels.count : 1;
    for (size_t i = 0; i < nlevels; i++) {
        results->level = options->levels.values[i];
        say_round(options, "compressing");
        if (!compress(arena, results, error))
            return false;
        choose_rows(results, options);
        run_rounds(arena, results, options);
        if (options->json)
            table_write_json(results);
        else
            table_print(results, i == 0);
        if (!console_flush_stdout(console))
            break;
        judge(results, options, console);
    }
    return true;
}

static bool run_workload(const struct workload *workload, const struct options *options,
                         struct console *console, struct error *error)
{
    struct arena arena = {workload, .output = malloc(workload->plain.nbytes)};
    struct results *results = calloc(1, sizeof *results);
    bool ok = arena.output && results ? run_levels(&arena, results, options, console, error)
                                      : error_no_memory(error);
    free(results);
    free(arena.output);
    packed_release(&arena.gdeflate);
    packed_release(&arena.deflate);
    return ok;
}

bool benchmark_items(const struct items *items, const struct options *options,
                     struct console *console, struct error *error)
{
    struct workload workload = {0};
    for (size_t i = 0; i < items->count; i++) {
        const char *input = items->at[i].input;
        struct error cause = {.text = "-b needs files to measure, and reads no terminal"};
        if ((!input && os_is_terminal(OS_STDIN)) ||
            !workload_add(&workload, input, options, &cause))
            report_failure(console, input, NULL, cause.text);
    }
    bool ok = workload.ntiles ? run_workload(&workload, options, console, error)
                              : error_set(error, "there is no data to measure");
    workload_release(&workload);
    return ok;
}
