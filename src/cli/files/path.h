/* Paths, on gnulib's ISSLASH, last_component and mfile_name_concat. A `char *` result is the
 * caller's to free, and is NULL when memory runs out. */
#ifndef GDTOOL_CLI_FILES_PATH_H
#define GDTOOL_CLI_FILES_PATH_H

#include <basename-lgpl.h>
#include <filename.h>
#include <filenamecat.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

/* The first `length` bytes of `start`, then `end`. */
static inline char *path_splice(const char *start, size_t length, const char *end)
{
    size_t end_nbytes = strlen(end) + 1;
    char *path = malloc(length + end_nbytes);
    if (path) {
        memcpy(path, start, length);
        memcpy(path + length, end, end_nbytes);
    }
    return path;
}

/* `name` in the folder that holds `path`. */
static inline char *path_beside(const char *path, const char *name)
{
    return path_splice(path, (size_t)(last_component(path) - path), name);
}

static inline char *path_join(const char *folder, const char *name)
{
    return mfile_name_concat(folder, name, NULL);
}

static inline char *path_copy(const char *path)
{
    return path_splice("", 0, path);
}

/* Whether it leads to the same file from any folder. */
static inline bool path_is_absolute(const char *path)
{
    return !IS_RELATIVE_FILE_NAME(path);
}

#endif
