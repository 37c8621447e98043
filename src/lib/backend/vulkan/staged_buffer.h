/* A buffer that the device works in, with a view of it for the host. Where the two share their
 * memory, the view is the buffer itself. Elsewhere it is a staging buffer, and commands copy. */
#ifndef GDTOOL_BACKEND_VULKAN_STAGED_BUFFER_H
#define GDTOOL_BACKEND_VULKAN_STAGED_BUFFER_H

#include "backend/vulkan/context.h"

/* A buffer with memory of its own. A zeroed one is empty. */
struct allocation {
    VkBuffer buffer;
    VkDeviceMemory memory;
    VkMemoryPropertyFlags flags;
    uint64_t nbytes;
    uint8_t *bytes;          /* unless it is for the device alone */
    VkDeviceAddress address; /* if its usage asks for one */
};

enum allocation_role {
    ROLE_DEVICE,      /* which the host never sees */
    ROLE_HOST_WRITES, /* the view of an input */
    ROLE_HOST_READS,  /* the view of an output */
};

/* If so, the device works in the host's view, and needs nothing of ROLE_DEVICE. */
bool allocation_is_shared(const struct adapter *adapter);

/* `usage` is a VkBufferUsageFlags2, for the device's work; the bits for copying are added to it.
 * After a failure the allocation is empty. allocation_release empties it too. */
bool allocation_init(struct allocation *allocation, const struct context *context, uint64_t nbytes,
                     VkFlags64 usage, enum allocation_role role, struct error *error);
void allocation_release(struct allocation *allocation, const struct context *context);

/* It owns neither side. */
struct staged_buffer {
    struct allocation device, view;
    uint8_t *bytes; /* the view's */
};

/* `device` is empty where memory is shared. */
static inline struct staged_buffer staged_buffer_of(struct allocation view,
                                                    struct allocation device)
{
    return (struct staged_buffer){device.buffer ? device : view, view, view.bytes};
}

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
