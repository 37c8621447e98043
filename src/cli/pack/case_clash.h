/* Finds names that a case-blind folder would take for one, in any script. The format's own rule
 * covers only ASCII, since Unicode's tables change. */
#ifndef GDTOOL_CLI_PACK_CASE_CLASH_H
#define GDTOOL_CLI_PACK_CASE_CLASH_H

#include <stddef.h>

#include "base/error.h"

/* Fails, and names them, if two names that go beyond ASCII clash. */
bool case_clash_check(const char *(*name_at)(const void *context, size_t index),
                      const void *context, size_t nnames, struct error *error);

#endif
