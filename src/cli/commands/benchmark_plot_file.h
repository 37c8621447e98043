/* The file of --plot. It is opened before the measuring, so that a bad name costs no waiting. */
#ifndef GDTOOL_CLI_COMMANDS_BENCHMARK_PLOT_FILE_H
#define GDTOOL_CLI_COMMANDS_BENCHMARK_PLOT_FILE_H

#include "base/buffer.h"
#include "cli/files/output_file.h"

/* It points into itself, so it must not be moved. */
struct plot_file {
    struct file_options options;
    struct item item;
    struct output_file file;
    struct output output;
    bool is_open;
};

/* Takes a zeroed structure, and plot_file_release must follow. An earlier plot is replaced, but any
 * other file only with `force`. */
bool plot_file_open(struct plot_file *plot, const char *path, bool force,
                    const struct items *inputs, struct error *error);

/* Takes what plot_draw made, and gives the file its name. */
bool plot_file_finish(struct plot_file *plot, const struct buffer *svg, struct error *error);
void plot_file_release(struct plot_file *plot);

#endif
