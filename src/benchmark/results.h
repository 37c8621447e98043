/* What a benchmark measures at one level. */
#ifndef GDTOOL_BENCHMARK_RESULTS_H
#define GDTOOL_BENCHMARK_RESULTS_H

#include "benchmark/workload.h"

enum {
    MAX_NROUNDS = 9,
    MAX_NROWS = 8 + 2 * GPU_NMETHODS * MAX_LIST_NVALUES,
};

/* Seconds, in ascending order. */
struct samples {
    size_t count;
    double values[MAX_NROUNDS];
};

static inline void samples_add(struct samples *samples, double seconds)
{
    size_t at = samples->count++;
    for (; at && samples->values[at - 1] > seconds; at--)
        samples->values[at] = samples->values[at - 1];
    samples->values[at] = seconds;
}

static inline double samples_median(const struct samples *samples)
{
    return (samples->values[(samples->count - 1) / 2] + samples->values[samples->count / 2]) / 2;
}

enum row_kind {
    ROW_CPU,
    ROW_GPU,
    ROW_LIBDEFLATE,
    ROW_MEMCPY,
};

enum row_state {
    ROW_MEASURED,
    ROW_MISSING,
    ROW_FAILED,
};

/* Each is for one pass over the workload, but for start-up. Only a GPU has more than the first. */
enum phase {
    PHASE_END_TO_END,
    PHASE_DEVICE,
    PHASE_UPLOAD,
    PHASE_READBACK,
    PHASE_STARTUP,
    NPHASES,
};

struct row {
    enum row_kind kind;
    size_t nthreads;
    enum simd simd;
    struct gpu_options gpu;

    enum row_state state;
    struct error reason; /* unless it is measured */
    size_t npasses;      /* in a sample, so that it is long enough to time */
    struct samples phases[NPHASES];
};

struct results {
    const struct workload *workload;
    char cpu[64];
    bool has_device;
    struct gpu_device device;

    unsigned level;
    size_t nthreads;
    uint64_t compressed_nbytes;
    struct samples compression; /* empty if all the tiles were given */

    size_t nrows;
    struct row rows[MAX_NROWS];
};

#endif
