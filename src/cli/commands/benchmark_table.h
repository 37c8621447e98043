/* A benchmark's results at one level, as a table and a verdict. */
#ifndef GDTOOL_CLI_COMMANDS_BENCHMARK_TABLE_H
#define GDTOOL_CLI_COMMANDS_BENCHMARK_TABLE_H

#include "cli/benchmark/results.h"

/* The heading goes with the first level only. */
void benchmark_print_table(const struct results *results, bool has_heading);

#endif
