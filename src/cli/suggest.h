/* Explains an option that getopt does not know. */
#ifndef GDTOOL_CLI_SUGGEST_H
#define GDTOOL_CLI_SUGGEST_H

#include <getopt.h>

#include "base/error.h"

#define SUGGEST_HELP "--help lists the options"

/* For `argument`, which starts with "--": names the options that it could be short for, or one that
 * is a slip of the fingers away. */
void suggest_long_option(const char *argument, const struct option *known, struct error *error);

#endif
