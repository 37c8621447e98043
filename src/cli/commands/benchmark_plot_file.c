#include "cli/commands/benchmark_plot_file.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "cli/commands/benchmark_plot.h"

static bool is_plot(const char *path)
{
    char start[sizeof PLOT_PROLOGUE] = "";
    size_t nread;
    int file = os_open_input(path, OS_FOLLOW_LINKS);
    if (file < 0)
        return false;
    bool ok = os_read(file, start, sizeof start - 1, &nread);
    os_close(file);
    return ok && strcmp(start, PLOT_PROLOGUE) == 0;
}

static bool plan(struct plot_file *plot, const char *path, bool force, struct error *error)
{
    struct file_status status;
    bool exists = os_status(path, OS_FOLLOW_LINKS, &status);
    bool is_special = exists && status.kind == FILE_SPECIAL;
    if (exists && status.kind == FILE_FOLDER)
        return error_set(error, "is a folder");
    if (exists && !is_special && status.nbytes && !force && !is_plot(path))
        return error_set(error, CAUSE_OUTPUT_EXISTS);

    plot->options = (struct file_options){.purpose = PURPOSE_DECOMPRESS, .force = exists || force};
    plot->item.destination = is_special ? DESTINATION_SPECIAL : DESTINATION_FILE;
    /* A link stays, and what it points to is replaced. */
    plot->item.output = exists && !is_special ? os_real_path(path) : strdup(path);
    return plot->item.output || error_set(error, "%s", strerror(errno));
}

bool plot_file_open(struct plot_file *plot, const char *path, bool force, struct error *error)
{
    if (!plan(plot, path, force, error))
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
