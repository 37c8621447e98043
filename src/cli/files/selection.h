/* Which of the files that a run comes across it takes. */
#ifndef GDTOOL_CLI_FILES_SELECTION_H
#define GDTOOL_CLI_FILES_SELECTION_H

#include "cli/files/items.h"

/* Tells whether a pattern of --exclude matches. The first `root_length` bytes of `path` are the
 * folder that the user named, if it was found in one. Fails only when out of memory. */
bool selection_excludes(const struct file_options *options, const char *path, size_t root_length,
                        bool is_folder, bool *is_excluded);

/* A folder may hold both kinds of file, and -r takes only those that the run is for. */
bool selection_wants_from_folder(const struct file_options *options, const char *path);

/* Whether symlinks are followed, and special files that the user names are read. */
bool selection_takes_any_kind(const struct file_options *options);

/* Why an item is skipped, or NULL. */
const char *selection_why_skipped(const struct file_options *options, const struct item *item);

#endif
