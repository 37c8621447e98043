/* What a benchmark measures at one level. */
#ifndef GDTOOL_CLI_BENCHMARK_RESULTS_H
#define GDTOOL_CLI_BENCHMARK_RESULTS_H

#include "backend/gpu.h"
#include "cli/benchmark/workload.h"

enum {
    MAX_NROUNDS = 9,
    MAX_NBATCHES = 16,
    MAX_NROWS = 10 + 2 * GPU_NMETHODS * MAX_NBATCHES,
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

/* In MB/s. */
static inline double samples_speed(const struct samples *samples, uint64_t nbytes)
{
    return (double)nbytes / samples_median(samples) / 1e6;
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

    enum gpu_method method;
    bool is_indirect;
    uint32_t width;
    size_t asked_ntiles; /* in a batch; 0 if a missing method was to be swept */
    size_t batch_ntiles; /* the same, or as many as there are */
    size_t nbatches;     /* in a pass; if the workload has more, the times are scaled up to it */

    enum row_state state;
    struct error reason; /* unless it is measured */
    size_t npasses;      /* in a sample, so that it is long enough to time */
    struct samples phases[NPHASES];
};

enum use {
    USE_STAYS_ON_GPU,
    USE_COMES_BACK,
    NUSES,
};

/* Data that stays must be uploaded whoever decodes it, so neither side is charged for that. */
static inline enum phase phase_of_use(enum use use)
{
    return use == USE_STAYS_ON_GPU ? PHASE_DEVICE : PHASE_END_TO_END;
}

struct verdict {
    const struct row *row; /* the GPU's fastest; NULL if there is no verdict */
    bool is_gpu_faster;
    double factor;      /* the winner's speed over the loser's */
    size_t from_ntiles; /* the least batch at which that row's method wins; 0 if none */
    bool is_too_noisy;  /* the two sides' samples overlap */
};

/* From a file that is in memory to the device's memory, with checksums verified, as an engine
 * loads. Each figure is for one pass over the workload. */
enum way {
    WAY_GPU, /* upload, and decode there */
    WAY_CPU, /* decode, and upload */
    NWAYS,
};

struct load {
    struct row row; /* its method, batch, threads and state; missing if there is no GPU */
    struct samples seconds;
    struct samples host_seconds; /* of CPU time, in all our threads */
};

/* It points into itself, so it must not be moved. */
struct results {
    const struct workload *workload;
    char cpu[64];
    bool has_device;
    struct gpu_device device;
    size_t default_batch_ntiles;
    size_t nrepeats; /* of the workload in each pass, to fill that batch. Figures are for one */

    unsigned level;
    size_t nthreads;
    uint64_t compressed_nbytes;
    bool was_filtering; /* as it compressed */
    size_t nfiltered;
    struct samples compression; /* empty if all the tiles were given */

    size_t nrows;
    struct row rows[MAX_NROWS];
    struct load loads[NWAYS];

    const struct row *baseline; /* the CPU's fastest; NULL if all failed */
    struct verdict verdicts[NUSES];
    bool is_data_too_small; /* to fill the device's default batch, without being repeated */
};

static inline size_t results_ntiles(const struct results *results)
{
    return results->workload->ntiles * results->nrepeats;
}

static inline bool results_have_loads(const struct results *results)
{
    for (enum way way = 0; way < NWAYS; way++)
        if (results->loads[way].row.state != ROW_MEASURED || !results->loads[way].seconds.count)
            return false;
    return true;
}

/* Whatever can be judged for data that stays can be for data that comes back. */
static inline bool results_have_verdict(const struct results *results)
{
    return results->verdicts[USE_COMES_BACK].row;
}

#endif
