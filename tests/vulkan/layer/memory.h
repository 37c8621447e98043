/* The caller's buffers and their memory. */
#ifndef GDTOOL_TESTS_VULKAN_LAYER_MEMORY_H
#define GDTOOL_TESTS_VULKAN_LAYER_MEMORY_H

#include "vulkan/layer/layer.h"

struct memory {
    struct memory *next;
    VkDeviceMemory handle;
    VkMemoryPropertyFlags flags;
    uint32_t heap;
    uint64_t nbytes;
    uint8_t *bytes;     /* as the device sees them */
    uint8_t *host_view; /* once mapped; a separate copy, unless the memory is coherent */
};

struct buffer {
    struct buffer *next;
    VkBuffer handle;
    VkFlags64 usage;
    uint64_t nbytes;
    bool is_concurrent;
    struct memory *memory;   /* once bound */
    uint8_t *bytes;          /* likewise, as the device sees them */
    VkDeviceAddress address; /* once asked for */
};

struct span {
    const struct buffer *buffer;
    uint64_t offset, nbytes;
};

struct span span_in(VkBuffer buffer, uint64_t offset, uint64_t nbytes);

/* The bytes must all lie in one buffer, or `rule` is broken. */
struct span span_at(VkDeviceAddress address, uint64_t nbytes, const char *rule);

static inline uint8_t *span_bytes(struct span span)
{
    return span.buffer->bytes + span.offset;
}

static inline bool spans_overlap(struct span a, struct span b)
{
    return a.buffer == b.buffer && a.offset < b.offset + b.nbytes && b.offset < a.offset + a.nbytes;
}

#endif
