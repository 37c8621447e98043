/* Tiles that a method must decode before it is trusted: drivers have miscompiled such work. */
#ifndef GDTOOL_BACKEND_VULKAN_KNOWN_TILES_H
#define GDTOOL_BACKEND_VULKAN_KNOWN_TILES_H

#include "backend/gpu.h"

/* Fills an uninitialized batch with a stored, a fixed and a dynamic tile, and their plain bytes.
 * The caller releases it, even after a failure. */
bool known_tiles_build(struct batch *tiles, struct error *error);

/* Decodes them on the device, and compares. */
bool known_tiles_try(struct gpu *gpu, enum gpu_method method, struct error *error);

#endif
