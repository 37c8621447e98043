#include "cli/files/output_tree.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "cli/files/path.h"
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

static bool make_mirror_of(const char *root, const char *source, size_t base_length, bool sync,
                           struct error *error)
{
    char *folder = output_tree_path(root, source + base_length);
    bool ok = folder ? make_folder(folder, source, sync, error) : error_no_memory(error);
    free(folder);
    return ok;
}

static bool ends_folder(const char *at)
{
    return path_is_separator(*at) && !path_is_separator(at[-1]);
}

/* A look at a folder costs as much as its path is deep, so each gets only one. The set holds their
 * sources, with "" for the root, and has synced ones apart. */
static bool make_missing(struct output_tree *tree, char *input, size_t base_length, bool sync,
                         struct error *error)
{
    struct file_id kind = {.inode = sync};
    if (!name_set_has(&tree->made, kind, "") &&
        !(make_root(tree->root, sync, error) &&
          (name_set_add(&tree->made, kind, "") || error_no_memory(error))))
        return false;

    /* The same source has another mirror under another -C. */
    kind.device = base_length;
    char *first = input + (mirrored_part(input + base_length) - input), *end = strchr(first, '\0');
    char *at = end;
    for (char *separator = first; (separator = strpbrk(separator, OS_SEPARATORS));)
        *separator++ = '/';
    for (; at > first; at--) {
        if (ends_folder(at)) {
            *at = '\0';
            if (name_set_has(&tree->made, kind, input))
                break;
        }
    }
    for (bool is_made = at > first; at < end; at++, is_made = false) {
        if (*at)
            continue;
        if (!is_made && !(make_mirror_of(tree->root, input, base_length, sync, error) &&
                          (name_set_add(&tree->made, kind, input) || error_no_memory(error))))
            return false;
        *at = '/';
    }
    return true;
}

bool output_tree_make_folders(struct output_tree *tree, const struct item *item, bool sync,
                              struct error *error)
{
    if (!tree->root)
        return true;
    char *input = path_copy(item->input);
    if (!input)
        return error_no_memory(error);
    pthread_mutex_lock(&tree->mutex);
    bool ok = make_missing(tree, input, item->base_length, sync, error);
    pthread_mutex_unlock(&tree->mutex);
    free(input);
    return ok;
}

void output_tree_init(struct output_tree *tree, const char *root)
{
    *tree = (struct output_tree){.root = root};
    pthread_mutex_init(&tree->mutex, NULL);
}

void output_tree_release(struct output_tree *tree)
{
    name_set_release(&tree->made);
    pthread_mutex_destroy(&tree->mutex);
}
