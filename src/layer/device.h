/* A logical device. Unless it enables an extension that the layer serves, its calls go past us. */
#ifndef GDTOOL_LAYER_DEVICE_H
#define GDTOOL_LAYER_DEVICE_H

#include "layer/next.h"
#include "layer/physical.h"
#include "layer/pipelines.h"
#include "layer/tables.h"

struct device {
    struct entry entry;
    VkDevice handle;
    struct host host;
    struct next_device next;
    PFN_vkSetDeviceLoaderData adopt; /* for the queues and command buffers that we get ourselves */

    struct survey survey;
    VkPhysicalDeviceMemoryProperties memory;
    unsigned served;    /* the enabled extensions that are ours */
    bool takes_usage_2; /* with what is enabled */
    bool has_heaps;     /* descriptorHeap is enabled */

    struct pipelines pipelines;
    struct tables tables;
};

/* Takes a device or a queue. */
static inline struct device *device_of(const void *handle)
{
    return registry_find(dispatch_key(handle));
}

VkResult VKAPI_CALL device_create(VkPhysicalDevice physical, const VkDeviceCreateInfo *given,
                                  const VkAllocationCallbacks *allocator, VkDevice *handle);

extern const struct hook device_hooks[];

#endif
