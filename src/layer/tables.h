/* Device memory that a command buffer holds until it is reset: for the regions of a direct command,
 * or the size of an indirect one's dispatch. */
#ifndef GDTOOL_LAYER_TABLES_H
#define GDTOOL_LAYER_TABLES_H

#include "layer/registry.h"
#include "vulkan/device.h"

/* Command buffers share a few allocations, since a device may allow as few as 4096 in all. */
struct tables {
    const struct vulkan_device *device;
    struct lock lock;
    struct block *blocks;
};

/* A list of the pages that one command buffer holds. It starts as NULL. */
struct lease;

struct table {
    void *bytes; /* coherent */
    struct vulkan_place place;
};

/* Finds room for queues of one family, which lasts until the leases are given back. */
bool tables_take(struct tables *tables, uint32_t family, struct lease **leases, size_t nbytes,
                 struct table *table, struct error *error);
void tables_give_back(struct tables *tables, struct lease **leases);

void tables_release(struct tables *tables);

#endif
