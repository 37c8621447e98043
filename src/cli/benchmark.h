/* -b: loads the files, runs the benchmark at each level, and shows its results. */
#ifndef GDTOOL_CLI_BENCHMARK_H
#define GDTOOL_CLI_BENCHMARK_H

#include "cli/console.h"
#include "cli/options.h"
#include "files/items.h"

bool benchmark_items(const struct items *items, const struct options *options,
                     struct console *console, struct error *error);

#endif
