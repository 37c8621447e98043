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

static bool sync_parent(const char *folder)
{
    char *parent = path_join(folder, "..");
    bool ok = parent && os_sync_folder(parent);
    int cause = parent ? errno : ENOMEM;
    free(parent);
    errno = cause;
    return ok;
}

/* Sets `is_new` if the folder did not exist. */
static bool make_folder(const char *folder, enum os_links links, bool sync, bool *is_new,
                        struct error *error)
{
    struct file_status status;
    bool ok = os_status(folder, links, &status);
    *is_new = !ok;
    if (!ok)
        ok = (os_make_folder(folder) || errno == EEXIST) && os_status(folder, links, &status);
    if (ok && status.kind == FILE_SYMLINK)
        return error_set(error, "%.300s is a symlink, which could lead out of the output folder",
                         folder);
    if (ok && status.kind != FILE_FOLDER)
        return error_set(error, "%.300s is in the way: it is not a folder", folder);
    return (ok && (!sync || sync_parent(folder))) ||
           error_set(error, "cannot make the folder %.300s: %s", folder, strerror(errno));
}

static bool narrow_folder(const char *folder, const struct access *limit, struct error *error)
{
    return os_narrow_access(folder, limit) ||
           error_set(error, "cannot make the folder %.300s as private as its source: %s", folder,
                     strerror(errno));
}

static bool make_root(struct output_tree *tree, bool sync, struct error *error)
{
    char *folder = path_join(tree->root, "");
    if (!folder)
        return error_no_memory(error);
    /* Only the last step counts: the first ones may name something like a network share. */
    bool ok = true, is_new = false;
    for (char *at = folder + 1; *at; at++) {
        char separator = *at;
        if (ISSLASH(separator) && !ISSLASH(at[-1])) {
            *at = '\0';
            ok = make_folder(folder, OS_FOLLOW_LINKS, sync, &is_new, error);
            *at = separator;
        }
    }
    free(folder);
    tree->is_new |= is_new;
    return ok;
}

static bool lies_within(const char *path, const char *folder)
{
    char *inner = os_real_path(path), *outer = os_real_path(folder);
    size_t length = outer ? strlen(outer) : 0;
    bool is_within = inner && outer && strncmp(inner, outer, length) == 0 &&
                     (!inner[length] || ISSLASH(inner[length]));
    free(inner);
    free(outer);
    return is_within;
}

/* The root mirrors the folder that the first `length` bytes of an input's path lead to. */
static bool enter_top(struct output_tree *tree, const char *input, size_t length,
                      struct error *error)
{
    if (tree->top && strlen(tree->top) == length + 1 && strncmp(tree->top, input, length) == 0)
        return true;
    char *top = path_splice(input, length, ".");
    if (!top)
        return error_no_memory(error);
    struct access source, root;
    bool has_source = os_get_access(top, &source);
    if (has_source && tree->is_new && !narrow_folder(tree->root, &source, error)) {
        free(top);
        return false;
    }
    /* The working folder counts only if the path names it: a home is often private as a whole. */
    bool is_limit = has_source && length && os_get_access(tree->root, &root) &&
                    access_narrow(&root, &source) && !lies_within(tree->root, top);
    tree->top_limit = is_limit ? source : ACCESS_PUBLIC;
    free(tree->top);
    tree->top = top;
    return true;
}

static bool make_mirror_of(const struct output_tree *tree, const char *source, size_t base_length,
                           bool is_in_root, bool sync, struct error *error)
{
    char *folder = output_tree_path(tree->root, source + base_length);
    if (!folder)
        return error_no_memory(error);
    struct access limit;
    bool is_new, ok = make_folder(folder, OS_KEEP_LINKS, sync, &is_new, error) &&
                      (!os_get_access(source, &limit) || narrow_folder(folder, &limit, error)) &&
                      (!is_in_root || narrow_folder(folder, &tree->top_limit, error));
    free(folder);
    return ok;
}

static bool ends_folder(const char *at)
{
    return ISSLASH(*at) && !ISSLASH(at[-1]);
}

/* A look at a folder costs as much as its path is deep, so each gets only one. The set holds their
 * sources, with "" for the root, and has synced ones apart. */
static bool make_missing(struct output_tree *tree, char *input, size_t base_length, bool sync,
                         struct access *limit, struct error *error)
{
    struct file_id kind = {.inode = sync};
    if (!name_set_has(&tree->made, kind, "") &&
        !(make_root(tree, sync, error) &&
          (name_set_add(&tree->made, kind, "") || error_no_memory(error))))
        return false;

    /* The same source has another mirror under another -C. */
    kind.device = base_length;
    char *first = input + (mirrored_part(input + base_length) - input), *end = strchr(first, '\0');
    while (first[0] == '.' && ISSLASH(first[1]))
        first += 1 + strspn(first + 1, OS_SEPARATORS);
    if (!enter_top(tree, input, (size_t)(first - input), error))
        return false;
    char *first_end = first + strcspn(first, OS_SEPARATORS), *at = end;
    if (first_end == end)
        *limit = tree->top_limit;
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
        if (!is_made && !(make_mirror_of(tree, input, base_length, at == first_end, sync, error) &&
                          (name_set_add(&tree->made, kind, input) || error_no_memory(error))))
            return false;
        *at = '/';
    }
    return true;
}

bool output_tree_make_folders(struct output_tree *tree, const struct item *item, bool sync,
                              struct access *limit, struct error *error)
{
    if (!tree->root)
        return true;
    char *input = path_copy(item->input);
    if (!input)
        return error_no_memory(error);
    pthread_mutex_lock(&tree->mutex);
    bool ok = make_missing(tree, input, item->base_length, sync, limit, error);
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
    free(tree->top);
    pthread_mutex_destroy(&tree->mutex);
}
