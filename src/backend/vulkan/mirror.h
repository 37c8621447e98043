/* A buffer in the device's own memory, with a view of it for the host. Where the two share cached
 * memory, the view is the buffer itself. Elsewhere it is a staging buffer, and commands copy. */
#ifndef GDTOOL_BACKEND_VULKAN_MIRROR_H
#define GDTOOL_BACKEND_VULKAN_MIRROR_H

#include "backend/vulkan/context.h"

struct mirror_side {
    VkBuffer buffer;
    VkDeviceMemory memory;
    VkMemoryPropertyFlags flags;
};

struct mirror {
    struct mirror_side device, staging;
    uint8_t *bytes;          /* the host's view */
    VkDeviceAddress address; /* unless the method is GPU_COMPUTE */
    uint64_t nbytes;
};

/* `usage` is a VkBufferUsageFlags2; the bits for copying are added to it. After a failure the
 * mirror is zeroed. mirror_release zeroes it too, and is safe on one that is zeroed. */
bool mirror_init(struct mirror *mirror, const struct context *context, uint64_t nbytes,
                 VkFlags64 usage, struct error *error);
void mirror_release(struct mirror *mirror, const struct context *context);

/* To the device: write `bytes`, flush, and submit the upload. */
bool mirror_flush(const struct mirror *mirror, const struct context *context, struct error *error);
void mirror_record_upload(const struct mirror *mirror, const struct context *context,
                          VkCommandBuffer commands, uint64_t nbytes);

/* From the device: submit the read-back, wait, invalidate, and read `bytes`. The read-back holds
 * the barriers that follow the writes of `writer`. */
void mirror_record_readback(const struct mirror *mirror, const struct context *context,
                            VkCommandBuffer commands, uint64_t nbytes, struct context_scope writer);
bool mirror_invalidate(const struct mirror *mirror, const struct context *context,
                       struct error *error);

#endif
