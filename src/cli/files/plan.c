#include "cli/files/plan.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "base/bytes.h"
#include "cli/files/file_options.h"
#include "cli/files/path.h"
#include "cli/files/temporaries.h"

struct planner {
    const struct file_options *options;
    const struct listener *listener;
    bool is_stdout_named; /* by -o */
    struct file_set inputs;
    struct name_set outputs;
    struct output_tree tree;
};

enum verdict {
    VERDICT_GO,
    VERDICT_DROPPED, /* and told of */
    VERDICT_NO_MEMORY,
};

static bool names_stdout(const char *path)
{
    struct file_status named, standard;
    return path && os_status(path, OS_FOLLOW_LINKS, &named) && os_status_of(OS_STDOUT, &standard) &&
           file_is_same(&named, &standard);
}

bool plan_uses_stdout(const struct file_options *options)
{
    bool reads_stdin = false;
    for (size_t i = 0; i < options->noperands; i++)
        reads_stdin |= !options->operands[i].is_list && strcmp(options->operands[i].name, "-") == 0;
    return file_options_write(options) &&
           (options->output ? names_stdout(options->output) : options->to_stdout || reads_stdin);
}

static enum verdict refuse(const struct planner *planner, const struct item *item,
                           const char *culprit, const char *cause)
{
    listener_tell(planner->listener, NOTICE_FAILURE, item->input, culprit, cause);
    return VERDICT_DROPPED;
}

bool plan_is_stdout_own(const struct item *item)
{
    struct file_status status;
    return os_status_of(OS_STDOUT, &status) && status.kind == FILE_REGULAR &&
           file_is_same(&item->status, &status);
}

static char *name_output(const struct file_options *options, const struct item *item)
{
    if (options->output)
        return path_copy(options->output);
    char *beside = suffix_swap(options, item->input);
    if (!beside || !options->output_dir)
        return beside;
    char *mirrored = output_tree_path(options->output_dir, beside + item->base_length);
    free(beside);
    return mirrored;
}

/* Two paths are one output if they have the same name in the same folder. Under --output-dir the
 * folders may not exist yet, but there a path has only one spelling. */
static enum verdict claim_output(struct planner *planner, const struct item *item)
{
    struct file_status folder = {0};
    const char *name = item->output;
    if (!planner->options->output_dir) {
        char *path = path_beside(item->output, ".");
        if (!path)
            return VERDICT_NO_MEMORY;
        const char *cause = os_status(path, OS_FOLLOW_LINKS, &folder) ? NULL : strerror(errno);
        free(path);
        if (cause)
            return refuse(planner, item, item->output, cause);
        name = last_component(name);
    }
    if (name_set_has(&planner->outputs, folder.id, name)) {
        struct error cause;
        error_format(&cause, "an earlier input has the same output, %.400s", item->output);
        return refuse(planner, item, NULL, cause.text);
    }
    return name_set_add(&planner->outputs, folder.id, name) ? VERDICT_GO : VERDICT_NO_MEMORY;
}

void plan_keep_output(struct item *item, const struct file_options *options,
                      struct output_tree *tree, const struct listener *listener)
{
    /* The input may have become private since. If the output cannot follow, it is written anew. */
    struct error cause;
    struct access source, top = ACCESS_PUBLIC;
    if (!output_tree_make_folders(tree, item, false, &top, &cause) ||
        !os_get_access(item->input, &source) || !os_narrow_access(item->output, &source) ||
        !os_narrow_access(item->output, &top))
        return;

    item->destination = DESTINATION_NONE;
    if (!options->touch || os_touch(item->output)) {
        listener_tell(listener, NOTICE_UP_TO_DATE, item->input, item->output, NULL);
        return;
    }
    error_format(&cause, "cannot set its time: %s", strerror(errno));
    listener_tell(listener, NOTICE_FAILURE, item->input, item->output, cause.text);
}

void plan_spare_output(struct item *item, const struct listener *listener)
{
    item->destination = DESTINATION_NONE;
    listener_tell(listener, NOTICE_SKIP, item->input, NULL,
                  "its output is newer than it is; -f replaces that");
}

/* As with a shell's >, a link that the user has named is written through. */
static const char *follow_link(struct item *item)
{
    char *real = os_real_path(item->output);
    if (!real)
        return strerror(errno);
    free(item->output);
    item->output = real;
    return NULL;
}

const char *plan_overwrite(struct item *item, const struct file_options *options,
                           const struct file_set *inputs, struct file_status *existing)
{
    struct file_status target;
    *existing = (struct file_status){.kind = FILE_NONE};
    item->destination = DESTINATION_FILE;
    if (options->output && os_names_descriptor(options->output)) {
        /* It is open already, and is written where it stands. */
        item->destination = DESTINATION_SPECIAL;
        if (!os_status(item->output, OS_FOLLOW_LINKS, &target))
            return strerror(errno == ENOENT ? EBADF : errno);
        return target.kind == FILE_REGULAR && file_is_same(&item->status, &target)
                   ? CAUSE_OWN_OUTPUT
                   : NULL;
    }
    if (!os_status(item->output, OS_KEEP_LINKS, &target))
        return errno == ENOENT ? NULL : strerror(errno);
    *existing = target;
    bool is_link = target.kind == FILE_SYMLINK;
    if (is_link && os_status(item->output, OS_FOLLOW_LINKS, &target))
        *existing = target;

    if (existing->kind == FILE_FOLDER)
        return "the output is a folder";
    if (existing->kind == FILE_SPECIAL && (options->output || (options->force && !is_link))) {
        item->destination = DESTINATION_SPECIAL;
        /* Opening a FIFO waits for a reader. */
        return item->is_from_folder && !options->output ? "the output is not a regular file" : NULL;
    }
    if (file_is_same(&item->status, existing))
        return CAUSE_OWN_OUTPUT;
    if (file_set_has(inputs, existing->id, item->output))
        return "not replaced: it is an input of this run";
    bool may_update = existing->kind == FILE_REGULAR && options->update &&
                      (item->input || options->update == UPDATE_CHANGED);
    if (!options->force && !may_update)
        return CAUSE_OUTPUT_EXISTS;
    return is_link && options->output && existing->kind == FILE_REGULAR ? follow_link(item) : NULL;
}

static void plan_update(struct planner *planner, struct item *item,
                        const struct file_status *output)
{
    const struct file_options *options = planner->options;
    int order = timespec_compare(output->modified, item->status.modified);
    if (options->update == UPDATE_OLDER) {
        if (order >= 0)
            plan_keep_output(item, options, &planner->tree, planner->listener);
        return;
    }
    /* What cannot be read twice counts as changed. */
    item->may_be_current = !item->is_descriptor && item->status.kind == FILE_REGULAR;
    item->is_output_spared = options->update == UPDATE_CHANGED_UNLESS_NEWER &&
                             (order > 0 || item->status.kind != FILE_REGULAR);
    if (item->is_output_spared && !item->may_be_current)
        plan_spare_output(item, planner->listener);
}

static enum verdict plan_item(struct planner *planner, struct item *item)
{
    const struct file_options *options = planner->options;
    if (!item->input && options->output_dir)
        return refuse(planner, item, NULL, "it has no name to put under -O; use -o");
    if (options->to_stdout || planner->is_stdout_named || (!item->input && !options->output)) {
        item->destination = DESTINATION_STDOUT;
        return plan_is_stdout_own(item) ? refuse(planner, item, NULL, CAUSE_OWN_OUTPUT)
                                        : VERDICT_GO;
    }

    item->output = name_output(options, item);
    if (!item->output)
        return VERDICT_NO_MEMORY;
    enum verdict verdict = options->output ? VERDICT_GO : claim_output(planner, item);
    if (verdict != VERDICT_GO)
        return verdict;

    struct file_status existing;
    const char *cause = plan_overwrite(item, options, &planner->inputs, &existing);
    if (cause)
        return refuse(planner, item, file_is_same(&item->status, &existing) ? NULL : item->output,
                      cause);
    if (options->update && !options->force && existing.kind == FILE_REGULAR)
        plan_update(planner, item, &existing);
    return VERDICT_GO;
}

/* Sets `folder` to the one that holds `path`, or to no identity if there is none. */
static bool find_folder(const char *path, struct file_id *folder)
{
    struct file_status status;
    char *dot = path_beside(path, ".");
    if (!dot)
        return false;
    *folder = os_status(dot, OS_FOLLOW_LINKS, &status) ? status.id : (struct file_id){0};
    free(dot);
    return true;
}

static bool mark_unless_output(struct item *item, const struct file_options *options,
                               struct name_set *outputs)
{
    struct file_id folder;
    if (!find_folder(item->input, &folder))
        return false;
    if (name_set_has(outputs, folder, last_component(item->input))) {
        item->destination = DESTINATION_NONE;
        return true;
    }
    char *output = name_output(options, item);
    bool ok = output && find_folder(output, &folder) &&
              name_set_add(outputs, folder, last_component(output));
    free(output);
    return ok;
}

static int compare_name_lengths(const void *first, const void *second)
{
    size_t a = strlen(last_component((*(struct item *const *)first)->input));
    size_t b = strlen(last_component((*(struct item *const *)second)->input));
    return ORDER_OF(a, b);
}

/* -O compresses files of any suffix, so it may come across the outputs that an earlier run gave the
 * other inputs. An output's name is longer than its input's, so short names are settled first. */
static bool drop_own_outputs(struct items *items, const struct file_options *options)
{
    bool has_any = false;
    for (size_t i = 0; i < items->count; i++)
        has_any |=
            items->at[i].input && suffix_matches(items->at[i].input, suffix_of_output(options));
    if (!has_any)
        return true;
    struct item **order = malloc(items->count * sizeof(struct item *));
    if (!order)
        return false;
    size_t count = 0;
    for (size_t i = 0; i < items->count; i++) {
        items->at[i].destination = DESTINATION_FILE;
        if (items->at[i].input)
            order[count++] = &items->at[i];
    }
    qsort(order, count, sizeof(struct item *), compare_name_lengths);
    struct name_set outputs = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++)
        ok = mark_unless_output(order[i], options, &outputs);
    name_set_release(&outputs);
    free(order);
    items_drop_undestined(items);
    return ok;
}

bool plan_add_inputs(struct file_set *inputs, const struct items *items)
{
    for (size_t i = 0; i < items->count; i++)
        if (!file_set_add(inputs, items->at[i].status.id, items->at[i].input))
            return false;
    return true;
}

static bool plan_each(struct planner *planner, struct items *items)
{
    const struct file_options *options = planner->options;
    if (options->purpose == PURPOSE_COMPRESS && options->output_dir &&
        !drop_own_outputs(items, options))
        return false;
    if (!plan_add_inputs(&planner->inputs, items))
        return false;
    for (size_t i = 0; i < items->count; i++) {
        enum verdict verdict = plan_item(planner, &items->at[i]);
        if (verdict == VERDICT_NO_MEMORY)
            return false;
        if (verdict == VERDICT_DROPPED)
            items->at[i].destination = DESTINATION_NONE;
    }
    return true;
}

bool plan_outputs(struct items *items, const struct file_options *options,
                  const struct listener *listener, struct error *error)
{
    if (options->output && items->count > 1)
        return error_set(error, "-o names one output, but there are %zu inputs; use -O or -c",
                         items->count);
    if (options->to_stdout && format_info(options->format)->is_bare &&
        file_options_write_tiles(options) && items->count > 1)
        return error_set(error, "bare tiles cannot be joined, so -c --format=raw takes one input");

    struct planner planner = {options, listener, .is_stdout_named = names_stdout(options->output)};
    output_tree_init(&planner.tree, options->output_dir);
    bool ok = plan_each(&planner, items);
    output_tree_release(&planner.tree);
    file_set_release(&planner.inputs);
    name_set_release(&planner.outputs);
    if (!ok)
        return error_no_memory(error);
    items_drop_undestined(items);
    return true;
}
