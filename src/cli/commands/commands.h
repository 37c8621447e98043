/* The program's actions. Each fails only if it cannot begin, and reports the fate of an item
 * itself.
 */
#ifndef GDTOOL_CLI_COMMANDS_COMMANDS_H
#define GDTOOL_CLI_COMMANDS_COMMANDS_H

#include "cli/console.h"
#include "cli/files/items.h"
#include "cli/options.h"

/* -z, -d, -t and --convert. */
bool run_items(const struct items *items, const struct options *options, struct console *console,
               struct error *error);

/* Starts the bar, if the options and the terminal allow one. */
void run_start_progress(const struct items *items, const struct options *options,
                        struct console *console, bool uses_stdout);

/* -u: drops the items whose output already holds what the run would give it. An output that cannot
 * be read or decoded is out of date. */
bool update_drop_current(struct items *items, const struct options *options,
                         const struct listener *listener, struct error *error);

bool list_items(const struct items *items, const struct options *options, struct console *console,
                struct error *error);
bool scan_items(struct items *items, const struct options *options, struct console *console,
                struct error *error);
bool benchmark_items(const struct items *items, const struct options *options,
                     struct console *console, struct error *error);

/* In src/cli/pack. The last two take the items that are packs, and pass over the rest. */
bool pack_items(struct items *items, const struct options *options, struct console *console,
                struct error *error);
bool extract_packs(const struct items *items, const struct options *options,
                   struct console *console, struct error *error);
void list_packs(const struct items *items, const struct options *options, struct console *console);

/* Fails too if any run does, or if there was nothing to run. */
bool self_test_command(const struct options *options, struct console *console, struct error *error);

#endif
