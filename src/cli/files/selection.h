/* Which of the files that a run comes across it takes. */
#ifndef GDTOOL_CLI_FILES_SELECTION_H
#define GDTOOL_CLI_FILES_SELECTION_H

#include "cli/files/items.h"

/* Whether a pattern of --exclude matches. `below_root` points into `path`, past the folder that
 * the user named. Sets `out_of_memory` if it cannot tell. */
bool selection_excludes(const struct file_options *options, const char *path,
                        const char *below_root, bool is_folder, bool *out_of_memory);

/* A folder may hold both kinds of file, and -r takes only those that the run is for. */
bool selection_wants_from_folder(const struct file_options *options, const char *path);

/* Whether symlinks are followed, and special files that the user names are read. */
bool selection_takes_any_kind(const struct file_options *options);

/* Why an item is skipped, or NULL. */
const char *selection_why_skipped(const struct file_options *options, const struct item *item);

#endif
