/* Reads a list of file names, as any editor or shell may have saved it. */
#ifndef GDTOOL_CLI_FILES_FILE_LIST_H
#define GDTOOL_CLI_FILES_FILE_LIST_H

#include "base/buffer.h"

/* Rewrites a list as names that each end in a NUL. Some may be empty. Unless the list is in that
 * form already, it is lines of UTF-8, UTF-16 or any other bytes, with any line ends. */
bool file_list_split(struct buffer *list, bool has_nuls, struct error *error);

/* What a line probably means if no file has that very name: no spaces or quotes around it, and
 * slashes for backslashes. Works in place, and may leave nothing. */
void file_list_tidy(char *line);

#endif
