/* Takes one sample of one row, and checks its output. */
#ifndef GDTOOL_CLI_BENCHMARK_TRIAL_H
#define GDTOOL_CLI_BENCHMARK_TRIAL_H

#include "cli/benchmark/packed.h"
#include "cli/benchmark/results.h"
#include "cli/benchmark/rig.h"

struct arena {
    const struct workload *workload;
    struct batch gdeflate, deflate; /* from packed_fill */
    uint8_t *output;
};

struct timing {
    double phases[NPHASES]; /* those that the row has, but for start-up */
    double elapsed;         /* for all the passes, end to end */
};

bool trial_on_cpu(const struct arena *arena, const struct row *row, struct timing *timing,
                  struct error *error);

/* Keeps the device busy for `warm_up_seconds` first. */
bool trial_on_gpu(const struct arena *arena, const struct rig *rig, const struct row *row,
                  double warm_up_seconds, struct timing *timing, struct error *error);

#endif
