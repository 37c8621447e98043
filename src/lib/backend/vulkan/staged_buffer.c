#include "backend/vulkan/staged_buffer.h"

#include "base/bytes.h"

enum {
    LOCAL = VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT,
    VISIBLE = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT,
    CACHED = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_CACHED_BIT,
    COPYING = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT,
};

/* The flags to look for in a memory type, best first. Uncached memory is fine to write, but so slow
 * to read that a discrete GPU's visible window is no use as shared memory. */
struct preference {
    VkMemoryPropertyFlags flags[3];
};

static const struct preference for_device = {{LOCAL, LOCAL, LOCAL}};
static const struct preference for_staging = {{CACHED, VISIBLE, VISIBLE}};
static const struct preference for_shared_input = {{LOCAL | CACHED, LOCAL | VISIBLE, VISIBLE}};
static const struct preference for_shared_output = {{LOCAL | CACHED, CACHED, VISIBLE}};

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

bool allocation_is_shared(const struct adapter *adapter)
{
    /* An integrated GPU has one memory, whichever part of it the driver calls local. */
    return adapter->properties.deviceType == VK_PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU ||
           find_type(adapter, UINT32_MAX, LOCAL | CACHED) != VK_MAX_MEMORY_TYPES;
}

static bool create_buffer(struct allocation *allocation, const struct context *context,
                          VkFlags64 usage, struct error *error)
{
    VkBufferUsageFlags2CreateInfoKHR wide_usage = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO_KHR,
        .usage = usage,
    };
    VkBufferCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
        .pNext = usage > UINT32_MAX && context->adapter->has_maintenance5 ? &wide_usage : NULL,
        .size = allocation->nbytes,
        .usage = (VkBufferUsageFlags)usage,
    };
    return api_check(
        api_create(context->vk.vkCreateBuffer, context->device, &info, &allocation->buffer),
        "create a buffer", error);
}

static bool bind_memory(struct allocation *allocation, const struct context *context,
                        VkFlags64 usage, const struct preference *preference, struct error *error)
{
    const struct VolkDeviceTable *vk = &context->vk;
    VkMemoryRequirements needs;
    vk->vkGetBufferMemoryRequirements(context->device, allocation->buffer, &needs);
    uint32_t type = VK_MAX_MEMORY_TYPES;
    for (size_t i = 0; i < ARRAY_LENGTH(preference->flags) && type == VK_MAX_MEMORY_TYPES; i++)
        type = find_type(context->adapter, needs.memoryTypeBits, preference->flags[i]);
    if (type == VK_MAX_MEMORY_TYPES)
        return error_set(error, "the device has no type of memory that suits a buffer");
    allocation->flags = context->adapter->memory.memoryTypes[type].propertyFlags;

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
    return api_check(api_create(vk->vkAllocateMemory, context->device, &info, &allocation->memory),
                     "allocate a buffer", error) &&
           api_check(
               vk->vkBindBufferMemory(context->device, allocation->buffer, allocation->memory, 0),
               "bind a buffer", error);
}

static bool map(struct allocation *allocation, const struct context *context, struct error *error)
{
    void *bytes = NULL;
    VkResult result =
        context->vk.vkMapMemory(context->device, allocation->memory, 0, VK_WHOLE_SIZE, 0, &bytes);
    allocation->bytes = bytes;
    return api_check(result, "map a buffer", error);
}

bool allocation_init(struct allocation *allocation, const struct context *context, uint64_t nbytes,
                     VkFlags64 usage, enum allocation_role role, struct error *error)
{
    const struct preference *preference = &for_device;
    if (role != ROLE_DEVICE && allocation_is_shared(context->adapter)) {
        preference = role == ROLE_HOST_WRITES ? &for_shared_input : &for_shared_output;
    } else if (role != ROLE_DEVICE) {
        preference = &for_staging;
        usage = 0;
    }
    *allocation = (struct allocation){.nbytes = nbytes};
    if (!create_buffer(allocation, context, usage | COPYING, error) ||
        !bind_memory(allocation, context, usage, preference, error) ||
        (role != ROLE_DEVICE && !map(allocation, context, error))) {
        allocation_release(allocation, context);
        return false;
    }
    if (usage & VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT) {
        VkBufferDeviceAddressInfo info = {
            .sType = VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO,
            .buffer = allocation->buffer,
        };
        allocation->address = context->vk.vkGetBufferDeviceAddress(context->device, &info);
    }
    return true;
}

void allocation_release(struct allocation *allocation, const struct context *context)
{
    if (allocation->buffer && !context->is_stuck) {
        context->vk.vkDestroyBuffer(context->device, allocation->buffer, NULL);
        context->vk.vkFreeMemory(context->device, allocation->memory, NULL);
    }
    *allocation = (struct allocation){0};
}

static bool is_staged(const struct staged_buffer *staged)
{
    return staged->view.buffer != staged->device.buffer;
}

/* Flushing and invalidating take the same arguments. */
static bool cohere(const struct staged_buffer *staged, const struct context *context,
                   PFN_vkFlushMappedMemoryRanges function, struct error *error)
{
    if (staged->view.flags & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT)
        return true;
    VkMappedMemoryRange range = {
        .sType = VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE,
        .memory = staged->view.memory,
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
    if (is_staged(staged))
        context->vk.vkCmdCopyBuffer(commands, staged->view.buffer, staged->device.buffer, 1,
                                    &(VkBufferCopy){.size = nbytes});
}

void staged_buffer_record_readback(const struct staged_buffer *staged,
                                   const struct context *context, VkCommandBuffer commands,
                                   uint64_t nbytes, struct context_scope writer)
{
    if (is_staged(staged)) {
        context_record_barrier(
            context, commands, writer,
            (struct context_scope){VK_PIPELINE_STAGE_TRANSFER_BIT, VK_ACCESS_TRANSFER_READ_BIT});
        context->vk.vkCmdCopyBuffer(commands, staged->device.buffer, staged->view.buffer, 1,
                                    &(VkBufferCopy){.size = nbytes});
        writer =
            (struct context_scope){VK_PIPELINE_STAGE_TRANSFER_BIT, VK_ACCESS_TRANSFER_WRITE_BIT};
    }
    context_record_barrier(
        context, commands, writer,
        (struct context_scope){VK_PIPELINE_STAGE_HOST_BIT, VK_ACCESS_HOST_READ_BIT});
}
