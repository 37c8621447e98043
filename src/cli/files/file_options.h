/* Which files a run takes, where its outputs go, and their suffixes. man/gdtool.1 is the contract.
 */
#ifndef GDTOOL_CLI_FILES_FILE_OPTIONS_H
#define GDTOOL_CLI_FILES_FILE_OPTIONS_H

#include <stdbool.h>
#include <stddef.h>

#include "container/format.h"

enum file_purpose {
    PURPOSE_COMPRESS,
    PURPOSE_PACK,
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
    const char **entries; /* of the packs */
    size_t nentries;
    bool recursive, null;
    bool takes_packs; /* an input that is one is read as one */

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
    return file_options_write(options) && options->purpose != PURPOSE_DECOMPRESS;
}

/* What the compressed files of this run get. */
const char *suffix_of_output(const struct file_options *options);

/* In any case of letters, and after at least one other byte of the file's name. */
bool suffix_matches(const char *path, const char *suffix);

/* The length of the path's suffix if it is one that we read, or 0. */
size_t suffix_known_length(const struct file_options *options, const char *path);

/* Whether an input, NULL for standard input, is to be read as bare tiles. */
bool suffix_means_raw(const struct file_options *options, const char *path);

/* The name of an input's output, for the caller to free. NULL when out of memory. */
char *suffix_swap(const struct file_options *options, const char *path);

#endif
