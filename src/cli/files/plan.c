#include "cli/files/plan.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "cli/files/output_tree.h"
#include "cli/files/path.h"
#include "cli/files/suffix.h"
#include "cli/files/temporaries.h"

struct planner {
    const struct file_options *options;
    const struct listener *listener;
    bool is_stdout_named; /* by -o */
    struct file_set inputs;
    struct name_set outputs;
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
           named.id.inode && file_id_equal(named.id, standard.id);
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

static bool is_own_output(const struct item *item, const struct file_status *output)
{
    return file_id_equal(item->status.id, output->id) && item->status.id.inode;
}

bool plan_is_stdout_own(const struct item *item)
{
    struct file_status status;
    return os_status_of(OS_STDOUT, &status) && status.kind == FILE_REGULAR &&
           is_own_output(item, &status);
}

/* For an output that is open already, and is written where it stands. */
static enum verdict plan_descriptor(const struct planner *planner, struct item *item)
{
    struct file_status status;
    if (!os_status(item->output, OS_FOLLOW_LINKS, &status))
        return refuse(planner, item, item->output, strerror(errno == ENOENT ? EBADF : errno));
    if (status.kind == FILE_REGULAR && is_own_output(item, &status))
        return refuse(planner, item, NULL, CAUSE_OWN_OUTPUT);
    return VERDICT_GO;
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
        name = path_last_name(name);
    }
    if (name_set_has(&planner->outputs, folder.id, name)) {
        struct error cause;
        error_format(&cause, "an earlier input has the same output, %.400s", item->output);
        return refuse(planner, item, NULL, cause.text);
    }
    return name_set_add(&planner->outputs, folder.id, name) ? VERDICT_GO : VERDICT_NO_MEMORY;
}

void plan_keep_output(struct item *item, const struct file_options *options,
                      const struct listener *listener)
{
    item->destination = DESTINATION_NONE;
    if (!options->touch || os_touch(item->output)) {
        listener_tell(listener, NOTICE_UP_TO_DATE, item->input, item->output, NULL);
        return;
    }
    struct error cause;
    error_format(&cause, "cannot set its time: %s", strerror(errno));
    listener_tell(listener, NOTICE_FAILURE, item->input, item->output, cause.text);
}

/* `target` is what the output's name leads to, or the link itself if that dangles. */
static enum verdict judge_existing(const struct planner *planner, struct item *item,
                                   const struct file_status *target, bool is_link)
{
    const struct file_options *options = planner->options;
    if (target->kind == FILE_FOLDER)
        return refuse(planner, item, item->output, "the output is a folder");
    if (target->kind == FILE_SPECIAL && (options->output || (options->force && !is_link))) {
        item->destination = DESTINATION_SPECIAL;
        return item->is_from_folder && !options->output
                   ? refuse(planner, item, item->output, "the output is not a regular file")
                   : VERDICT_GO;
    }
    if (is_own_output(item, target))
        return refuse(planner, item, NULL, CAUSE_OWN_OUTPUT);
    if (file_set_has(&planner->inputs, target->id, item->output))
        return refuse(planner, item, item->output, CAUSE_OUTPUT_IS_INPUT);

    bool may_update = target->kind == FILE_REGULAR &&
                      (options->update == UPDATE_CHANGED || (options->update && item->input));
    if (may_update && options->update == UPDATE_OLDER &&
        timespec_compare(target->modified, item->status.modified) >= 0) {
        plan_keep_output(item, options, planner->listener);
        return VERDICT_DROPPED;
    }
    /* What cannot be read twice counts as changed. */
    item->may_be_current = may_update && options->update == UPDATE_CHANGED && !options->force &&
                           !item->is_descriptor && item->status.kind == FILE_REGULAR;
    if (!options->force && !may_update)
        return refuse(planner, item, item->output, CAUSE_OUTPUT_EXISTS);

    /* As with a shell's >, a link that the user has named is written through. */
    if (is_link && options->output && target->kind == FILE_REGULAR) {
        char *real = os_real_path(item->output);
        if (!real)
            return refuse(planner, item, item->output, strerror(errno));
        free(item->output);
        item->output = real;
    }
    return VERDICT_GO;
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

    item->destination = DESTINATION_FILE;
    item->output = name_output(options, item);
    if (!item->output)
        return VERDICT_NO_MEMORY;
    if (options->output && os_names_descriptor(options->output)) {
        item->destination = DESTINATION_SPECIAL;
        return plan_descriptor(planner, item);
    }
    enum verdict verdict = options->output ? VERDICT_GO : claim_output(planner, item);
    if (verdict != VERDICT_GO)
        return verdict;

    struct file_status status, target;
    if (!os_status(item->output, OS_KEEP_LINKS, &status))
        return errno == ENOENT ? VERDICT_GO : refuse(planner, item, item->output, strerror(errno));
    bool is_link = status.kind == FILE_SYMLINK;
    bool has_target = is_link && os_status(item->output, OS_FOLLOW_LINKS, &target);
    return judge_existing(planner, item, has_target ? &target : &status, is_link);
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
    if (options->to_stdout && options->format == FORMAT_RAW && file_options_write_tiles(options) &&
        items->count > 1)
        return error_set(error, "bare tiles cannot be joined, so -c --format=raw takes one input");

    struct planner planner = {options, listener, .is_stdout_named = names_stdout(options->output)};
    bool ok = plan_each(&planner, items);
    file_set_release(&planner.inputs);
    name_set_release(&planner.outputs);
    if (!ok)
        return error_no_memory(error);
    items_drop_undestined(items);
    return true;
}
