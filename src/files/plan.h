/* Decides where each input's output goes, and refuses whatever would lose data. */
#ifndef GDTOOL_FILES_PLAN_H
#define GDTOOL_FILES_PLAN_H

#include "files/items.h"

/* Whether the run will write its data to standard output, as far as the options tell. */
bool plan_uses_stdout(const struct file_options *options);

/* Tells of and drops the items that are refused, or up to date by their times. Fails if none can
 * go ahead. */
bool plan_outputs(struct items *items, const struct file_options *options,
                  const struct listener *listener, struct error *error);

/* Drops an item whose output is up to date, and tells of it. */
void plan_keep_output(struct item *item, const struct file_options *options,
                      const struct listener *listener);

#endif
