/* The least Vulkan that runs a shader: the first device, and one buffer that the host sees too.
 * Of lib/vulkan it takes only the survey and the pipeline. Any failure ends the program. */
#ifndef GDTOOL_TESTS_SHADER_RIG_H
#define GDTOOL_TESTS_SHADER_RIG_H

#include <volk.h>

#include "vulkan/decoder.h"

enum {
    RIG_MAX_NBINDINGS = 8,
    RIG_ARGUMENTS_NBYTES = sizeof(struct vulkan_arguments),
    RIG_ALIGNMENT = 256, /* of a binding's offset */
};

struct rig {
    VkInstance instance;
    VkDevice device;
    VkQueue queue;
    VkCommandPool pool;
    VkCommandBuffer commands;
    VkBuffer buffer;
    VkDeviceMemory memory;
    struct vulkan_physical physical;
    struct vulkan_device core;
    uint8_t *bytes;
    VkDeviceAddress address;
};

void rig_open(struct rig *rig, size_t nbytes);
void rig_close(struct rig *rig);

struct rig_range {
    size_t offset, nbytes;
};

struct rig_shader {
    /* The caller's. The bindings end at the first that is empty. */
    const uint32_t *spirv;
    size_t spirv_nbytes;
    uint32_t width;
    bool needs_no_subgroups;
    struct rig_range bindings[RIG_MAX_NBINDINGS];

    VkDescriptorSetLayout set_layout;
    VkDescriptorPool pool;
    VkDescriptorSet set;
    VkPipelineLayout layout;
    VkPipeline pipeline;
};

void rig_shader_init(const struct rig *rig, struct rig_shader *shader);
void rig_shader_release(const struct rig *rig, struct rig_shader *shader);

/* Returns when the host can read the results. `arguments` is RIG_ARGUMENTS_NBYTES long. */
void rig_dispatch(const struct rig *rig, const struct rig_shader *shader, const void *arguments,
                  uint32_t ngroups);

#endif
