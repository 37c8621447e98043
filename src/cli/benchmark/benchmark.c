#include "cli/benchmark/benchmark.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/bytes.h"
#include "base/clock.h"
#include "cli/benchmark/rows.h"
#include "cli/benchmark/trial.h"
#include "cli/benchmark/verdict.h"
#include "os/cpu.h"

/* A GPU takes tenths of a second to raise its clocks, and lowers them while the CPU has its turn.
 */
#define GPU_WARM_UP_SECONDS 0.3
#define GPU_SAMPLE_SECONDS 0.1
#define CPU_SAMPLE_SECONDS 0.02

#define COMPRESSION_SECONDS 1.0 /* no further round starts after these */
#define DECODING_SECONDS 10.0

enum {
    MIN_NROUNDS = 3,
    MAX_NPASSES = 100000,
};

struct benchmark {
    const struct benchmark_options *options;
    struct arena arena;
    struct rig rig;
};

static void say(const struct benchmark *benchmark, const char *text)
{
    benchmark->options->say(benchmark->options->context, text);
}

struct benchmark *benchmark_new(const struct workload *workload,
                                const struct benchmark_options *options, struct error *error)
{
    struct benchmark *benchmark = calloc(1, sizeof *benchmark);
    if (!benchmark || !(benchmark->arena.output = malloc(workload->plain.nbytes))) {
        free(benchmark);
        (void)error_no_memory(error);
        return NULL;
    }
    benchmark->options = options;
    benchmark->arena.workload = workload;
    if (options->use_gpu) {
        say(benchmark, "starting Vulkan");
        rig_open(&benchmark->rig, &options->gpu);
    }
    return benchmark;
}

void benchmark_free(struct benchmark *benchmark)
{
    if (!benchmark)
        return;
    rig_close(&benchmark->rig);
    free(benchmark->arena.output);
    batch_release(&benchmark->arena.gdeflate);
    batch_release(&benchmark->arena.deflate);
    free(benchmark);
}

static bool compress(struct benchmark *benchmark, struct results *results, struct error *error)
{
    struct arena *arena = &benchmark->arena;
    const struct workload *workload = arena->workload;
    struct backend encoding = {
        .simd = benchmark->options->simd,
        .level = (int)results->level,
        .filter = benchmark->options->filter,
    };
    double started = clock_seconds(), seconds;
    do {
        if (!packed_fill(&arena->gdeflate, workload, PACKING_GDEFLATE, &encoding, results->nthreads,
                         &seconds, error))
            return false;
        if (workload->ngiven == workload->ntiles)
            break;
        samples_add(&results->compression, seconds);
    } while (results->compression.count < MAX_NROUNDS &&
             clock_seconds() - started < COMPRESSION_SECONDS);
    results->compressed_nbytes = arena->gdeflate.compressed_nbytes;
    for (size_t i = 0; i < workload->ntiles; i++)
        results->nfiltered += arena->gdeflate.origins[i].filter != FILTER_NONE;
    return packed_fill(&arena->deflate, workload, PACKING_DEFLATE, &encoding, results->nthreads,
                       &seconds, error);
}

static bool try_row(struct benchmark *benchmark, struct row *row, double warm_up_seconds,
                    struct timing *timing)
{
    *timing = (struct timing){0};
    if (row->kind == ROW_GPU ? trial_on_gpu(&benchmark->arena, &benchmark->rig, row,
                                            warm_up_seconds, timing, &row->reason)
                             : trial_on_cpu(&benchmark->arena, row, timing, &row->reason))
        return true;
    row->state = ROW_FAILED;
    memset(row->phases, 0, sizeof row->phases);
    return false;
}

/* A trial that is too short to hide the start of its threads is repeated with more passes. */
static void sample_row(struct benchmark *benchmark, struct row *row, double warm_up_seconds,
                       double wanted_seconds)
{
    struct timing timing;
    while (try_row(benchmark, row, warm_up_seconds, &timing)) {
        if (timing.elapsed >= wanted_seconds / 2 || row->npasses == MAX_NPASSES) {
            for (int phase = 0; phase < PHASE_STARTUP; phase++)
                if (phase != PHASE_DEVICE || timing.phases[phase] > 0)
                    samples_add(&row->phases[phase], timing.phases[phase]);
            return;
        }
        double npasses = (double)row->npasses * wanted_seconds / (timing.elapsed + 1e-8);
        row->npasses = min_u64((uint64_t)npasses + 1, MAX_NPASSES);
        warm_up_seconds = 0;
    }
}

/* Backwards, so that a GPU warms up on its largest batch. */
static void run_round(struct benchmark *benchmark, struct results *results)
{
    bool is_cold = true;
    for (struct row *row = results->rows + results->nrows; row-- > results->rows;) {
        if (row->state != ROW_MEASURED)
            continue;
        bool has_clocks = row->kind == ROW_GPU && !results->device.is_software;
        sample_row(benchmark, row, has_clocks && is_cold ? GPU_WARM_UP_SECONDS : 0,
                   has_clocks ? GPU_SAMPLE_SECONDS : CPU_SAMPLE_SECONDS);
        is_cold &= !has_clocks;
    }
}

/* Rows take turns, so that a slow spell on the machine falls on all of them. */
static void run_rounds(struct benchmark *benchmark, struct results *results)
{
    double deadline = clock_seconds() + DECODING_SECONDS;
    for (int round = 0; round < MAX_NROUNDS && (round < MIN_NROUNDS || clock_seconds() < deadline);
         round++) {
        char text[32];
        snprintf(text, sizeof text, "round %d of at most %d", round + 1, MAX_NROUNDS);
        say(benchmark, text);
        run_round(benchmark, results);
    }
}

bool benchmark_run(struct benchmark *benchmark, unsigned level, struct results *results,
                   struct error *error)
{
    memset(results, 0, sizeof *results);
    results->workload = benchmark->arena.workload;
    results->level = level;
    results->nthreads = benchmark->options->nthreads;
    os_cpu_name(results->cpu, sizeof results->cpu);

    say(benchmark, "compressing");
    bool ok = compress(benchmark, results, error);
    if (ok) {
        rows_choose(results, benchmark->options, &benchmark->rig);
        run_rounds(benchmark, results);
        verdict_reach(results);
    }
    say(benchmark, "");
    return ok;
}
