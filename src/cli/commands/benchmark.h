/* -b: loads the files, runs the benchmark at each level, and shows its results. */
#ifndef GDTOOL_CLI_COMMANDS_BENCHMARK_H
#define GDTOOL_CLI_COMMANDS_BENCHMARK_H

#include "cli/console.h"
#include "cli/files/items.h"
#include "cli/options.h"

bool benchmark_items(const struct items *items, const struct options *options,
                     struct console *console, struct error *error);

#endif
