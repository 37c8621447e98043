#include "cli/commands/benchmark_plot_file.h"

#include <stdlib.h>
#include <string.h>

#include "cli/benchmark/report.h"
#include "cli/files/path.h"
#include "cli/files/plan.h"

/* An earlier plot, or an empty file such as mktemp makes. */
static bool is_expendable(const char *path)
{
    struct file_status status;
    if (!os_status(path, OS_FOLLOW_LINKS, &status) || status.kind != FILE_REGULAR)
        return false;
    char start[sizeof PLOT_PROLOGUE] = "";
    size_t nread;
    int file = os_open_input(path, OS_FOLLOW_LINKS);
    if (file < 0)
        return false;
    bool ok = os_read(file, start, sizeof start - 1, &nread);
    os_close(file);
    return ok && (!nread || strcmp(start, PLOT_PROLOGUE) == 0);
}

static bool plan(struct plot_file *plot, const char *path, bool force, const struct items *items,
                 struct error *error)
{
    plot->options = (struct file_options){
        .purpose = PURPOSE_DECOMPRESS, .output = path, .force = force || is_expendable(path)};
    plot->item.output = path_copy(path);
    struct file_set inputs = {0};
    struct file_status existing;
    bool ok = plot->item.output && plan_add_inputs(&inputs, items);
    const char *cause = ok ? plan_overwrite(&plot->item, &plot->options, &inputs, &existing) : NULL;
    file_set_release(&inputs);
    return (ok || error_no_memory(error)) && (!cause || error_set(error, "%s", cause));
}

bool plot_file_open(struct plot_file *plot, const char *path, bool force,
                    const struct items *inputs, struct error *error)
{
    if (!plan(plot, path, force, inputs, error))
        return false;
    plot->file = (struct output_file){
        .options = &plot->options,
        .item = &plot->item,
        .temporaries = temporaries_new(1),
    };
    if (!plot->file.temporaries)
        return error_no_memory(error);
    plot->is_open = output_file_open(&plot->file, &plot->output, error);
    return plot->is_open && output_write(&plot->output, (const uint8_t *)PLOT_PROLOGUE,
                                         strlen(PLOT_PROLOGUE), error);
}

bool plot_file_finish(struct plot_file *plot, const struct buffer *svg, struct error *error)
{
    if (!output_write(&plot->output, svg->bytes, svg->nbytes, error))
        return false;
    plot->is_open = false;
    return output_file_keep(&plot->file, error);
}

void plot_file_release(struct plot_file *plot)
{
    if (plot->is_open)
        output_file_discard(&plot->file);
    temporaries_free(plot->file.temporaries);
    free(plot->item.output);
}
