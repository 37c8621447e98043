/* --help and --version. */
#ifndef GDTOOL_CLI_HELP_H
#define GDTOOL_CLI_HELP_H

void help_print_usage(void);
void help_print_version(void);

#endif
