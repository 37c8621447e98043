/* What options imply, and which of them do not go together. */
#ifndef GDTOOL_CLI_OPTION_RULES_H
#define GDTOOL_CLI_OPTION_RULES_H

#include "cli/options.h"

/* Which choices the user has made, and not left to a default. */
struct option_marks {
    bool has_action, has_format, has_backend;
};

/* Completes options that have been parsed, or names a conflict. */
bool option_rules_apply(struct options *options, struct option_marks marks, struct error *error);

#endif
