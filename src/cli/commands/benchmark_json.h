/* A benchmark's results at one level, as a line of JSON. */
#ifndef GDTOOL_CLI_COMMANDS_BENCHMARK_JSON_H
#define GDTOOL_CLI_COMMANDS_BENCHMARK_JSON_H

#include "cli/benchmark/results.h"

void benchmark_write_json(const struct results *results);

#endif
