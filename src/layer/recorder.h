/* What the layer keeps for a command buffer. It needs no lock, since the application must hold the
 * buffer's pool for every call that reaches it. */
#ifndef GDTOOL_LAYER_RECORDER_H
#define GDTOOL_LAYER_RECORDER_H

#include "layer/bindings.h"
#include "layer/device.h"

struct recorder {
    struct entry entry;
    struct recorder *next, **link; /* in the pool's list */
    struct device *device;
    VkCommandBuffer commands;
    uint32_t family;
    bool is_secondary;

    /* Since the last reset. */
    VkResult result; /* for vkEndCommandBuffer, as a command cannot return one */
    bool is_simultaneous;
    struct lease *leases;
    struct bindings bindings;
};

static inline struct recorder *recorder_of(VkCommandBuffer commands)
{
    return registry_find((struct key){.handle = (uintptr_t)commands});
}

/* False if the scratch ran out of memory, which then fails the recording. */
bool recorder_check(struct recorder *recorder, const struct scratch *scratch);

/* Frees the records of any pools that the application has not destroyed. */
void recorder_forget_pools(struct device *device);

extern const struct hook recorder_hooks[];

#endif
