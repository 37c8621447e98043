/* --scan: lists the streams inside any files or, with -d, takes them out. */
#ifndef GDTOOL_CLI_COMMANDS_SCAN_H
#define GDTOOL_CLI_COMMANDS_SCAN_H

#include "cli/console.h"
#include "cli/files/items.h"
#include "cli/options.h"

/* Reports each file's own failure. Fails only if it cannot begin. */
bool scan_items(struct items *items, const struct options *options, struct console *console,
                struct error *error);

#endif
