/* Decides where each input's output goes, and refuses whatever would lose data. */
#ifndef GDTOOL_FILES_PLAN_H
#define GDTOOL_FILES_PLAN_H

#include "files/items.h"

/* Whether the run will write its data to standard output, as far as the options tell. */
bool plan_uses_stdout(const struct options *options);

/* Reports and drops the items that are refused or up to date. Fails if none can go ahead. */
bool plan_outputs(struct items *items, const struct options *options, struct console *console,
                  struct error *error);

#endif
