/* An application for the tests. It knows the extensions, and nothing of the layer. */
#ifndef GDTOOL_TESTS_LAYER_APP_H
#define GDTOOL_TESTS_LAYER_APP_H

#include <stdbool.h>
#include <volk.h>

#include "base/bytes.h"
#include "support/check.h"
#include "vulkan/extensions.h"

#define MUST(call) CHECK((call) == VK_SUCCESS)
#define TYPE(name) VK_STRUCTURE_TYPE_##name

#define EXT_NAME VK_EXT_MEMORY_DECOMPRESSION_EXTENSION_NAME
#define NV_NAME VK_NV_MEMORY_DECOMPRESSION_EXTENSION_NAME
#define GDEFLATE VK_MEMORY_DECOMPRESSION_METHOD_GDEFLATE_1_0_BIT_NV
#define DECOMPRESSION_STAGE VK_PIPELINE_STAGE_2_MEMORY_DECOMPRESSION_BIT_EXT
#define DECOMPRESSION_READ VK_ACCESS_2_MEMORY_DECOMPRESSION_READ_BIT_EXT
#define DECOMPRESSION_WRITE VK_ACCESS_2_MEMORY_DECOMPRESSION_WRITE_BIT_EXT

enum {
    UNTOUCHED = 0xA5, /* what app_take fills memory with */
};

struct app {
    /* Set before opening, or left zero for Vulkan 1.3 with both extensions. */
    uint32_t version;
    const char *extensions[8];
    const void *instance_chain, *device_chain; /* the second replaces the usual features */
    const VkAllocationCallbacks *allocator;
    VkBufferUsageFlags more_usage;

    VkInstance instance;
    VkPhysicalDevice physical;
    VkDevice device;
    VkQueue queue;
    VkCommandPool pool;
    VkBuffer buffer;
    VkDeviceMemory memory;
    uint8_t *bytes;
    VkDeviceAddress address;
    size_t ntaken;
};

/* A part of the application's one buffer, which the host can see. */
struct span {
    uint8_t *bytes;
    VkDeviceAddress address;
    VkDeviceSize offset;
};

void app_open_instance(struct app *app);
VkResult app_create_device(struct app *app);
void app_furnish(struct app *app); /* the queue, the pool and the buffer */
void app_close_device(struct app *app);
void app_close_instance(struct app *app);

/* All of those. */
void app_open(struct app *app);
void app_close(struct app *app);

/* `layer` may be NULL. */
bool app_is_offered(const struct app *app, const char *layer, const char *extension);

/* Aligned for any descriptor. Set `ntaken` to 0 to take the memory back. */
struct span app_take(struct app *app, size_t nbytes);
struct span app_put(struct app *app, const void *bytes, size_t nbytes);

VkCommandBuffer app_begin(const struct app *app, VkCommandBufferLevel level,
                          VkCommandBufferUsageFlags usage);
void app_barrier(VkCommandBuffer commands, VkPipelineStageFlags2 from, VkAccessFlags2 writes,
                 VkPipelineStageFlags2 to, VkAccessFlags2 accesses);

/* Shows all the writes to the host, and ends the command buffer. */
void app_end(VkCommandBuffer commands);

/* Submits and waits. */
void app_run(const struct app *app, VkCommandBuffer commands);

/* Ends, runs and frees. */
void app_finish(const struct app *app, VkCommandBuffer commands);

#endif
