#include "cli/files/items.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "cli/files/file_list.h"
#include "cli/files/path.h"
#include "cli/files/selection.h"
#include "cli/files/temporaries.h"

struct finder {
    struct items *items;
    const struct file_options *options;
    const struct listener *listener;
    struct error *error;
    const char *base; /* of the operand */

    bool has_output_dir;
    struct file_status output_dir;

    /* The tree that is being walked. */
    size_t base_length, root_length;
    const char *folder;    /* that is being listed */
    struct buffer pending; /* a stack of paths from folders, the next one last */
    size_t nwanted;
};

static bool give_notice(const struct finder *finder, enum notice_kind kind, const char *path,
                        const char *cause)
{
    listener_tell(finder->listener, kind, path, NULL, cause);
    return true;
}

/* Keeps a copy of the item's path. */
static bool add_item(struct finder *finder, struct item item)
{
    struct items *items = finder->items;
    if (items->count == items->capacity) {
        size_t capacity = 2 * items->capacity + 16;
        struct item *at = realloc(items->at, capacity * sizeof *at);
        if (!at)
            return error_no_memory(finder->error);
        items->at = at;
        items->capacity = capacity;
    }
    char *copy = item.input ? path_copy(item.input) : NULL;
    if (item.input && !copy)
        return error_no_memory(finder->error);
    item.input = copy;
    items->at[items->count++] = item;
    return true;
}

static char **pending_paths(const struct finder *finder)
{
    return (char **)finder->pending.bytes;
}

static size_t npending(const struct finder *finder)
{
    return finder->pending.nbytes / sizeof(char *);
}

static bool push_name(void *context, const char *name)
{
    struct finder *finder = context;
    if (temporaries_match_name(name))
        return true;
    char *path = path_join(finder->folder, name);
    if (path && buffer_append(&finder->pending, &path, sizeof path, finder->error))
        return true;
    free(path);
    errno = ENOMEM;
    return false;
}

static int compare_descending(const void *a, const void *b)
{
    return strcmp(*(char *const *)b, *(char *const *)a);
}

/* Sorted, so that the order does not depend on the file system. */
static bool push_folder(struct finder *finder, const char *path)
{
    size_t first = npending(finder);
    finder->folder = path;
    if (!os_list_folder(path, push_name, finder)) {
        if (errno == ENOMEM)
            return error_no_memory(finder->error);
        give_notice(finder, NOTICE_FAILURE, path, strerror(errno));
    }
    if (npending(finder) > first)
        qsort(pending_paths(finder) + first, npending(finder) - first, sizeof(char *),
              compare_descending);
    return true;
}

/* Another run may make it at any moment. */
static bool is_output_dir(struct finder *finder, const struct file_status *folder)
{
    const char *path = finder->options->output_dir;
    if (path && !finder->has_output_dir)
        finder->has_output_dir = os_status(path, OS_FOLLOW_LINKS, &finder->output_dir);
    return finder->has_output_dir && file_id_equal(folder->id, finder->output_dir.id);
}

static bool add_or_skip(struct finder *finder, struct item item)
{
    const char *cause = selection_why_skipped(finder->options, &item);
    return cause ? give_notice(finder, NOTICE_SKIP, item.input, cause) : add_item(finder, item);
}

static struct item start_item(const struct finder *finder, char *path)
{
    return (struct item){
        .input = path,
        .base_length = finder->base_length,
        .links = selection_takes_any_kind(finder->options) ? OS_FOLLOW_LINKS : OS_KEEP_LINKS,
    };
}

static bool visit_found(struct finder *finder, char *path)
{
    const struct file_options *options = finder->options;
    struct item item = start_item(finder, path);
    item.is_from_folder = true;
    bool exists = os_status(path, OS_KEEP_LINKS, &item.status);
    int cause = errno;

    bool is_folder = exists && item.status.kind == FILE_FOLDER, is_excluded;
    if (!selection_excludes(options, path + finder->base_length,
                            finder->root_length - finder->base_length, is_folder, &is_excluded))
        return error_no_memory(finder->error);
    if (is_excluded)
        return true;
    /* What has gone since the listing is as if the listing had come a moment later. */
    if (!exists)
        return cause == ENOENT || give_notice(finder, NOTICE_FAILURE, path, strerror(cause));
    if (is_folder)
        return is_output_dir(finder, &item.status) || push_folder(finder, path);
    if (!selection_wants_from_folder(options, path))
        return true;

    finder->nwanted++;
    if (item.status.kind == FILE_SYMLINK && !os_status(path, item.links, &item.status))
        return give_notice(finder, NOTICE_FAILURE, path, strerror(errno));
    return add_or_skip(finder, item);
}

static bool walk(struct finder *finder, const char *root)
{
    finder->root_length = strlen(root);
    finder->nwanted = 0;
    bool ok = push_folder(finder, root);
    while (npending(finder)) {
        char *path = pending_paths(finder)[npending(finder) - 1];
        finder->pending.nbytes -= sizeof path;
        ok = ok && visit_found(finder, path);
        free(path);
    }
    enum file_purpose purpose = finder->options->purpose;
    if (ok && !finder->nwanted && purpose != PURPOSE_COMPRESS && purpose != PURPOSE_READ_ANY)
        give_notice(finder, NOTICE_WARNING, root,
                    "no compressed file found in it; -S names another suffix, and --scan "
                    "searches files of any kind");
    return ok;
}

static bool visit_path(struct finder *finder, char *path)
{
    struct item item = start_item(finder, path);
    if (!os_status(path, item.links, &item.status))
        return give_notice(finder, NOTICE_FAILURE, path, strerror(errno));
    bool is_excluded;
    if (!selection_excludes(finder->options, path + finder->base_length, 0,
                            item.status.kind == FILE_FOLDER, &is_excluded))
        return error_no_memory(finder->error);
    if (is_excluded)
        return give_notice(finder, NOTICE_DETAIL, path, "excluded");
    if (item.status.kind == FILE_FOLDER && finder->options->recursive)
        return walk(finder, path);

    item.is_descriptor = os_names_descriptor(path);
    if (item.is_descriptor) {
        item.links = OS_FOLLOW_LINKS;
        if (!os_status(path, item.links, &item.status))
            return give_notice(finder, NOTICE_FAILURE, path, strerror(errno));
    }
    return add_or_skip(finder, item);
}

/* The path by which a name of the user's is reached. */
static char *locate(struct finder *finder, const char *name)
{
    finder->base_length = path_is_absolute(name) ? 0 : strlen(finder->base);
    bool is_base = finder->base_length && strcmp(name, ".") == 0;
    return path_splice(finder->base, finder->base_length, is_base ? "" : name);
}

static bool visit_name(struct finder *finder, const char *name)
{
    char *path = locate(finder, name);
    bool ok = path ? visit_path(finder, path) : error_no_memory(finder->error);
    free(path);
    return ok;
}

static bool look_for(struct finder *finder, const char *name, bool *exists)
{
    struct file_status status;
    char *path = locate(finder, name);
    if (!path)
        return error_no_memory(finder->error);
    *exists = os_status(path, OS_KEEP_LINKS, &status);
    free(path);
    return true;
}

static bool visit_line(struct finder *finder, char *line)
{
    bool exists;
    if (!look_for(finder, line, &exists))
        return false;
    if (!exists) {
        file_list_tidy(line);
        if (!*line)
            return true;
        if (!look_for(finder, line, &exists))
            return false;
    }
    if (exists || text_is_utf8(line))
        return visit_name(finder, line);
    /* Nothing in the list says which code page it is in. */
    return give_notice(finder, NOTICE_FAILURE, line,
                       "no such file; if the name is in a code page, save the list as UTF-8");
}

static bool visit_list(struct finder *finder, const char *path)
{
    struct buffer list = {0};
    struct error cause;
    if (!file_list_load(path, finder->options->null, &list, &cause)) {
        give_notice(finder, NOTICE_BAD_LIST, path, cause.text);
        list.nbytes = 0;
    }
    bool ok = true;
    for (size_t offset = 0; ok && offset < list.nbytes;) {
        char *name = (char *)list.bytes + offset;
        offset += strlen(name) + 1;
        ok =
            !*name || (finder->options->null ? visit_name(finder, name) : visit_line(finder, name));
    }
    buffer_release(&list);
    return ok;
}

static bool visit_stdin(struct finder *finder)
{
    struct item item = {.links = OS_FOLLOW_LINKS, .is_descriptor = true};
    return os_status_of(OS_STDIN, &item.status)
               ? add_item(finder, item)
               : give_notice(finder, NOTICE_FAILURE, NULL, strerror(errno));
}

bool items_find(struct items *items, const struct file_options *options,
                const struct listener *listener, struct error *error)
{
    *items = (struct items){0};
    struct finder finder = {items, options, listener, .error = error};
    bool ok = true;
    for (size_t i = 0; ok && i < options->noperands; i++) {
        const struct operand *operand = &options->operands[i];
        const char *name = strcmp(operand->name, "-") == 0 ? NULL : operand->name;
        finder.base = operand->base;
        if (operand->is_list)
            ok = visit_list(&finder, name);
        else
            ok = name ? visit_name(&finder, name) : visit_stdin(&finder);
    }
    buffer_release(&finder.pending);
    return ok;
}

static void release_item(struct item *item)
{
    free(item->input);
    free(item->output);
}

void items_drop_undestined(struct items *items)
{
    size_t nkept = 0;
    for (size_t i = 0; i < items->count; i++) {
        if (items->at[i].destination == DESTINATION_NONE)
            release_item(&items->at[i]);
        else
            items->at[nkept++] = items->at[i];
    }
    items->count = nkept;
}

void items_release(struct items *items)
{
    for (size_t i = 0; i < items->count; i++)
        release_item(&items->at[i]);
    free(items->at);
}
