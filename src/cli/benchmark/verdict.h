/* GPU or CPU? Compares the best of each, for each use. */
#ifndef GDTOOL_CLI_BENCHMARK_VERDICT_H
#define GDTOOL_CLI_BENCHMARK_VERDICT_H

#include "cli/benchmark/results.h"

/* Fills in the baseline, the verdicts and is_data_too_small, from the rows. */
void verdict_reach(struct results *results);

#endif
