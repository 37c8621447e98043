/* A Vulkan layer that offers both decompression extensions on lavapipe, holds their caller to the
 * specification, and on request plays a worse device. It serves one instance at a time.
 * switches.h lists what a test can ask of it. */
#ifndef GDTOOL_TESTS_VULKAN_LAYER_LAYER_H
#define GDTOOL_TESTS_VULKAN_LAYER_LAYER_H

#include <pthread.h>
#include <stdbool.h>
#include <vulkan/vk_layer.h>

#include "vulkan/extensions.h"

#define GDEFLATE VK_MEMORY_DECOMPRESSION_METHOD_GDEFLATE_1_0_BIT_NV

/* What the caller asked for when it created the device. */
struct enabled {
    bool ext, nv, decompression, maintenance5, synchronization2;
};

struct device {
    VkDevice handle; /* null if this one is free */
    struct enabled enabled;
    VkQueue queue;
    void *transfer_queue; /* the loader's word, whose address is that queue's handle */
    bool has_transfer_queue, is_lost, is_hung;
};

enum {
    LAYER_MAX_NDEVICES = 4,
    TRANSFER_FAMILY = 1, /* the driver below has only family 0 */
};

struct layer {
    pthread_mutex_t lock; /* guards everything in the layer */
    struct device devices[LAYER_MAX_NDEVICES];

    /* Instance commands are looked up at the start: later the loader answers with the top layer. */
    PFN_vkGetInstanceProcAddr instance_lookup;
    PFN_vkGetDeviceProcAddr device_lookup;
    PFN_vkCreateDevice create_device;
    PFN_vkEnumeratePhysicalDevices list_devices;
    PFN_vkEnumerateDeviceExtensionProperties list_extensions;
    PFN_vkGetPhysicalDeviceProperties get_properties;
    PFN_vkGetPhysicalDeviceProperties2 get_properties2;
    PFN_vkGetPhysicalDeviceFeatures2 get_features2;
    PFN_vkGetPhysicalDeviceQueueFamilyProperties get_families;
};

extern struct layer layer;

/* From a device, or from one of its queues or command buffers. */
struct device *device_of(const void *dispatchable);

/* A device command of the next layer, or of the driver. Those below us have the same for all. */
#define NEXT(command) ((PFN_##command)layer_next(#command))
PFN_vkVoidFunction layer_next(const char *command);

/* Holds the lock to the end of the block. */
#define LOCKED __attribute__((cleanup(layer_unlock), unused)) int held = layer_lock()
int layer_lock(void);
void layer_unlock(int *held);

/* Zeroed. Ends the program when out of memory. */
void *layer_allocate(size_t nbytes);

/* Takes a structure out of a pNext chain, to hide it from the layers below, and puts it back. */
struct detached {
    VkBaseOutStructure *previous;
    void *structure; /* NULL if the chain has none of that type */
};
struct detached chain_detach(const void *head, VkStructureType type);
void chain_restore(struct detached detached); /* in the reverse order */

/* The commands that each file takes over. A null name ends a list. */
struct hook {
    const char *name;
    PFN_vkVoidFunction function;
};

/* The conditional makes the compiler check the function's type. */
#define HOOK(command, hook)                                                                        \
    {                                                                                              \
        .name = #command, .function = (PFN_vkVoidFunction)(true ? (hook) : (PFN_##command)NULL)    \
    }

extern const struct hook physical_hooks[], memory_hooks[], recording_hooks[], queue_hooks[],
    object_hooks[], ext_hooks[], nv_hooks[];

#endif
