/* Compresses, decompresses, tests or converts the items of a run. */
#ifndef GDTOOL_CLI_RUN_H
#define GDTOOL_CLI_RUN_H

#include "cli/console.h"
#include "cli/files/items.h"
#include "cli/options.h"

/* Fails only if it cannot begin. It reports the fate of each item itself. */
bool run_items(const struct items *items, const struct options *options, struct console *console,
               struct error *error);

/* Starts the bar, if the options and the terminal allow one. */
void run_start_progress(const struct items *items, const struct options *options,
                        struct console *console, bool uses_stdout);

#endif
