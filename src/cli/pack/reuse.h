/* --pack -u: finds the streams of an old pack that a new one can take as they are. */
#ifndef GDTOOL_CLI_PACK_REUSE_H
#define GDTOOL_CLI_PACK_REUSE_H

#include "cli/pack/layout.h"
#include "cli/pack/pack_file.h"

/* Sets each planned stream's `reused`, if an old one decodes to the same bytes. Only the bytes
 * tell: times do not count, and a stream that is damaged is not reused. */
bool reuse_find(struct layout *layout, const struct pack_file *old, const struct options *options,
                struct error *error);

#endif
