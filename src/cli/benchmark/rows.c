#include "cli/benchmark/rows.h"

#include "base/bytes.h"

enum {
    SWEEP_FACTOR = 4,
    MAX_SWEEP_NTILES = 4096,

    /* A sweep's small batches would take minutes over a large workload, so each size is timed on
     * this many, spread evenly through it. */
    MAX_SWEEP_NBATCHES = 64,
};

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

static void add_gpu_row(struct results *results, const struct rig *rig, struct row row)
{
    struct gpu *gpu = rig->methods[row.method].gpu;
    row.kind = ROW_GPU;
    row.reason = rig->methods[row.method].why_not;
    if (!gpu || !gpu_reshape(gpu, row.is_indirect, row.asked_ntiles, &row.reason)) {
        row.state = ROW_MISSING;
        add_row(results, row);
        return;
    }
    const struct gpu_info *info = gpu_get_info(gpu);
    size_t ntiles = results->workload->ntiles;
    row.width = info->shader_width;
    row.batch_ntiles = min_u64(row.asked_ntiles, ntiles);
    row.nbatches = min_u64(row.nbatches, divide_up(ntiles, row.batch_ntiles));
    row.nthreads = min_u64(row.nbatches, gpu_nthreads(info, results->nthreads));
    samples_add(&row.phases[PHASE_STARTUP], rig->methods[row.method].startup_seconds);
    add_row(results, row);

    results->has_device = true;
    results->device = info->device;
    results->default_batch_ntiles = rig->methods[row.method].default_ntiles;
}

static void add_sweep(struct results *results, const struct rig *rig, struct row row,
                      bool is_only_largest)
{
    const struct gpu *gpu = rig->methods[row.method].gpu;
    size_t largest = gpu ? min_u64(gpu_get_info(gpu)->max_batch_ntiles, MAX_SWEEP_NTILES) : 0;
    largest = min_u64(largest, results->workload->ntiles);
    row.nbatches = MAX_SWEEP_NBATCHES;
    /* A size that is close to the largest would tell nothing more. */
    for (size_t ntiles = 1; !is_only_largest && 3 * ntiles <= 2 * largest; ntiles *= SWEEP_FACTOR) {
        row.asked_ntiles = ntiles;
        add_gpu_row(results, rig, row);
    }
    row.asked_ntiles = largest;
    add_gpu_row(results, rig, row);
}

static void add_gpu_rows(struct results *results, const struct benchmark_options *options,
                         const struct rig *rig, enum gpu_method method)
{
    for (int is_indirect = options->gpu.indirect; is_indirect <= 1; is_indirect++) {
        struct row row = {.method = method, .is_indirect = is_indirect, .nbatches = SIZE_MAX};
        /* The indirect commands differ too little to be swept as well. */
        if (!options->nbatches)
            add_sweep(results, rig, row, is_indirect && !options->gpu.indirect);
        for (size_t i = 0; i < options->nbatches; i++) {
            row.asked_ntiles = options->batches[i];
            add_gpu_row(results, rig, row);
        }
    }
}

void rows_choose(struct results *results, const struct benchmark_options *options,
                 const struct rig *rig)
{
    add_cpu_rows(results, options);
    for (enum gpu_method method = 0; options->use_gpu && method < GPU_NMETHODS; method++)
        if (rig_wants(&options->gpu, method))
            add_gpu_rows(results, options, rig, method);
    size_t nthreads = options->has_own_nthreads ? options->nthreads : 1;
    add_row(results, (struct row){ROW_LIBDEFLATE, .nthreads = nthreads});
    add_row(results, (struct row){ROW_MEMCPY, .nthreads = nthreads});
}
