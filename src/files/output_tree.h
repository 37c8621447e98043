/* The tree under --output-dir, which mirrors the inputs' paths and is never left. */
#ifndef GDTOOL_FILES_OUTPUT_TREE_H
#define GDTOOL_FILES_OUTPUT_TREE_H

#include "base/error.h"

/* `path` under `root`, less any leading slashes and all up to its last "..". The caller frees it.
 * NULL when out of memory. */
char *output_tree_path(const char *root, const char *path);

/* Makes the folders for the mirror of `input`. Each is as private as the one that it mirrors. */
bool output_tree_make_folders(const char *root, const char *input, bool sync, struct error *error);

#endif
