/* Decodes the streams that --scan finds: to INPUT.streams/OFFSET, to standard output, or nowhere.
 */
#ifndef GDTOOL_CLI_COMMANDS_SCAN_OUTPUT_H
#define GDTOOL_CLI_COMMANDS_SCAN_OUTPUT_H

#include "cli/files/id_set.h"
#include "cli/files/output_file.h"
#include "cli/jobs.h"
#include "recover/scanner.h"

struct scan_output {
    const struct file_options *options;
    struct jobs jobs;
    const char *backend;
    struct file_set inputs;
    struct temporaries *temporaries;

    /* For the present input. */
    const struct item *input;
    const struct input_file *source;
    char *folder; /* the input's own, which is the tree's root if there is no -O */
    struct output_tree tree;

    /* For the latest stream, until the next. */
    struct item item; /* its `output` is NULL for standard output */
    struct output_file file;
    bool is_refused; /* its name was taken, which says nothing of the next one's */
    bool is_decoded; /* by the check: to `file`, which is open, or for standard output to `held` */
    struct buffer held;
};

/* Drops the files that -r has found where another input's streams will go. */
bool scan_output_drop_earlier(struct items *items, const struct file_options *options,
                              struct error *error);

/* Whether it succeeds or not, scan_output_close must follow. */
bool scan_output_open(struct scan_output *output, const struct items *items,
                      const struct options *options, struct console *console, struct error *error);
void scan_output_close(struct scan_output *output);

/* Before each input's streams, if they are to be written. `source` must outlive them. */
bool scan_output_begin(struct scan_output *output, const struct item *input,
                       const struct input_file *source, struct error *error);

/* The scanner's `check`. If the stream is sound and is to be written, scan_output_write follows. */
bool scan_output_check(struct scan_output *output, const struct stream_info *stream,
                       struct input bytes, struct scanner_verdict *verdict, struct error *error);

bool scan_output_write(struct scan_output *output, const struct stream_info *stream,
                       struct input bytes, struct error *error);

/* After a failure: the output's name, if it is to blame, or NULL. */
const char *scan_output_culprit(const struct scan_output *output);

#endif
