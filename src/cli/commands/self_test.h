/* --self-test: a report that can go to a bug tracker as it is. */
#ifndef GDTOOL_CLI_COMMANDS_SELF_TEST_H
#define GDTOOL_CLI_COMMANDS_SELF_TEST_H

#include "cli/console.h"
#include "cli/options.h"

/* Fails if any run does, or if there was nothing to run. */
bool self_test_command(const struct options *options, struct console *console, struct error *error);

#endif
