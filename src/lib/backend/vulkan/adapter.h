/* The physical devices: what each one is, and which methods it offers. */
#ifndef GDTOOL_BACKEND_VULKAN_ADAPTER_H
#define GDTOOL_BACKEND_VULKAN_ADAPTER_H

#include "backend/gpu.h"
#include "backend/vulkan/api.h"

#define OUR_LAYER "VK_LAYER_GDTOOL_memory_decompression"

struct adapter {
    struct gpu_device description;
    VkPhysicalDevice handle;
    VkPhysicalDeviceProperties properties;
    VkPhysicalDeviceMemoryProperties memory;
    uint64_t max_buffer_nbytes;
    uint64_t max_indirect_count;
    bool can_pin_subgroup_size, can_require_full_subgroups;
    bool has_address_extension;
    bool has_maintenance5;
    bool is_portability_subset; /* as MoltenVK is */

    uint32_t queue_family, nqueues; /* of the family that we use */
    uint32_t timestamp_nbits;
};

/* Describes every device, of which there is at least one. The caller frees the array. */
bool adapter_list(VkInstance instance, struct adapter **adapters, size_t *nadapters,
                  struct error *error);

#endif
