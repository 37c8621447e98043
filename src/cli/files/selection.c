#include "cli/files/selection.h"

#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

#include "cli/files/path.h"
#include "cli/files/suffix.h"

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

bool selection_excludes(const struct file_options *options, const char *path, size_t root_length,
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

bool selection_wants_from_folder(const struct file_options *options, const char *path)
{
    bool is_own_output = suffix_matches(path, suffix_of_output(options));
    switch (options->purpose) {
    case PURPOSE_COMPRESS:
        return options->output_dir || (!is_own_output && !suffix_matches(path, ".gdt") &&
                                       !suffix_matches(path, ".gdeflate"));
    case PURPOSE_CONVERT:
        return suffix_known_length(options, path) && (!is_own_output || options->output_dir);
    case PURPOSE_READ_ANY:
        return true;
    default:
        return suffix_known_length(options, path);
    }
}

bool selection_takes_any_kind(const struct file_options *options)
{
    return options->force || options->to_stdout || !file_options_write(options);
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
    if (target.kind == FILE_SPECIAL && !options->output && !selection_takes_any_kind(options))
        return "not a regular file; -f, -c or -o reads it";
    return NULL;
}

const char *selection_why_skipped(const struct file_options *options, const struct item *item)
{
    bool is_output_named = options->to_stdout || options->output || !file_options_write(options);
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
