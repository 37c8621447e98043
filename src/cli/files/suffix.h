/* The suffixes of compressed files. */
#ifndef GDTOOL_CLI_FILES_SUFFIX_H
#define GDTOOL_CLI_FILES_SUFFIX_H

#include "cli/files/file_options.h"

/* What the compressed files of this run get. */
const char *suffix_of_output(const struct file_options *options);

/* In any case of letters, and after at least one other byte of the file's name. */
bool suffix_matches(const char *path, const char *suffix);

/* The length of the path's suffix if it is one that we read, or 0. */
size_t suffix_known_length(const struct file_options *options, const char *path);

/* Whether an input, NULL for standard input, is to be read as bare tiles. */
bool suffix_means_raw(const struct file_options *options, const char *path);

/* The name of an input's output, for the caller to free. NULL when out of memory. */
char *suffix_swap(const struct file_options *options, const char *path);

#endif
