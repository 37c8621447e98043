/* Takes one sample of one row, and checks its output. */
#ifndef GDTOOL_CLI_BENCHMARK_TRIAL_H
#define GDTOOL_CLI_BENCHMARK_TRIAL_H

#include "cli/benchmark/packed.h"
#include "cli/benchmark/results.h"

struct arena {
    const struct workload *workload;
    struct packed gdeflate, deflate;
    uint8_t *output;
};

/* These set the seconds of each phase that the row has, for one pass. */

bool trial_on_cpu(const struct arena *arena, const struct row *row, double seconds[NPHASES],
                  struct error *error);

/* Sets the row's state to missing if the backend cannot be opened, and fills in its batch size. */
bool trial_on_gpu(const struct arena *arena, struct row *row, struct results *results,
                  double seconds[NPHASES], struct error *error);

#endif
