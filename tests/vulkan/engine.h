/* An engine that knows only gdtool_vulkan.h, for tests to play. The validation layer reports any
 * Vulkan object that is left, and the allocator here any memory. */
#ifndef GDTOOL_TESTS_VULKAN_ENGINE_H
#define GDTOOL_TESTS_VULKAN_ENGINE_H

#include <stdatomic.h>
#include <stdbool.h>
#include <volk.h>

#include "gdtool_vulkan.h"
#include "support/check.h"

#define TYPE(name) .sType = VK_STRUCTURE_TYPE_##name
#define MUST(call) CHECK((call) == VK_SUCCESS)
#define EXPECT(call, result) CHECK_THAT((call) == (result), "%s", error.text)

enum {
    UNTOUCHED = 0xA5
};

extern struct gdtool_vulkan_options options;
extern struct gdtool_vulkan_support support;
extern struct gdtool_vulkan_decoder *decoder;
extern VkQueue transfer_queue; /* of family 1, if that only copies */
extern _Thread_local struct gdtool_error error;

/* Of the library's allocations: how many succeed before one fails, and those that it holds. */
extern atomic_int countdown, nheld;
extern atomic_size_t held_nbytes;

/* Makes the instance, the device and the decoder. `method` is shader, ext or nv. */
enum gdtool_result engine_open(const char *method, unsigned minor_version);
void engine_close(void);

/* Mapped, and full of UNTOUCHED. */
struct buffer {
    VkBuffer handle;
    VkDeviceMemory memory;
    VkDeviceAddress address;
    void *bytes;
};

struct buffer buffer_new(size_t nbytes);
void buffer_free(struct buffer buffer);
void buffer_invalidate(struct buffer buffer);

/* Begins a command buffer in a new pool. The second ends it, submits it and waits. */
VkCommandBuffer commands_new(VkCommandPool *pool);
VkResult commands_run(VkCommandBuffer commands);

#endif
