#include "vulkan/layer/memory.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "vulkan/layer/objects.h"
#include "vulkan/layer/physical.h"
#include "vulkan/layer/switches.h"

static struct memory *memories;
static struct buffer *buffers;

/* Each of these returns the link that points to the object. */

static struct memory **find_memory(VkDeviceMemory handle)
{
    struct memory **link = &memories;
    while (*link && (*link)->handle != handle)
        link = &(*link)->next;
    REQUIRE(*link, "a memory handle must be valid");
    return link;
}

static struct buffer **find_buffer(VkBuffer handle)
{
    struct buffer **link = &buffers;
    while (*link && (*link)->handle != handle)
        link = &(*link)->next;
    REQUIRE(*link, "a buffer handle must be valid");
    return link;
}

struct span span_in(VkBuffer buffer, uint64_t offset, uint64_t nbytes)
{
    return (struct span){*find_buffer(buffer), offset, nbytes};
}

struct span span_at(VkDeviceAddress address, uint64_t nbytes, const char *rule)
{
    const struct buffer *buffer = buffers;
    while (buffer && !(buffer->address && address - buffer->address < buffer->nbytes))
        buffer = buffer->next;
    REQUIRE(buffer && nbytes <= buffer->nbytes - (address - buffer->address), rule);
    return (struct span){buffer, address - buffer->address, nbytes};
}

static uint64_t used_nbytes(uint32_t heap)
{
    uint64_t nbytes = 0;
    for (const struct memory *memory = memories; memory; memory = memory->next)
        nbytes += memory->heap == heap ? memory->nbytes : 0;
    return nbytes;
}

static VkResult allocate_memory(VkDevice device, const VkMemoryAllocateInfo *info,
                                const VkAllocationCallbacks *allocator, VkDeviceMemory *handle)
{
    LOCKED;
    VkPhysicalDeviceMemoryProperties offer = physical_memory();
    REQUIRE(info->memoryTypeIndex < offer.memoryTypeCount, "01714: a memory type must exist");
    VkMemoryType type = offer.memoryTypes[info->memoryTypeIndex];
    if (MUST_FAIL(vkAllocateMemory) ||
        used_nbytes(type.heapIndex) + info->allocationSize > offer.memoryHeaps[type.heapIndex].size)
        return fail_to_create(handle, VK_ERROR_OUT_OF_DEVICE_MEMORY);

    trace("allocated %" PRIu64 " in heap %" PRIu32, info->allocationSize, type.heapIndex);
    VkMemoryAllocateInfo below = *info;
    below.memoryTypeIndex = 0;
    void *bytes;
    REQUIRE(NEXT(vkAllocateMemory)(device, &below, allocator, handle) == VK_SUCCESS &&
                NEXT(vkMapMemory)(device, *handle, 0, VK_WHOLE_SIZE, 0, &bytes) == VK_SUCCESS,
            "the layer must have memory");
    memset(bytes, STALE_BYTE, info->allocationSize);
    struct memory *memory = layer_allocate(sizeof *memory);
    *memory = (struct memory){memories,       *handle,        type.propertyFlags,
                              type.heapIndex, .bytes = bytes, .nbytes = info->allocationSize};
    memories = memory;
    return VK_SUCCESS;
}

static void free_memory(VkDevice device, VkDeviceMemory handle,
                        const VkAllocationCallbacks *allocator)
{
    LOCKED;
    if (!handle)
        return;
    struct memory **link = find_memory(handle), *memory = *link;
    *link = memory->next;
    if (memory->host_view != memory->bytes)
        free(memory->host_view);
    free(memory);
    NEXT(vkFreeMemory)(device, handle, allocator);
}

static VkResult map_memory(VkDevice device, VkDeviceMemory handle, VkDeviceSize offset,
                           VkDeviceSize nbytes, VkMemoryMapFlags flags, void **bytes)
{
    LOCKED;
    (void)device, (void)nbytes, (void)flags;
    struct memory *memory = *find_memory(handle);
    REQUIRE(memory->flags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT,
            "00682: mapped memory must be visible to the host");
    if (MUST_FAIL(vkMapMemory))
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    bool is_coherent = memory->flags & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
    memory->host_view = is_coherent ? memory->bytes : layer_allocate(memory->nbytes);
    *bytes = memory->host_view + offset;
    return VK_SUCCESS;
}

static VkResult cohere(uint32_t nranges, const VkMappedMemoryRange *ranges, bool is_to_device)
{
    for (const VkMappedMemoryRange *range = ranges; range < ranges + nranges; range++) {
        const struct memory *memory = *find_memory(range->memory);
        uint8_t *device = memory->bytes + range->offset, *host = memory->host_view + range->offset;
        memmove(is_to_device ? device : host, is_to_device ? host : device,
                range->size == VK_WHOLE_SIZE ? memory->nbytes - range->offset : range->size);
    }
    return VK_SUCCESS;
}

static VkResult flush(VkDevice device, uint32_t nranges, const VkMappedMemoryRange *ranges)
{
    LOCKED;
    (void)device;
    return MUST_FAIL(vkFlushMappedMemoryRanges) ? VK_ERROR_OUT_OF_HOST_MEMORY
                                                : cohere(nranges, ranges, true);
}

static VkResult invalidate(VkDevice device, uint32_t nranges, const VkMappedMemoryRange *ranges)
{
    LOCKED;
    (void)device;
    return MUST_FAIL(vkInvalidateMappedMemoryRanges) ? VK_ERROR_OUT_OF_HOST_MEMORY
                                                     : cohere(nranges, ranges, false);
}

static VkResult create_buffer(VkDevice device, const VkBufferCreateInfo *info,
                              const VkAllocationCallbacks *allocator, VkBuffer *handle)
{
    LOCKED;
    if (MUST_FAIL(vkCreateBuffer))
        return fail_to_create(handle, VK_ERROR_OUT_OF_HOST_MEMORY);
    VkBufferCreateInfo below = *info;
    struct detached wide =
        chain_detach(&below, VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO_KHR);
    REQUIRE(!wide.structure || device_of(device)->enabled.maintenance5,
            "64-bit usage needs maintenance5");
    VkFlags64 usage =
        wide.structure ? ((VkBufferUsageFlags2CreateInfoKHR *)wide.structure)->usage : info->usage;
    below.usage = (VkBufferUsageFlags)usage;
    below.sharingMode = VK_SHARING_MODE_EXCLUSIVE;
    VkResult result = NEXT(vkCreateBuffer)(device, &below, allocator, handle);
    chain_restore(wide);
    if (result == VK_SUCCESS) {
        struct buffer *buffer = layer_allocate(sizeof *buffer);
        *buffer = (struct buffer){buffers, *handle, usage, .nbytes = info->size,
                                  .is_concurrent = info->sharingMode == VK_SHARING_MODE_CONCURRENT};
        buffers = buffer;
    }
    return result;
}

static void destroy_buffer(VkDevice device, VkBuffer handle, const VkAllocationCallbacks *allocator)
{
    LOCKED;
    if (!handle)
        return;
    struct buffer **link = find_buffer(handle), *buffer = *link;
    *link = buffer->next;
    free(buffer);
    NEXT(vkDestroyBuffer)(device, handle, allocator);
}

static void get_requirements(VkDevice device, VkBuffer buffer, VkMemoryRequirements *requirements)
{
    LOCKED;
    NEXT(vkGetBufferMemoryRequirements)(device, buffer, requirements);
    requirements->memoryTypeBits = (1U << physical_memory().memoryTypeCount) - 1;
}

static VkResult bind(VkDevice device, VkBuffer handle, VkDeviceMemory memory, VkDeviceSize offset)
{
    LOCKED;
    if (MUST_FAIL(vkBindBufferMemory))
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    struct buffer *buffer = *find_buffer(handle);
    buffer->memory = *find_memory(memory);
    buffer->bytes = buffer->memory->bytes + offset;
    return NEXT(vkBindBufferMemory)(device, handle, memory, offset);
}

static VkDeviceAddress get_address(VkDevice device, const VkBufferDeviceAddressInfo *info)
{
    LOCKED;
    struct buffer *buffer = *find_buffer(info->buffer);
    REQUIRE(buffer->memory, "02600: a buffer must be bound before its address is taken");
    buffer->address = NEXT(vkGetBufferDeviceAddress)(device, info);
    return buffer->address;
}

const struct hook memory_hooks[] = {
    HOOK(vkAllocateMemory, allocate_memory),
    HOOK(vkFreeMemory, free_memory),
    HOOK(vkMapMemory, map_memory),
    HOOK(vkFlushMappedMemoryRanges, flush),
    HOOK(vkInvalidateMappedMemoryRanges, invalidate),
    HOOK(vkCreateBuffer, create_buffer),
    HOOK(vkDestroyBuffer, destroy_buffer),
    HOOK(vkGetBufferMemoryRequirements, get_requirements),
    HOOK(vkBindBufferMemory, bind),
    HOOK(vkGetBufferDeviceAddress, get_address),
    {0},
};
