/* -u: tells by content alone which outputs need no work. */
#ifndef GDTOOL_CLI_UPDATE_H
#define GDTOOL_CLI_UPDATE_H

#include "cli/files/items.h"
#include "cli/options.h"

/* Drops, and tells of, the items whose output already holds what the run would give it. An output
 * that cannot be read or decoded is out of date. Fails only if it cannot begin. */
bool update_drop_current(struct items *items, const struct options *options,
                         const struct listener *listener, struct error *error);

#endif
