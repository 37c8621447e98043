/* Explains an option that getopt does not know. */
#ifndef GDTOOL_CLI_SUGGEST_H
#define GDTOOL_CLI_SUGGEST_H

#include <getopt.h>

#include "base/error.h"

/* For `argument`, which starts with "--": lists the options that are near it, or else all. */
void suggest_long_option(const char *argument, const struct option *known, struct error *error);

void suggest_short_option(char letter, const struct option *known, struct error *error);

#endif
