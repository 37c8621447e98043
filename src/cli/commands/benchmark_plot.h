/* --plot: speed against batch size, as SVG, with a panel for each use at each level. */
#ifndef GDTOOL_CLI_COMMANDS_BENCHMARK_PLOT_H
#define GDTOOL_CLI_COMMANDS_BENCHMARK_PLOT_H

#include "base/buffer.h"
#include "cli/benchmark/results.h"

/* Every plot starts with this, and plot_draw writes the rest. */
#define PLOT_PROLOGUE "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<!-- gdtool -b -->\n"

/* `first_name` is that of the workload's first file. */
bool plot_draw(struct buffer *svg, const struct results *levels, size_t nlevels,
               const char *first_name, struct error *error);

#endif
