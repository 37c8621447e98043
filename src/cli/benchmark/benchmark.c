#include "cli/benchmark/benchmark.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/bytes.h"
#include "base/clock.h"
#include "cli/benchmark/sample.h"
#include "os/cpu.h"

/* A GPU takes tenths of a second to raise its clocks, and lowers them in the CPU's turn. */
#define GPU_WARM_UP_SECONDS 0.3
#define GPU_SAMPLE_SECONDS 0.1
#define CPU_SAMPLE_SECONDS 0.02

#define COMPRESSION_SECONDS 1.0 /* no further round starts after these */
#define DECODING_SECONDS 10.0

enum {
    MIN_NROUNDS = 3,
    MAX_NPASSES = 100000,

    SWEEP_FACTOR = 4,
    MAX_SWEEP_NTILES = 4096,

    /* A sweep's small batches would take minutes over a large workload, so each size is timed on
     * this many, spread evenly through it. */
    MAX_SWEEP_NBATCHES = 64,

    UPLOAD_NTILES = 64, /* at most, in a batch that the CPU decodes and then uploads */
};

/* One Vulkan instance, and the device opened once for each method. Zeroed, it has nothing open. */
struct gpus {
    struct gpu_instance *instance;
    struct {
        struct gpu *gpu;
        struct error why_not;   /* if it is NULL, and was wanted */
        double startup_seconds; /* of Vulkan, the device, and the method with its self-test */
        struct gpu_info info;   /* as it was opened, with the default batch */
    } methods[GPU_NMETHODS];
};

static bool is_wanted(const struct gpu_options *options, enum gpu_method method)
{
    return options->method == GPU_FIRST_THAT_WORKS || options->method == method;
}

static void open_gpus(struct gpus *gpus, const struct gpu_options *options)
{
    double started = clock_seconds();
    struct error why_not = {0};
    size_t index = 0;
    gpus->instance = gpu_instance_new(options->method != GPU_COMPUTE, &why_not);
    bool is_found =
        gpus->instance && gpu_instance_find(gpus->instance, options->device, &index, &why_not);
    double instance_seconds = clock_seconds() - started;

    for (enum gpu_method method = 0; method < GPU_NMETHODS; method++) {
        gpus->methods[method].why_not = why_not;
        if (!is_found || !is_wanted(options, method))
            continue;
        struct gpu_options own = {method, .indirect = options->indirect, .timed = true,
                                  .width = options->width};
        started = clock_seconds();
        struct gpu *gpu = gpu_open_on(gpus->instance, index, &own, &gpus->methods[method].why_not);
        gpus->methods[method].gpu = gpu;
        gpus->methods[method].startup_seconds = instance_seconds + clock_seconds() - started;
        if (gpu)
            gpus->methods[method].info = *gpu_get_info(gpu);
    }
}

static void close_gpus(struct gpus *gpus)
{
    for (enum gpu_method method = 0; method < GPU_NMETHODS; method++)
        gpu_close(gpus->methods[method].gpu);
    gpu_instance_free(gpus->instance);
}

/* ---- Which decoders are timed, and at which batch sizes ---- */

static struct row *add_row(struct results *results, struct row row)
{
    row.npasses = 1;
    results->rows[results->nrows] = row;
    return &results->rows[results->nrows++];
}

static void add_cpu_rows(struct results *results, const struct benchmark_options *options)
{
    enum simd only = options->is_cpu_baseline && !options->simd ? simd_best() : options->simd;
    for (enum simd simd = SIMD_NONE; simd <= SIMD_NEON; simd++) {
        if (!simd_is_available(simd) || (only && only != simd))
            continue;
        if (!options->has_own_nthreads && !options->is_cpu_baseline && options->nthreads > 1)
            add_row(results, (struct row){ROW_CPU, .nthreads = 1, .simd = simd});
        add_row(results, (struct row){ROW_CPU, .nthreads = options->nthreads, .simd = simd});
    }
}

static void add_gpu_row(struct results *results, const struct gpus *gpus, struct row row)
{
    struct gpu *gpu = gpus->methods[row.method].gpu;
    row.kind = ROW_GPU;
    row.reason = gpus->methods[row.method].why_not;
    if (!gpu || !gpu_reshape(gpu, row.is_indirect, row.asked_ntiles, &row.reason)) {
        row.state = ROW_MISSING;
        add_row(results, row);
        return;
    }
    const struct gpu_info *info = gpu_get_info(gpu);
    size_t ntiles = results_ntiles(results);
    row.width = info->shader_width;
    row.batch_ntiles = min_u64(row.asked_ntiles, ntiles);
    row.nbatches = min_u64(row.nbatches, divide_up(ntiles, row.batch_ntiles));
    row.nthreads = min_u64(row.nbatches, gpu_nthreads(info, results->nthreads));
    samples_add(&row.phases[PHASE_STARTUP], gpus->methods[row.method].startup_seconds);
    add_row(results, row);

    results->has_device = true;
    results->device = info->device;
    results->default_batch_ntiles = gpus->methods[row.method].info.limits.ntiles;
}

static void add_sweep(struct results *results, const struct gpus *gpus, struct row row,
                      bool is_only_largest)
{
    const struct gpu *gpu = gpus->methods[row.method].gpu;
    size_t largest = gpu ? min_u64(gpu_get_info(gpu)->max_batch_ntiles, MAX_SWEEP_NTILES) : 0;
    largest = min_u64(largest, results_ntiles(results));
    row.nbatches = MAX_SWEEP_NBATCHES;
    /* A size that is close to the largest would tell nothing more. */
    for (size_t ntiles = 1; !is_only_largest && 3 * ntiles <= 2 * largest; ntiles *= SWEEP_FACTOR) {
        row.asked_ntiles = ntiles;
        add_gpu_row(results, gpus, row);
    }
    row.asked_ntiles = largest;
    add_gpu_row(results, gpus, row);
}

static void add_gpu_rows(struct results *results, const struct benchmark_options *options,
                         const struct gpus *gpus, enum gpu_method method)
{
    for (int is_indirect = options->gpu.indirect; is_indirect <= 1; is_indirect++) {
        struct row row = {.method = method, .is_indirect = is_indirect, .nbatches = SIZE_MAX};
        /* The indirect commands differ too little to be swept as well. */
        if (!options->nbatches)
            add_sweep(results, gpus, row, is_indirect && !options->gpu.indirect);
        for (size_t i = 0; i < options->nbatches; i++) {
            row.asked_ntiles = options->batches[i];
            add_gpu_row(results, gpus, row);
        }
    }
}

/* By the last method that has rows, which is the shader unless another was named. Batches are small
 * enough to overlap on the GPU, or to keep all the CPU's threads busy. */
static void choose_loads(struct results *results, const struct gpus *gpus, enum way way)
{
    struct row *chosen = &results->loads[way].row;
    chosen->state = ROW_MISSING;
    for (const struct row *row = results->rows; row < results->rows + results->nrows; row++)
        if (row->kind == ROW_GPU && row->state == ROW_MEASURED &&
            (chosen->state == ROW_MISSING || chosen->method != row->method))
            *chosen = *row;
    if (chosen->state == ROW_MISSING)
        return;
    const struct gpu_info *info = &gpus->methods[chosen->method].info;
    size_t ntiles = results_ntiles(results);
    size_t nthreads = way == WAY_GPU ? gpu_nthreads(info, results->nthreads) : results->nthreads;
    chosen->batch_ntiles = way == WAY_GPU ? divide_up(ntiles, GPU_NSUBMISSIONS)
                                          : min_u64(divide_up(ntiles, nthreads), UPLOAD_NTILES);
    chosen->batch_ntiles = min_u64(chosen->batch_ntiles, info->limits.ntiles);
    chosen->nbatches = divide_up(ntiles, chosen->batch_ntiles);
    chosen->nthreads = min_u64(min_u64(nthreads, GPU_MAX_NSLOTS), chosen->nbatches);
}

/* Also describes the device, if any method has opened it. */
static void choose_rows(struct results *results, const struct benchmark_options *options,
                        const struct gpus *gpus)
{
    add_cpu_rows(results, options);
    for (enum gpu_method method = 0; options->use_gpu && method < GPU_NMETHODS; method++)
        if (is_wanted(&options->gpu, method))
            add_gpu_rows(results, options, gpus, method);
    for (enum way way = 0; way < NWAYS; way++)
        choose_loads(results, gpus, way);
    size_t nthreads = options->has_own_nthreads ? options->nthreads : 1;
    add_row(results, (struct row){ROW_LIBDEFLATE, .nthreads = nthreads});
    add_row(results, (struct row){ROW_MEMCPY, .nthreads = nthreads});
}

/* ---- GPU or CPU? The best of each, for each use ---- */

static double seconds_of(const struct row *row, enum phase phase)
{
    return samples_median(&row->phases[phase]);
}

static const struct row *fastest(const struct results *results, enum row_kind kind,
                                 enum phase phase)
{
    const struct row *best = NULL;
    for (const struct row *row = results->rows; row < results->rows + results->nrows; row++)
        if (row->kind == kind && row->phases[phase].count &&
            (!best || seconds_of(row, phase) < seconds_of(best, phase)))
            best = row;
    return best;
}

/* Whether nearly every sample of `fast` beats nearly every one of `slow`. Of five or more, one may
 * be an accident. */
static bool are_apart(const struct samples *fast, const struct samples *slow)
{
    return fast->values[fast->count - 1 - (fast->count >= 5)] < slow->values[slow->count >= 5];
}

static size_t least_winning_batch(const struct results *results, enum gpu_method method,
                                  enum phase phase, double cpu_seconds)
{
    size_t least = 0;
    for (const struct row *row = results->rows; row < results->rows + results->nrows; row++)
        if (row->kind == ROW_GPU && row->method == method && row->phases[phase].count &&
            seconds_of(row, phase) < cpu_seconds && (!least || row->batch_ntiles < least))
            least = row->batch_ntiles;
    return least;
}

static struct verdict judge(const struct results *results, enum phase phase)
{
    const struct row *row = fastest(results, ROW_GPU, phase);
    if (!row || !results->baseline)
        return (struct verdict){0};
    const struct samples *gpu = &row->phases[phase];
    const struct samples *cpu = &results->baseline->phases[PHASE_END_TO_END];
    double ratio = samples_median(cpu) / samples_median(gpu);
    bool is_gpu_faster = ratio > 1;
    return (struct verdict){
        .row = row,
        .is_gpu_faster = is_gpu_faster,
        .factor = is_gpu_faster ? ratio : 1 / ratio,
        .from_ntiles = least_winning_batch(results, row->method, phase, samples_median(cpu)),
        .is_too_noisy = !(is_gpu_faster ? are_apart(gpu, cpu) : are_apart(cpu, gpu)),
    };
}

void verdict_reach(struct results *results)
{
    results->baseline = fastest(results, ROW_CPU, PHASE_END_TO_END);
    for (enum use use = 0; use < NUSES; use++)
        results->verdicts[use] = judge(results, phase_of_use(use));
    results->is_data_too_small = results->workload->ntiles < results->default_batch_ntiles;
}

/* ---- Measuring ---- */

struct benchmark {
    const struct benchmark_options *options;
    struct arena arena;
    struct gpus gpus;
};

static void say(const struct benchmark *benchmark, const char *text)
{
    benchmark->options->say(benchmark->options->context, text);
}

/* With fewer tiles than its default batch, a device would show only its latency. */
static size_t count_repeats(const struct workload *workload, const struct gpus *gpus)
{
    size_t ntiles = 1;
    for (enum gpu_method method = 0; method < GPU_NMETHODS; method++)
        ntiles = max_u64(ntiles, gpus->methods[method].info.limits.ntiles);
    return divide_up(ntiles, workload->ntiles);
}

struct benchmark *benchmark_new(const struct workload *workload,
                                const struct benchmark_options *options, struct error *error)
{
    struct benchmark *benchmark = calloc(1, sizeof *benchmark);
    if (!benchmark) {
        (void)error_no_memory(error);
        return NULL;
    }
    benchmark->options = options;
    benchmark->arena.workload = workload;
    if (options->use_gpu) {
        say(benchmark, "starting Vulkan");
        open_gpus(&benchmark->gpus, &options->gpu);
    }
    struct arena *arena = &benchmark->arena;
    arena->nrepeats = count_repeats(workload, &benchmark->gpus);
    arena->output = malloc(arena->nrepeats * workload->plain.nbytes);
    if (arena->output)
        return benchmark;
    benchmark_free(benchmark);
    (void)error_no_memory(error);
    return NULL;
}

void benchmark_free(struct benchmark *benchmark)
{
    if (!benchmark)
        return;
    close_gpus(&benchmark->gpus);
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
        if (!packed_fill(&arena->gdeflate, workload, arena->nrepeats, PACKING_GDEFLATE, &encoding,
                         results->nthreads, &seconds, error))
            return false;
        if (workload->ngiven == workload->ntiles)
            break;
        samples_add(&results->compression, seconds);
    } while (results->compression.count < MAX_NROUNDS &&
             clock_seconds() - started < COMPRESSION_SECONDS);
    results->compressed_nbytes = arena->gdeflate.compressed_nbytes / arena->nrepeats;
    results->was_filtering = encoding.filter && results->compression.count;
    for (size_t i = 0; i < workload->ntiles; i++)
        results->nfiltered += arena->gdeflate.origins[i].filter != FILTER_NONE;
    return packed_fill(&arena->deflate, workload, arena->nrepeats, PACKING_DEFLATE, &encoding,
                       results->nthreads, &seconds, error);
}

static bool try_row(struct benchmark *benchmark, struct row *row, double warm_up_seconds,
                    struct timing *timing)
{
    *timing = (struct timing){0};
    if (row->kind == ROW_GPU
            ? sample_on_gpu(&benchmark->arena, benchmark->gpus.methods[row->method].gpu, row,
                            warm_up_seconds, timing, &row->reason)
            : sample_on_cpu(&benchmark->arena, row, timing, &row->reason))
        return true;
    row->state = ROW_FAILED;
    memset(row->phases, 0, sizeof row->phases);
    return false;
}

/* A sample that is too short to hide the start of its threads is repeated with more passes. */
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

static void sample_loads(struct benchmark *benchmark, struct results *results)
{
    for (enum way way = 0; way < NWAYS; way++) {
        struct load *load = &results->loads[way];
        struct row *row = &load->row;
        double seconds, host_seconds;
        if (row->state != ROW_MEASURED)
            continue;
        if (sample_load(&benchmark->arena, benchmark->gpus.methods[row->method].gpu, row, way,
                        &seconds, &host_seconds, &row->reason)) {
            samples_add(&load->seconds, seconds);
            samples_add(&load->host_seconds, host_seconds);
        } else {
            row->state = ROW_FAILED;
        }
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
        sample_loads(benchmark, results);
    }
}

bool benchmark_run(struct benchmark *benchmark, unsigned level, struct results *results,
                   struct error *error)
{
    memset(results, 0, sizeof *results);
    results->workload = benchmark->arena.workload;
    results->nrepeats = benchmark->arena.nrepeats;
    results->level = level;
    results->nthreads = benchmark->options->nthreads;
    os_cpu_name(results->cpu, sizeof results->cpu);

    say(benchmark, "compressing");
    bool ok = compress(benchmark, results, error);
    if (ok) {
        choose_rows(results, benchmark->options, &benchmark->gpus);
        run_rounds(benchmark, results);
        verdict_reach(results);
    }
    say(benchmark, "");
    return ok;
}
