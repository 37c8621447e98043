/* Reads a list of file names, as any editor or shell may have saved it. */
#ifndef GDTOOL_CLI_FILES_FILE_LIST_H
#define GDTOOL_CLI_FILES_FILE_LIST_H

#include "base/buffer.h"

/* Reads a list, from standard input if `path` is NULL, as names that each end in a NUL. Some may be
 * empty. Unless the list is in that form already, it is lines with any line ends: UTF-16 if it
 * starts with a byte-order mark, and otherwise bytes. */
bool file_list_load(const char *path, bool has_nuls, struct buffer *list, struct error *error);

/* What a line probably means if no file has that very name: no spaces or quotes around it, and
 * slashes for backslashes. Works in place, and may leave nothing. */
void file_list_tidy(char *line);

#endif
