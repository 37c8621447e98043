/* A buffer in the device's own memory, with a view of it for the host. Where the two share cached
 * memory, the view is the buffer itself. Elsewhere it is a staging buffer, and commands copy. */
#ifndef GDTOOL_BACKEND_VULKAN_STAGED_BUFFER_H
#define GDTOOL_BACKEND_VULKAN_STAGED_BUFFER_H

#include "backend/vulkan/context.h"

struct staged_buffer_side {
    VkBuffer buffer;
    VkDeviceMemory memory;
    VkMemoryPropertyFlags flags;
};

struct staged_buffer {
    struct staged_buffer_side device, staging;
    uint8_t *bytes;          /* the host's view */
    VkDeviceAddress address; /* unless the method is GPU_COMPUTE */
    uint64_t nbytes;
};

/* `usage` is a VkBufferUsageFlags2; the bits for copying are added to it. After a failure the
 * buffer is zeroed. staged_buffer_release zeroes it too, and is safe on one that is zeroed. */
bool staged_buffer_init(struct staged_buffer *staged, const struct context *context,
                        uint64_t nbytes, VkFlags64 usage, struct error *error);
void staged_buffer_release(struct staged_buffer *staged, const struct context *context);

/* To the device: write `bytes`, flush, and submit the upload. */
bool staged_buffer_flush(const struct staged_buffer *staged, const struct context *context,
                         struct error *error);
void staged_buffer_record_upload(const struct staged_buffer *staged, const struct context *context,
                                 VkCommandBuffer commands, uint64_t nbytes);

/* From the device: submit the read-back, wait, invalidate, and read `bytes`. The read-back holds
 * the barriers that follow the writes of `writer`. */
void staged_buffer_record_readback(const struct staged_buffer *staged,
                                   const struct context *context, VkCommandBuffer commands,
                                   uint64_t nbytes, struct context_scope writer);
bool staged_buffer_invalidate(const struct staged_buffer *staged, const struct context *context,
                              struct error *error);

#endif
