#include "cli/files/path.h"

#include <stdlib.h>
#include <string.h>

#include "os/file.h"

bool path_is_separator(char character)
{
    return character && strchr(OS_SEPARATORS, character);
}

size_t path_drive_length(const char *path)
{
    return OS_HAS_DRIVES && path[0] && path[1] == ':' ? 2 : 0;
}

bool path_is_absolute(const char *path)
{
    return path_is_separator(*path) || path_drive_length(path);
}

const char *path_last_name(const char *path)
{
    const char *name = path + path_drive_length(path);
    for (const char *at = name; *at; at++)
        if (path_is_separator(*at))
            name = at + 1;
    return name;
}

static char *concatenate(const char *start, size_t length, const char *middle, const char *end)
{
    size_t middle_length = strlen(middle), end_length = strlen(end);
    char *path = malloc(length + middle_length + end_length + 1);
    if (!path)
        return NULL;
    memcpy(path, start, length);
    memcpy(path + length, middle, middle_length + 1);
    memcpy(path + length + middle_length, end, end_length + 1);
    return path;
}

char *path_splice(const char *start, size_t length, const char *end)
{
    return concatenate(start, length, "", end);
}

char *path_copy(const char *path)
{
    return path_splice("", 0, path);
}

char *path_beside(const char *path, const char *name)
{
    return path_splice(path, (size_t)(path_last_name(path) - path), name);
}

char *path_join(const char *folder, const char *name)
{
    return concatenate(folder, strlen(folder), *path_last_name(folder) ? "/" : "", name);
}
