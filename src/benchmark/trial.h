/* Takes one sample of one row, and checks its output. */
#ifndef GDTOOL_BENCHMARK_TRIAL_H
#define GDTOOL_BENCHMARK_TRIAL_H

#include "benchmark/packed.h"
#include "benchmark/results.h"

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
