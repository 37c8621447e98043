/* Takes paths apart and puts them together. A `char *` result is the caller's to free, and is NULL
 * when memory runs out. */
#ifndef GDTOOL_CLI_FILES_PATH_H
#define GDTOOL_CLI_FILES_PATH_H

#include <stdbool.h>
#include <stddef.h>

bool path_is_separator(char character);

/* The length of a leading drive letter and its colon, where paths have those. */
size_t path_drive_length(const char *path);

/* Whether it leads to the same file from any folder. */
bool path_is_absolute(const char *path);

const char *path_last_name(const char *path);

/* `name` in the folder that holds `path`. */
char *path_beside(const char *path, const char *name);

char *path_join(const char *folder, const char *name);

/* The first `length` bytes of `start`, then `end`. */
char *path_splice(const char *start, size_t length, const char *end);

char *path_copy(const char *path);

#endif
