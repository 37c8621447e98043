/* -l: the sizes of compressed files, and with -v their region tables. */
#ifndef GDTOOL_CLI_COMMANDS_LIST_H
#define GDTOOL_CLI_COMMANDS_LIST_H

#include "cli/console.h"
#include "cli/files/items.h"
#include "cli/options.h"

/* Fails only if it cannot begin. It reports a bad item itself. */
bool list_items(const struct items *items, const struct options *options, struct console *console,
                struct error *error);

#endif
