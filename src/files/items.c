#include "files/items.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "cli/report.h"
#include "cli/text.h"
#include "files/file_list.h"
#include "files/input_file.h"
#include "files/path.h"
#include "files/suffix.h"
#include "files/temporaries.h"

struct finder {
    struct items *items;
    const struct options *options;
    struct console *console;
    struct error *error;

    bool has_output_dir;
    struct file_status output_dir;

    const char *folder;    /* that is being listed */
    struct buffer pending; /* a stack of paths from folders, the next one last */
};

static bool add_item(struct finder *finder, const char *input, enum os_links links,
                     const struct file_status *status)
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
    char *copy = input ? path_copy(input) : NULL;
    if (input && !copy)
        return error_no_memory(finder->error);
    items->at[items->count++] = (struct item){.input = copy, .links = links, .status = *status};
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
        report_failure(finder->console, path, NULL, strerror(errno));
    }
    if (npending(finder) > first)
        qsort(pending_paths(finder) + first, npending(finder) - first, sizeof(char *),
              compare_descending);
    return true;
}

/* A folder may hold both kinds of file, and -r takes only those that the action is for. */
static bool is_wanted_from_folder(const struct options *options, const char *path)
{
    if (temporaries_match_name(path_last_name(path)))
        return false;
    bool is_own_output = suffix_matches(path, suffix_of_output(options));
    switch (options->action) {
    case ACTION_COMPRESS:
        return !is_own_output && !suffix_matches(path, ".gdt") &&
               !suffix_matches(path, ".gdeflate");
    case ACTION_CONVERT:
        return suffix_known_length(options, path) && (!is_own_output || options->output_dir);
    case ACTION_BENCHMARK:
        return true;
    default:
        return suffix_known_length(options, path);
    }
}

static const char *why_skipped(const struct options *options, const char *path,
                               const struct file_status *status, bool takes_any_kind)
{
    if (status->kind == FILE_FOLDER)
        return options->recursive ? "a symlink to a folder" : "a folder; -r goes into it";
    if (status->kind == FILE_SYMLINK)
        return "a symlink; -f or -c follows it";
    if (status->kind == FILE_SPECIAL && !takes_any_kind)
        return "not a regular file; -f or -c reads it";
    if (options->to_stdout || options->output)
        return NULL;
    if (options->action == ACTION_COMPRESS && suffix_matches(path, suffix_of_output(options)))
        return "it has the compressed suffix already";
    if (options->action == ACTION_DECOMPRESS && !suffix_known_length(options, path))
        return "unknown suffix; name the output with -o, -c or -S";
    return NULL;
}

static bool visit(struct finder *finder, const char *path, bool is_from_folder)
{
    const struct options *options = finder->options;
    bool takes_any_kind = options->force || options->to_stdout || !options_write_files(options);
    enum os_links links = takes_any_kind ? OS_FOLLOW_LINKS : OS_KEEP_LINKS;

    struct file_status status;
    bool exists = os_status(path, is_from_folder ? OS_KEEP_LINKS : links, &status);
    if (exists && status.kind == FILE_FOLDER && options->recursive) {
        bool is_output_dir =
            finder->has_output_dir && file_id_equal(status.id, finder->output_dir.id);
        return (is_from_folder && is_output_dir) || push_folder(finder, path);
    }
    if (exists && is_from_folder && !is_wanted_from_folder(options, path))
        return true;
    if (exists && status.kind == FILE_SYMLINK)
        exists = os_status(path, links, &status);
    if (!exists) {
        report_failure(finder->console, path, NULL, strerror(errno));
        return true;
    }

    const char *cause = why_skipped(options, path, &status, takes_any_kind);
    if (cause)
        report_skip(finder->console, path, cause);
    return cause || add_item(finder, path, links, &status);
}

static bool visit_tree(struct finder *finder, const char *root)
{
    bool ok = visit(finder, root, false);
    while (npending(finder)) {
        char *path = pending_paths(finder)[npending(finder) - 1];
        finder->pending.nbytes -= sizeof path;
        ok = ok && visit(finder, path, true);
        free(path);
    }
    return ok;
}

static bool visit_line(struct finder *finder, char *line)
{
    struct file_status status;
    if (os_status(line, OS_KEEP_LINKS, &status))
        return visit_tree(finder, line);
    file_list_tidy(line);
    if (text_is_utf8(line) || os_status(line, OS_KEEP_LINKS, &status))
        return !*line || visit_tree(finder, line);
    /* Nothing in the list says which code page it is in. */
    report_failure(finder->console, line, NULL,
                   "no such file; if the name is in a code page, save the list as UTF-8");
    return true;
}

static bool visit_list(struct finder *finder, const char *path)
{
    struct buffer list = {0};
    struct error cause;
    if (!input_file_load(path, SIZE_MAX, &list, &cause) ||
        !file_list_split(&list, finder->options->null, &cause)) {
        console_print(finder->console, MESSAGE_ERROR, report_name(path), "%s", cause.text);
        list.nbytes = 0;
    }
    bool ok = true;
    for (size_t offset = 0; ok && offset < list.nbytes;) {
        char *name = (char *)list.bytes + offset;
        offset += strlen(name) + 1;
        ok =
            !*name || (finder->options->null ? visit_tree(finder, name) : visit_line(finder, name));
    }
    buffer_release(&list);
    return ok;
}

static bool visit_stdin(struct finder *finder)
{
    struct file_status status;
    if (os_status_of(OS_STDIN, &status))
        return add_item(finder, NULL, OS_FOLLOW_LINKS, &status);
    report_failure(finder->console, NULL, NULL, strerror(errno));
    return true;
}

bool items_find(struct items *items, const struct options *options, struct console *console,
                struct error *error)
{
    *items = (struct items){0};
    struct finder finder = {.items = items, .options = options, .console = console, .error = error};
    finder.has_output_dir =
        options->output_dir && os_status(options->output_dir, OS_FOLLOW_LINKS, &finder.output_dir);

    bool ok = true;
    for (size_t i = 0; ok && i < options->noperands; i++) {
        const struct operand *operand = &options->operands[i];
        const char *path = strcmp(operand->name, "-") == 0 ? NULL : operand->name;
        if (operand->is_list)
            ok = visit_list(&finder, path);
        else
            ok = path ? visit_tree(&finder, path) : visit_stdin(&finder);
    }
    buffer_release(&finder.pending);
    return ok;
}

void item_release(struct item *item)
{
    free(item->input);
    free(item->output);
}

void items_release(struct items *items)
{
    for (size_t i = 0; i < items->count; i++)
        item_release(&items->at[i]);
    free(items->at);
}
