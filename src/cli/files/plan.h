/* Decides where each input's output goes, and refuses whatever would lose data. */
#ifndef GDTOOL_CLI_FILES_PLAN_H
#define GDTOOL_CLI_FILES_PLAN_H

#include "cli/files/id_set.h"
#include "cli/files/output_tree.h"

#define CAUSE_OWN_OUTPUT "input and output are the same file"

/* Adds the files that no output may replace. Fails only when out of memory. */
bool plan_add_inputs(struct file_set *inputs, const struct items *items);

/* Whether standard output is the item's own file. */
bool plan_is_stdout_own(const struct item *item);

/* Whether the run will write its data to standard output, as far as the options tell. */
bool plan_uses_stdout(const struct file_options *options);

/* Tells of and drops the items that are refused, or up to date by their times. Fails if none can
 * go ahead. */
bool plan_outputs(struct items *items, const struct file_options *options,
                  const struct listener *listener, struct error *error);

/* The rules for overwriting, for every file that the program writes. Sets the destination of an
 * item whose output is named, and tells what is there. Returns why it is refused, or NULL. */
const char *plan_overwrite(struct item *item, const struct file_options *options,
                           const struct file_set *inputs, struct file_status *existing);

/* These drop an item, and tell of it: its output is up to date, or is newer and differs. */
void plan_keep_output(struct item *item, const struct file_options *options,
                      struct output_tree *tree, const struct listener *listener);
void plan_spare_output(struct item *item, const struct listener *listener);

#endif
