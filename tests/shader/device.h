/* The least Vulkan that runs a shader: the first device, and one buffer that the host sees too.
 * Of lib/vulkan it takes only the survey and the pipeline. Any failure ends the program. */
#ifndef GDTOOL_TESTS_SHADER_DEVICE_H
#define GDTOOL_TESTS_SHADER_DEVICE_H

#include <volk.h>

#include "vulkan/decoder.h"

enum {
    DEVICE_MAX_NBINDINGS = 8,
    DEVICE_ARGUMENTS_NBYTES = sizeof(struct vulkan_arguments),
    DEVICE_ALIGNMENT = 256, /* of a binding's offset */
};

struct test_device {
    bool shows_machine_code; /* the caller's: enables VK_KHR_pipeline_executable_properties */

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

void device_open(struct test_device *gpu, size_t nbytes);
void device_close(struct test_device *gpu);

struct test_range {
    size_t offset, nbytes;
};

struct test_shader {
    /* The caller's. The bindings end at the first that is empty. */
    const uint32_t *spirv;
    size_t spirv_nbytes;
    uint32_t width;
    bool needs_no_subgroups;
    struct test_range bindings[DEVICE_MAX_NBINDINGS];

    VkDescriptorSetLayout set_layout;
    VkDescriptorPool pool;
    VkDescriptorSet set;
    VkPipelineLayout layout;
    VkPipeline pipeline;
};

void test_shader_init(const struct test_device *gpu, struct test_shader *shader);
void test_shader_release(const struct test_device *gpu, struct test_shader *shader);

/* Returns when the host can read the results. `arguments` is DEVICE_ARGUMENTS_NBYTES long. */
void device_dispatch(const struct test_device *gpu, const struct test_shader *shader,
                     const void *arguments, uint32_t ngroups);

#endif
