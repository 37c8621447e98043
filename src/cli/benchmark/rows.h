/* Which decoders a benchmark times, and at which batch sizes. */
#ifndef GDTOOL_CLI_BENCHMARK_ROWS_H
#define GDTOOL_CLI_BENCHMARK_ROWS_H

#include "cli/benchmark/benchmark.h"
#include "cli/benchmark/rig.h"

/* Also describes the device, if any method has opened it. */
void rows_choose(struct results *results, const struct benchmark_options *options,
                 const struct rig *rig);

#endif
