#include "cli/files/path.h"

#include <stdlib.h>
#include <string.h>

char *path_splice(const char *start, size_t length, const char *end)
{
    size_t end_nbytes = strlen(end) + 1;
    char *path = malloc(length + end_nbytes);
    if (path) {
        memcpy(path, start, length);
        memcpy(path + length, end, end_nbytes);
    }
    return path;
}
