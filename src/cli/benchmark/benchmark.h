/* Times every decoder on the same tiles, in memory. docs/gpu.md has the method. */
#ifndef GDTOOL_CLI_BENCHMARK_BENCHMARK_H
#define GDTOOL_CLI_BENCHMARK_BENCHMARK_H

#include "cli/benchmark/results.h"

struct benchmark_options {
    size_t nthreads;
    bool has_own_nthreads; /* otherwise the CPU is also timed on one thread */
    enum simd simd;        /* SIMD_AUTO for each that is available */
    bool filter;
    bool is_cpu_baseline; /* time only its best row */

    bool use_gpu;
    struct gpu_options gpu; /* GPU_FIRST_THAT_WORKS is each method; batch_ntiles is not used */
    const unsigned *batches;
    size_t nbatches; /* up to MAX_NBATCHES; 0 to sweep the sizes that the data can fill */

    /* Told what is under way, and "" when nothing is. */
    void (*say)(const void *context, const char *text);
    const void *context;
};

/* Starts Vulkan and opens the device, once for all levels. The arguments must outlive it. */
struct benchmark;

struct benchmark *benchmark_new(const struct workload *workload,
                                const struct benchmark_options *options, struct error *error);
void benchmark_free(struct benchmark *benchmark);

/* A decoder that is missing or wrong is no failure here: its row says so. */
bool benchmark_run(struct benchmark *benchmark, unsigned level, struct results *results,
                   struct error *error);

/* Its last step: fills in the baseline, the verdicts and is_data_too_small, from the rows. */
void verdict_reach(struct results *results);

#endif
