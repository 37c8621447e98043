#include "backend/vulkan/mirror.h"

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

static bool create_buffer(struct mirror_side *side, const struct context *context, uint64_t nbytes,
                          VkFlags64 usage, struct error *error)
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

static bool init_side(struct mirror_side *side, const struct context *context, uint64_t nbytes,
                      VkFlags64 usage, struct preference preference, struct error *error)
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

static const struct mirror_side *host_side(const struct mirror *mirror)
{
    return mirror->staging.buffer ? &mirror->staging : &mirror->device;
}

bool mirror_init(struct mirror *mirror, const struct context *context, uint64_t nbytes,
                 VkFlags64 usage, struct error *error)
{
    const struct VolkDeviceTable *vk = &context->vk;
    *mirror = (struct mirror){.nbytes = nbytes};
    void *bytes;
    if (!init_side(&mirror->device, context, nbytes, usage | COPYING, for_device, error) ||
        ((mirror->device.flags & CACHED) != CACHED &&
         !init_side(&mirror->staging, context, nbytes, COPYING, for_staging, error)) ||
        !api_check(vk->vkMapMemory(context->device, host_side(mirror)->memory, 0, VK_WHOLE_SIZE, 0,
                                   &bytes),
                   "map a buffer", error)) {
        mirror_release(mirror, context);
        return false;
    }
    mirror->bytes = bytes;
    if (usage & VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT) {
        VkBufferDeviceAddressInfo info = {
            .sType = VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO,
            .buffer = mirror->device.buffer,
        };
        mirror->address = vk->vkGetBufferDeviceAddress(context->device, &info);
    }
    return true;
}

void mirror_release(struct mirror *mirror, const struct context *context)
{
    const struct mirror_side *sides[] = {&mirror->device, &mirror->staging};
    for (size_t i = 0; i < ARRAY_LENGTH(sides); i++) {
        context->vk.vkDestroyBuffer(context->device, sides[i]->buffer, NULL);
        context->vk.vkFreeMemory(context->device, sides[i]->memory, NULL);
    }
    *mirror = (struct mirror){0};
}

/* Flushing and invalidating take the same arguments. */
static bool cohere(const struct mirror *mirror, const struct context *context,
                   PFN_vkFlushMappedMemoryRanges function, struct error *error)
{
    if (host_side(mirror)->flags & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT)
        return true;
    VkMappedMemoryRange range = {
        .sType = VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE,
        .memory = host_side(mirror)->memory,
        .size = VK_WHOLE_SIZE,
    };
    return api_check(function(context->device, 1, &range), "synchronize a buffer", error);
}

bool mirror_flush(const struct mirror *mirror, const struct context *context, struct error *error)
{
    return cohere(mirror, context, context->vk.vkFlushMappedMemoryRanges, error);
}

bool mirror_invalidate(const struct mirror *mirror, const struct context *context,
                       struct error *error)
{
    return cohere(mirror, context, context->vk.vkInvalidateMappedMemoryRanges, error);
}

void mirror_record_upload(const struct mirror *mirror, const struct context *context,
                          VkCommandBuffer commands, uint64_t nbytes)
{
    if (mirror->staging.buffer)
        context->vk.vkCmdCopyBuffer(commands, mirror->staging.buffer, mirror->device.buffer, 1,
                                    &(VkBufferCopy){.size = nbytes});
}

void mirror_record_readback(const struct mirror *mirror, const struct context *context,
                            VkCommandBuffer commands, uint64_t nbytes, struct context_scope writer)
{
    if (mirror->staging.buffer) {
        context_record_barrier(
            context, commands, writer,
            (struct context_scope){VK_PIPELINE_STAGE_TRANSFER_BIT, VK_ACCESS_TRANSFER_READ_BIT});
        context->vk.vkCmdCopyBuffer(commands, mirror->device.buffer, mirror->staging.buffer, 1,
                                    &(VkBufferCopy){.size = nbytes});
        writer =
            (struct context_scope){VK_PIPELINE_STAGE_TRANSFER_BIT, VK_ACCESS_TRANSFER_WRITE_BIT};
    }
    context_record_barrier(
        context, commands, writer,
        (struct context_scope){VK_PIPELINE_STAGE_HOST_BIT, VK_ACCESS_HOST_READ_BIT});
}
