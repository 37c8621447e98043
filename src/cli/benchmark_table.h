/* Shows a benchmark's results, to people or as JSON. */
#ifndef GDTOOL_CLI_BENCHMARK_TABLE_H
#define GDTOOL_CLI_BENCHMARK_TABLE_H

#include "benchmark/results.h"

/* The heading goes with the first level only. */
void table_print(const struct results *results, bool has_heading);
void table_write_json(const struct results *results);

#endif
