/* Tiles that a method must decode before it is trusted: drivers have miscompiled such work. */
#ifndef GDTOOL_BACKEND_VULKAN_SELFTEST_H
#define GDTOOL_BACKEND_VULKAN_SELFTEST_H

#include "backend/gpu.h"

/* Fills an uninitialized batch with a stored, a fixed and a dynamic tile, and their plain bytes.
 * The caller releases it, even after a failure. */
bool selftest_build(struct batch *tiles, struct error *error);

/* Decodes the tiles, in as many batches as the device's limits call for, and compares. */
bool selftest_run(const struct batch *tiles, struct gpu *gpu, struct error *error);

#endif
