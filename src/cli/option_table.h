/* The names of the options: for getopt_long, for suggestions and in --help. */
#ifndef GDTOOL_CLI_OPTION_TABLE_H
#define GDTOOL_CLI_OPTION_TABLE_H

#include <getopt.h>

#include "base/error.h"

/* An option that has a letter has that for its key. */
enum option_key {
    OPERAND = 1,
    OPTION_BACKEND = 256,
    OPTION_BATCH,
    OPTION_BEST,
    OPTION_CHUNK_SIZE,
    OPTION_CONVERT,
    OPTION_DEVICE,
    OPTION_ENTRY,
    OPTION_EXCLUDE,
    OPTION_FAST,
    OPTION_FILES_FROM,
    OPTION_FILTER,
    OPTION_INDIRECT,
    OPTION_JSON,
    OPTION_LEVEL,
    OPTION_LIST_DEVICES,
    OPTION_NO_CHECK,
    OPTION_NO_PROGRESS,
    OPTION_NO_SPARSE,
    OPTION_NULL,
    OPTION_PACK,
    OPTION_PASS_THROUGH,
    OPTION_PLOT,
    OPTION_PROGRESS,
    OPTION_RANGE,
    OPTION_RM,
    OPTION_SALVAGE,
    OPTION_SCAN,
    OPTION_SELF_TEST,
    OPTION_SIMD,
    OPTION_SKIP,
    OPTION_TOUCH,
    OPTION_WIDTH,
};

extern const char option_letters[];
extern const struct option option_table[];

/* NULL if no option has the key. */
const char *option_name(int key);

#define SUGGEST_HELP "--help lists the options"

/* For `argument`, which starts with "--": names the options that it could be short for, or one that
 * is a slip of the fingers away. */
void option_suggest(const char *argument, struct error *error);

void option_print_help(void);

#endif
