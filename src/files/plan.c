#include "files/plan.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "cli/report.h"
#include "files/id_set.h"
#include "files/output_tree.h"
#include "files/path.h"
#include "files/suffix.h"
#include "files/temporaries.h"

struct planner {
    const struct options *options;
    struct console *console;
    bool is_stdout_named; /* by -o */
    struct id_set inputs;
    struct id_set outputs;
};

enum verdict {
    VERDICT_GO,
    VERDICT_DROPPED, /* and reported */
    VERDICT_NO_MEMORY,
};

static bool names_stdout(const char *path)
{
    struct file_status named, standard;
    return path && os_status(path, OS_FOLLOW_LINKS, &named) && os_status_of(OS_STDOUT, &standard) &&
           named.id.inode && file_id_equal(named.id, standard.id);
}

bool plan_uses_stdout(const struct options *options)
{
    bool reads_stdin = false;
    for (size_t i = 0; i < options->noperands; i++)
        reads_stdin |= !options->operands[i].is_list && strcmp(options->operands[i].name, "-") == 0;
    return options_write_files(options) &&
           (options->output ? names_stdout(options->output) : options->to_stdout || reads_stdin);
}

static enum verdict refuse(const struct planner *planner, const struct item *item,
                           const char *culprit, const char *cause)
{
    report_failure(planner->console, item->input, culprit, cause);
    return VERDICT_DROPPED;
}

static bool is_own_output(const struct item *item, const struct file_status *output)
{
    return file_id_equal(item->status.id, output->id) && item->status.id.inode;
}

static enum verdict plan_stdout(const struct planner *planner, struct item *item)
{
    struct file_status status;
    item->destination = DESTINATION_STDOUT;
    if (os_status_of(OS_STDOUT, &status) && status.kind == FILE_REGULAR &&
        is_own_output(item, &status))
        return refuse(planner, item, NULL, "input and output are the same file");
    return VERDICT_GO;
}

static char *name_output(const struct options *options, const char *input)
{
    if (options->output)
        return path_copy(options->output);
    char *beside = suffix_swap(options, input);
    if (!beside || !options->output_dir)
        return beside;
    char *mirrored = output_tree_path(options->output_dir, beside);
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
    if (id_set_has(&planner->outputs, folder.id, name)) {
        struct error cause;
        error_format(&cause, "an earlier input has the same output, %.400s", item->output);
        return refuse(planner, item, NULL, cause.text);
    }
    return id_set_add(&planner->outputs, folder.id, name) ? VERDICT_GO : VERDICT_NO_MEMORY;
}

/* `target` is what the output's name leads to, or the link itself if that dangles. */
static enum verdict judge_existing(const struct planner *planner, struct item *item,
                                   const struct file_status *target, bool is_link)
{
    const struct options *options = planner->options;
    if (target->kind == FILE_FOLDER)
        return refuse(planner, item, item->output, "the output is a folder");
    if (target->kind == FILE_SPECIAL && (options->output || (options->force && !is_link))) {
        item->destination = DESTINATION_SPECIAL;
        return VERDICT_GO;
    }
    if (is_own_output(item, target))
        return refuse(planner, item, NULL, "input and output are the same file");
    if (id_set_has(&planner->inputs, target->id, ""))
        return refuse(planner, item, item->output, "not replaced: it is an input of this run");

    bool may_update = options->update && target->kind == FILE_REGULAR && item->input;
    if (may_update && timespec_compare(target->modified, item->status.modified) >= 0) {
        report_up_to_date(planner->console, item->input, item->output);
        return VERDICT_DROPPED;
    }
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
    const struct options *options = planner->options;
    if (!item->input && options->output_dir)
        return refuse(planner, item, NULL, "it has no name to put under -O; use -o");
    if (options->to_stdout || planner->is_stdout_named || (!item->input && !options->output))
        return plan_stdout(planner, item);

    item->destination = DESTINATION_FILE;
    item->output = name_output(options, item->input);
    if (!item->output)
        return VERDICT_NO_MEMORY;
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

static bool plan_each(struct planner *planner, struct items *items)
{
    for (size_t i = 0; i < items->count; i++)
        if (!id_set_add(&planner->inputs, items->at[i].status.id, ""))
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

bool plan_outputs(struct items *items, const struct options *options, struct console *console,
                  struct error *error)
{
    if (options->output && items->count > 1)
        return error_set(error, "-o names one output, but there are %zu inputs; use -O or -c",
                         items->count);
    if (options->to_stdout && options->format == FORMAT_RAW && options_write_tiles(options) &&
        items->count > 1)
        return error_set(error, "bare tiles cannot be joined, so -c --format=raw takes one input");

    struct planner planner = {options, console, .is_stdout_named = names_stdout(options->output)};
    bool ok = plan_each(&planner, items);
    id_set_release(&planner.inputs);
    id_set_release(&planner.outputs);
    if (!ok)
        return error_no_memory(error);

    size_t nkept = 0;
    for (size_t i = 0; i < items->count; i++) {
        if (items->at[i].destination == DESTINATION_NONE)
            item_release(&items->at[i]);
        else
            items->at[nkept++] = items->at[i];
    }
    items->count = nkept;
    return true;
}
