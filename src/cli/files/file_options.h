/* Which files a run takes, and where its outputs go. man/gdtool.1 is the contract. */
#ifndef GDTOOL_CLI_FILES_FILE_OPTIONS_H
#define GDTOOL_CLI_FILES_FILE_OPTIONS_H

#include <stdbool.h>
#include <stddef.h>

#include "container/format.h"

enum file_purpose {
    PURPOSE_COMPRESS,
    PURPOSE_DECOMPRESS,
    PURPOSE_CONVERT,
    PURPOSE_READ,     /* compressed files, with no output */
    PURPOSE_READ_ANY, /* files of any suffix, with no output that follows from it */
};

enum update_rule {
    UPDATE_NONE,
    UPDATE_OLDER,
    UPDATE_CHANGED,
    UPDATE_CHANGED_UNLESS_NEWER, /* -du, which must not undo an edit */
};

struct operand {
    const char *name; /* "-" is standard input */
    bool is_list;     /* from --files-from */
    const char *base; /* what -C puts before a relative name: "", or a folder and a separator */
};

struct file_options {
    enum file_purpose purpose;
    enum format format;

    struct operand *operands; /* at least one */
    size_t noperands;
    const char **excludes;
    size_t nexcludes;
    bool recursive, null;

    bool to_stdout;
    const char *output, *output_dir, *suffix;
    enum update_rule update;
    bool remove, force, touch, no_sparse;
};

static inline bool file_options_write(const struct file_options *options)
{
    return options->purpose <= PURPOSE_CONVERT;
}

static inline bool file_options_write_tiles(const struct file_options *options)
{
    return options->purpose == PURPOSE_COMPRESS || options->purpose == PURPOSE_CONVERT;
}

#endif
