/* -u: tells by content alone which outputs need no work. */
#ifndef GDTOOL_CLI_FILES_UP_TO_DATE_H
#define GDTOOL_CLI_FILES_UP_TO_DATE_H

#include "cli/files/items.h"
#include "stream/transfer.h"

/* Drops, and tells of, the items whose output already holds what `transfer` would give it. An
 * output that cannot be read or decoded is out of date. Fails only if it cannot begin. */
bool up_to_date_drop(struct items *items, const struct file_options *options,
                     const struct transfer_options *transfer, const struct listener *listener,
                     struct error *error);

#endif
