/* Makes a pipeline of the decoder in shaders/, at a width that suits the device. The program and
 * the layer share this, so it takes its Vulkan functions as arguments. */
#ifndef GDTOOL_BACKEND_VULKAN_SHADER_H
#define GDTOOL_BACKEND_VULKAN_SHADER_H

#ifndef VK_NO_PROTOTYPES
#define VK_NO_PROTOTYPES
#endif

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <vulkan/vulkan_core.h>

#include "shaders/interface.h"

/* A device's subgroups. Without size control, all three sizes are subgroupSize. */
struct shader_subgroups {
    uint32_t size, min_size, max_size;
    bool can_pin;          /* subgroupSizeControl is enabled, and holds for compute shaders */
    bool can_require_full; /* computeFullSubgroups is enabled */
};

/* Whether compute shaders have subgroups of the size and with the operations that it needs. */
bool shader_can_run(const VkPhysicalDeviceSubgroupProperties *properties);

/* A width is how many invocations decode a tile: a power of two from SHADER_MIN_WIDTH to the
 * device's most. */
uint32_t shader_max_width(const struct shader_subgroups *subgroups);
uint32_t shader_default_width(const struct shader_subgroups *subgroups);

struct shader_request {
    VkDevice device;
    PFN_vkCreateShaderModule create_module;
    PFN_vkDestroyShaderModule destroy_module;
    PFN_vkCreateComputePipelines create_pipelines;
    const VkAllocationCallbacks *allocator;
    const void *next; /* for VkComputePipelineCreateInfo */

    const uint32_t *spirv; /* shaders/decode.inc or shaders/decode_addresses.inc */
    size_t spirv_nbytes;
    VkPipelineLayout layout;
    struct shader_subgroups subgroups;
    uint32_t width;
};

/* Leaves a null handle if it fails. */
VkResult shader_create_pipeline(const struct shader_request *request, VkPipeline *pipeline);

/* The push constants of decode_addresses.comp, which has no descriptors. Addresses and the stride
 * are multiples of 4. Workgroup i, in x alone, decodes region i if that is below both counts. */
struct shader_arguments {
    VkDeviceAddress table;    /* each entry starts as VkDecompressMemoryRegionEXT does */
    VkDeviceAddress count;    /* of a uint32_t, or 0 to take max_count */
    VkDeviceAddress statuses; /* of a uint32_t for each region, or 0 for none */
    uint32_t max_count;
    uint32_t stride;
};

#endif
