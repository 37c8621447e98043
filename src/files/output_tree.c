#include "files/output_tree.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "files/path.h"
#include "os/file.h"

static const char *mirrored_part(const char *path)
{
    /* On Windows, this also takes the "\\?\C:" of a long path. */
    const char *colon = OS_HAS_DRIVES ? strrchr(path, ':') : NULL;
    const char *part = colon ? colon + 1 : path;
    for (const char *at = part; *at; at += strspn(at, OS_SEPARATORS)) {
        size_t length = strcspn(at, OS_SEPARATORS);
        at += length;
        if (length == 2 && strncmp(at - length, "..", length) == 0)
            part = at;
    }
    return part + strspn(part, OS_SEPARATORS);
}

char *output_tree_path(const char *root, const char *path)
{
    const char *part = mirrored_part(path);
    char *mirror = path_join(root, part);
    if (!mirror)
        return NULL;

    /* Without "." and doubled separators, equal paths are equal strings. */
    char *to = mirror + strlen(mirror) - strlen(part);
    for (; *part; part += strspn(part, OS_SEPARATORS)) {
        size_t length = strcspn(part, OS_SEPARATORS);
        if (length != 1 || *part != '.' || !part[length]) {
            memcpy(to, part, length);
            to += length;
            if (part[length])
                *to++ = '/';
        }
        part += length;
    }
    *to = '\0';
    return mirror;
}

/* A parent that we may not open is not one that we have made. */
static bool sync_parent(const char *folder)
{
    char *parent = path_join(folder, "..");
    bool ok = parent && (os_sync_folder(parent) || errno == EACCES);
    int cause = parent ? errno : ENOMEM;
    free(parent);
    errno = cause;
    return ok;
}

/* `source` is the folder that this one mirrors, or NULL for a part of the root. */
static bool make_folder(const char *folder, const char *source, bool sync, struct error *error)
{
    enum os_links links = source ? OS_KEEP_LINKS : OS_FOLLOW_LINKS;
    struct file_status status;
    bool ok = os_status(folder, links, &status);
    if (!ok) {
        bool has_model = source && os_status(source, OS_FOLLOW_LINKS, &status);
        ok = (os_make_folder(folder, has_model ? status.permissions | 0700 : 0777) ||
              errno == EEXIST) &&
             os_status(folder, links, &status);
    }
    if (ok && status.kind == FILE_SYMLINK)
        return error_set(error, "%.300s is a symlink, which could lead out of the output folder",
                         folder);
    if (ok && status.kind != FILE_FOLDER)
        return error_set(error, "%.300s is in the way: it is not a folder", folder);
    return (ok && (!sync || sync_parent(folder))) ||
           error_set(error, "cannot make the folder %.300s: %s", folder, strerror(errno));
}

static bool make_root(const char *root, bool sync, struct error *error)
{
    char *folder = path_join(root, "");
    if (!folder)
        return error_no_memory(error);
    /* Only the last step counts: the first ones may name something like a network share. */
    bool ok = true;
    for (char *at = folder + 1; *at; at++) {
        char separator = *at;
        if (path_is_separator(separator)) {
            *at = '\0';
            ok = make_folder(folder, NULL, sync, error);
            *at = separator;
        }
    }
    free(folder);
    return ok;
}

static bool make_mirror_of(const char *root, const char *input, size_t length, bool sync,
                           struct error *error)
{
    char *source = path_splice(input, length, "");
    char *folder = source ? output_tree_path(root, source) : NULL;
    bool ok = folder ? make_folder(folder, source, sync, error) : error_no_memory(error);
    free(source);
    free(folder);
    return ok;
}

bool output_tree_make_folders(const char *root, const char *input, bool sync, struct error *error)
{
    if (!make_root(root, sync, error))
        return false;
    for (const char *at = mirrored_part(input); *at; at++)
        if (path_is_separator(*at) && !path_is_separator(at[-1]) &&
            !make_mirror_of(root, input, (size_t)(at - input), sync, error))
            return false;
    return true;
}
