/* An instance, and the layer's one setting. */
#ifndef GDTOOL_LAYER_INSTANCE_H
#define GDTOOL_LAYER_INSTANCE_H

#include "layer/host.h"
#include "layer/registry.h"

#define INSTANCE_FUNCTIONS(X)                                                                      \
    X(DestroyInstance)                                                                             \
    X(EnumerateDeviceExtensionProperties)                                                          \
    X(GetPhysicalDeviceExternalBufferProperties)                                                   \
    X(GetPhysicalDeviceFeatures2)                                                                  \
    X(GetPhysicalDeviceMemoryProperties)                                                           \
    X(GetPhysicalDeviceProperties)                                                                 \
    X(GetPhysicalDeviceProperties2)                                                                \
    X(GetPhysicalDeviceQueueFamilyProperties)

struct instance {
    struct entry entry;
    VkInstance handle;
    struct host host;
    uint32_t version;
    bool is_forced; /* to serve even what the driver has */

    struct {
        PFN_vkGetInstanceProcAddr GetInstanceProcAddr;
#define X(name) PFN_vk##name name;
        INSTANCE_FUNCTIONS(X)
#undef X
    } next;
};

/* Takes an instance or a physical device. */
static inline struct instance *instance_of(const void *handle)
{
    return registry_find(dispatch_key(handle));
}

VkResult VKAPI_CALL instance_create(const VkInstanceCreateInfo *given,
                                    const VkAllocationCallbacks *allocator, VkInstance *handle);

extern const struct hook instance_hooks[];

#endif
