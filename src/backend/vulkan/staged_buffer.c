#include "backend/vulkan/staged_buffer.h"

#include "base/bytes.h"

enum {
    LOCAL = VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT,
    VISIBLE = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT,
    CACHED = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_CACHED_BIT,
    COPYING = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT,
};

/* The flags to look for in a memory type, and those to settle for. Uncached memory is so slow to
 * read that a discrete GPU's visible window is no use as shared memory. */
struct preference {
    VkMemoryPropertyFlags best, least;
};

static const struct preference for_device = {LOCAL | CACHED, LOCAL};
static const struct preference for_staging = {CACHED, VISIBLE};

/* Types are listed plainest first, so the first that fits has no costly extras. Returns
 * VK_MAX_MEMORY_TYPES if none fits. */
static uint32_t find_type(const struct adapter *adapter, uint32_t allowed,
                          VkMemoryPropertyFlags flags)
{
    for (uint32_t type = 0; type < adapter->memory.memoryTypeCount; type++)
        if (allowed >> type & 1 &&
            (adapter->memory.memoryTypes[type].propertyFlags & flags) == flags)
            return type;
    return VK_MAX_MEMORY_TYPES;
}

static bool create_buffer(struct staged_buffer_side *side, const struct context *context,
                          uint64_t nbytes, VkFlags64 usage, struct error *error)
{
    VkBufferUsageFlags2CreateInfoKHR wide_usage = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO_KHR,
        .usage = usage,
    };
    VkBufferCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
        .pNext = usage > UINT32_MAX ? &wide_usage : NULL,
        .size = nbytes,
        .usage = (VkBufferUsageFlags)usage,
    };
    return api_check(api_create(context->vk.vkCreateBuffer, context->device, &info, &side->buffer),
                     "create a buffer", error);
}

static bool init_side(struct staged_buffer_side *side, const struct context *context,
                      uint64_t nbytes, VkFlags64 usage, struct preference preference,
                      struct error *error)
{
    const struct VolkDeviceTable *vk = &context->vk;
    if (!create_buffer(side, context, nbytes, usage, error))
        return false;

    VkMemoryRequirements needs;
    vk->vkGetBufferMemoryRequirements(context->device, side->buffer, &needs);
    uint32_t type = find_type(context->adapter, needs.memoryTypeBits, preference.best);
    if (type == VK_MAX_MEMORY_TYPES)
        type = find_type(context->adapter, needs.memoryTypeBits, preference.least);
    if (type == VK_MAX_MEMORY_TYPES)
        return error_set(error, "the device has no type of memory that suits a buffer");
    side->flags = context->adapter->memory.memoryTypes[type].propertyFlags;

    VkMemoryAllocateFlagsInfo with_address = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
        .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT,
    };
    VkMemoryAllocateInfo info = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
        .pNext = usage & VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT ? &with_address : NULL,
        .allocationSize = needs.size,
        .memoryTypeIndex = type,
    };
    return api_check(api_create(vk->vkAllocateMemory, context->device, &info, &side->memory),
                     "allocate a buffer", error) &&
           api_check(vk->vkBindBufferMemory(context->device, side->buffer, side->memory, 0),
                     "bind a buffer", error);
}

static const struct staged_buffer_side *host_side(const struct staged_buffer *staged)
{
    return staged->staging.buffer ? &staged->staging : &staged->device;
}

bool staged_buffer_init(struct staged_buffer *staged, const struct context *context,
                        uint64_t nbytes, VkFlags64 usage, struct error *error)
{
    const struct VolkDeviceTable *vk = &context->vk;
    *staged = (struct staged_buffer){.nbytes = nbytes};
    void *bytes;
    if (!init_side(&staged->device, context, nbytes, usage | COPYING, for_device, error) ||
        ((staged->device.flags & CACHED) != CACHED &&
         !init_side(&staged->staging, context, nbytes, COPYING, for_staging, error)) ||
        !api_check(vk->vkMapMemory(context->device, host_side(staged)->memory, 0, VK_WHOLE_SIZE, 0,
                                   &bytes),
                   "map a buffer", error)) {
        staged_buffer_release(staged, context);
        return false;
    }
    staged->bytes = bytes;
    if (usage & VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT) {
        VkBufferDeviceAddressInfo info = {
            .sType = VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO,
            .buffer = staged->device.buffer,
        };
        staged->address = vk->vkGetBufferDeviceAddress(context->device, &info);
    }
    return true;
}

void staged_buffer_release(struct staged_buffer *staged, const struct context *context)
{
    const struct staged_buffer_side *sides[] = {&staged->device, &staged->staging};
    for (size_t i = 0; i < ARRAY_LENGTH(sides); i++) {
        context->vk.vkDestroyBuffer(context->device, sides[i]->buffer, NULL);
        context->vk.vkFreeMemory(context->device, sides[i]->memory, NULL);
    }
    *staged = (struct staged_buffer){0};
}

/* Flushing and invalidating take the same arguments. */
static bool cohere(const struct staged_buffer *staged, const struct context *context,
                   PFN_vkFlushMappedMemoryRanges function, struct error *error)
{
    if (host_side(staged)->flags & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT)
        return true;
    VkMappedMemoryRange range = {
        .sType = VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE,
        .memory = host_side(staged)->memory,
        .size = VK_WHOLE_SIZE,
    };
    return api_check(function(context->device, 1, &range), "synchronize a buffer", error);
}

bool staged_buffer_flush(const struct staged_buffer *staged, const struct context *context,
                         struct error *error)
{
    return cohere(staged, context, context->vk.vkFlushMappedMemoryRanges, error);
}

bool staged_buffer_invalidate(const struct staged_buffer *staged, const struct context *context,
                              struct error *error)
{
    return cohere(staged, context, context->vk.vkInvalidateMappedMemoryRanges, error);
}

void staged_buffer_record_upload(const struct staged_buffer *staged, const struct context *context,
                                 VkCommandBuffer commands, uint64_t nbytes)
{
    if (staged->staging.buffer)
        context->vk.vkCmdCopyBuffer(commands, staged->staging.buffer, staged->device.buffer, 1,
                                    &(VkBufferCopy){.size = nbytes});
}

void staged_buffer_record_readback(const struct staged_buffer *staged,
                                   const struct context *context, VkCommandBuffer commands,
                                   uint64_t nbytes, struct context_scope writer)
{
    if (staged->staging.buffer) {
        context_record_barrier(
            context, commands, writer,
            (struct context_scope){VK_PIPELINE_STAGE_TRANSFER_BIT, VK_ACCESS_TRANSFER_READ_BIT});
        context->vk.vkCmdCopyBuffer(commands, staged->device.buffer, staged->staging.buffer, 1,
                                    &(VkBufferCopy){.size = nbytes});
        writer =
            (struct context_scope){VK_PIPELINE_STAGE_TRANSFER_BIT, VK_ACCESS_TRANSFER_WRITE_BIT};
    }
    context_record_barrier(
        context, commands, writer,
        (struct context_scope){VK_PIPELINE_STAGE_HOST_BIT, VK_ACCESS_HOST_READ_BIT});
}
