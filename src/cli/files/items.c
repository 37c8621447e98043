#include "cli/files/items.h"

#include <errno.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

#include "base/bytes.h"
#include "cli/files/file_list.h"
#include "cli/files/file_options.h"
#include "cli/files/input_file.h"
#include "cli/files/path.h"
#include "cli/files/temporaries.h"
#include "cli/text.h"
#include "pack/pack.h"

/* As in tar, a pattern may start and end at any name in the path, and its wildcards match slashes.
 */
static bool matches_a_part(const char *pattern, const char *path)
{
    while (fnmatch(pattern, path, FNM_LEADING_DIR) != 0) {
        path += strcspn(path, "/");
        if (!*path++)
            return false;
    }
    return true;
}

static bool matches(const char *pattern, const char *path, const char *below_root)
{
    /* The folder that was named counts as ".", which tar's path would have after -C DIR . */
    bool starts_at_root =
        strncmp(pattern, "./", 2) == 0 || (below_root == path && strncmp(pattern, "*/", 2) == 0);
    return (starts_at_root && *below_root &&
            fnmatch(pattern + 2, below_root, FNM_LEADING_DIR) == 0) ||
           (*path && matches_a_part(pattern, path));
}

/* Tells whether a pattern of --exclude matches. The first `root_length` bytes of `path` are the
 * folder that the user named, if it was found in one. Fails only when out of memory. */
static bool find_exclusion(const struct file_options *options, const char *path, size_t root_length,
                           bool is_folder, bool *is_excluded)
{
    *is_excluded = false;
    for (size_t i = 0; i < options->nexcludes && !*is_excluded; i++) {
        /* A pattern that ends in a slash is for folders, and so for those that hold a file. */
        size_t length = strlen(options->excludes[i]);
        bool wants_folder = options->excludes[i][length - 1] == '/';
        char *pattern = path_splice(options->excludes[i], length - wants_folder, "");
        char *name = wants_folder && !is_folder ? path_beside(path, "") : path_copy(path);
        bool ok = pattern && name;
        for (char *at = name; ok && (at = strpbrk(at, OS_SEPARATORS));)
            *at++ = '/';
        if (ok) {
            const char *below_root = name + strnlen(name, root_length);
            *is_excluded = matches(pattern, name, below_root + (root_length && *below_root == '/'));
        }
        free(pattern);
        free(name);
        if (!ok)
            return false;
    }
    return true;
}

/* A folder may hold both kinds of file, and -r takes only those that the run is for. */
static bool wants_from_folder(const struct file_options *options, const char *path)
{
    bool is_own_output = suffix_matches(path, suffix_of_output(options));
    switch (options->purpose) {
    case PURPOSE_COMPRESS:
        return options->output_dir || (!is_own_output && !suffix_matches(path, ".gdt") &&
                                       !suffix_matches(path, ".gdeflate"));
    case PURPOSE_CONVERT:
        return suffix_known_length(options, path) && (!is_own_output || options->output_dir);
    case PURPOSE_PACK:
    case PURPOSE_READ_ANY:
        return true;
    case PURPOSE_READ:
        return suffix_known_length(options, path) || suffix_matches(path, PACK_SUFFIX);
    default:
        return suffix_known_length(options, path);
    }
}

/* Whether symlinks are followed, and special files that the user names are read. What goes in
 * a pack must not depend on whether it replaces another. */
static bool takes_any_kind(const struct file_options *options)
{
    return options->purpose != PURPOSE_PACK &&
           (options->force || options->to_stdout || !file_options_write(options));
}

/* A hint must be true of what the link leads to. */
static const char *why_kind_is_skipped(const struct file_options *options, const struct item *item)
{
    struct file_status target = item->status;
    bool is_link = target.kind == FILE_SYMLINK;
    if (is_link && !os_status(item->input, OS_FOLLOW_LINKS, &target))
        return "a symlink that leads nowhere";
    if (target.kind == FILE_FOLDER && item->is_from_folder)
        return "a symlink to a folder, which -r does not follow";
    if (target.kind == FILE_FOLDER)
        return is_link ? "a symlink to a folder; -r goes into it if its name ends in a slash"
                       : "a folder; -r goes into it";
    /* Opening a FIFO waits for a writer, and a device may never end. */
    if (target.kind == FILE_SPECIAL && item->is_from_folder)
        return "not a regular file";
    if (is_link)
        return "a symlink; -f or -c follows it";
    if (target.kind == FILE_SPECIAL && !options->output && !takes_any_kind(options))
        return "not a regular file; -f, -c or -o reads it";
    return NULL;
}

/* Why an item is skipped, or NULL. */
static const char *why_skipped(const struct file_options *options, const struct item *item)
{
    if (options->purpose == PURPOSE_PACK && item->status.kind != FILE_REGULAR)
        return item->status.kind == FILE_SYMLINK ? "a symlink, which a pack does not hold"
                                                 : "not a regular file";
    bool is_output_named =
        item->is_pack || options->to_stdout || options->output || !file_options_write(options);
    if (item->is_descriptor && !is_output_named && !(options->force && options->output_dir))
        return "a descriptor; name the output with -o or -c";
    const char *cause = why_kind_is_skipped(options, item);
    if (cause || is_output_named)
        return cause;
    if (options->purpose == PURPOSE_COMPRESS && !options->output_dir &&
        suffix_matches(item->input, suffix_of_output(options)))
        return "it has the compressed suffix already";
    if (options->purpose == PURPOSE_DECOMPRESS && !suffix_known_length(options, item->input))
        return "unknown suffix; name the output with -o, -c or -S, or search it with --scan";
    return NULL;
}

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
    items->npacks += item.is_pack;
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
    } else if (npending(finder) == first && finder->options->purpose == PURPOSE_PACK) {
        give_notice(finder, NOTICE_WARNING, path, "left out: a pack holds no empty folder");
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

/* Only a file whose name is no stream's is opened to find out. */
static bool is_pack(const struct file_options *options, const struct item *item)
{
    if (!options->takes_packs || options->nentries)
        return options->takes_packs;
    if (item->input && suffix_known_length(options, item->input))
        return false;
    return item->status.kind == FILE_REGULAR
               ? input_file_is_pack(item->input)
               : item->input && suffix_matches(item->input, PACK_SUFFIX);
}

static bool add_or_skip(struct finder *finder, struct item item)
{
    item.is_pack = is_pack(finder->options, &item);
    const char *cause = why_skipped(finder->options, &item);
    return cause ? give_notice(finder, NOTICE_SKIP, item.input, cause) : add_item(finder, item);
}

static struct item start_item(const struct finder *finder, char *path)
{
    return (struct item){
        .input = path,
        .base_length = finder->base_length,
        .links = takes_any_kind(finder->options) ? OS_FOLLOW_LINKS : OS_KEEP_LINKS,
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
    if (!find_exclusion(options, path + finder->base_length,
                        finder->root_length - finder->base_length, is_folder, &is_excluded))
        return error_no_memory(finder->error);
    if (is_excluded)
        return true;
    /* What has gone since the listing is as if the listing had come a moment later. */
    if (!exists)
        return cause == ENOENT || give_notice(finder, NOTICE_FAILURE, path, strerror(cause));
    if (is_folder && is_output_dir(finder, &item.status))
        return give_notice(finder, NOTICE_DETAIL, path, "not searched: it is the output folder");
    if (is_folder)
        return push_folder(finder, path);
    if (!wants_from_folder(options, path))
        return true;

    finder->nwanted++;
    if (item.status.kind == FILE_SYMLINK && !os_status(path, item.links, &item.status))
        return give_notice(finder, NOTICE_FAILURE, path, strerror(errno));
    return add_or_skip(finder, item);
}

static bool walk(struct finder *finder, const char *root)
{
    /* Joining drops the slashes at its end. */
    const char *name = last_component(root);
    finder->root_length = max_u64((size_t)(name - root) + base_len(name), finder->base_length);
    finder->nwanted = 0;
    bool ok = push_folder(finder, root);
    while (npending(finder)) {
        char *path = pending_paths(finder)[npending(finder) - 1];
        finder->pending.nbytes -= sizeof path;
        ok = ok && visit_found(finder, path);
        free(path);
    }
    enum file_purpose purpose = finder->options->purpose;
    if (ok && !finder->nwanted && purpose != PURPOSE_COMPRESS && purpose != PURPOSE_PACK &&
        purpose != PURPOSE_READ_ANY)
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
    if (!find_exclusion(finder->options, path + finder->base_length, 0,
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
    if (!os_status_of(OS_STDIN, &item.status))
        return give_notice(finder, NOTICE_FAILURE, NULL, strerror(errno));
    item.is_pack = is_pack(finder->options, &item);
    return add_item(finder, item);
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

static void drop_if(struct items *items, bool (*is_dropped)(const struct item *item))
{
    size_t nkept = 0;
    for (size_t i = 0; i < items->count; i++) {
        if (is_dropped(&items->at[i]))
            release_item(&items->at[i]);
        else
            items->at[nkept++] = items->at[i];
    }
    items->count = nkept;
}

static bool is_undestined(const struct item *item)
{
    return item->destination == DESTINATION_NONE;
}

void items_drop_undestined(struct items *items)
{
    drop_if(items, is_undestined);
}

static bool is_known_pack(const struct item *item)
{
    return item->is_pack;
}

void items_drop_packs(struct items *items)
{
    drop_if(items, is_known_pack);
    items->npacks = 0;
}

void items_release(struct items *items)
{
    for (size_t i = 0; i < items->count; i++)
        release_item(&items->at[i]);
    free(items->at);
}
