/* How much a device is given at once. docs/vulkan.md states these limits, and why. */
#ifndef GDTOOL_BACKEND_VULKAN_SIZING_H
#define GDTOOL_BACKEND_VULKAN_SIZING_H

#include "backend/vulkan/adapter.h"

enum {
    /* Nothing bounds the blocks in a tile but its size, and a native command takes them all in
     * turn. The longest codewords for every byte take less than this. */
    SIZING_MAX_NATIVE_TILE_NBYTES = 128 * 1024,
};

struct sizing {
    struct batch_limits batch;
    struct batch_limits submission; /* a larger batch is cut, to stay clear of the watchdog */
    size_t max_batch_ntiles;
    size_t max_nslots;
};

/* `wanted_ntiles` is 0 for the default batch. */
bool sizing_init(struct sizing *sizing, const struct adapter *adapter, size_t wanted_ntiles,
                 struct error *error);

#endif
