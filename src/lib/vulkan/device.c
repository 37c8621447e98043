#include "vulkan/device.h"

#include "base/bytes.h"
#include "base/clock.h"

void vulkan_device_init(struct vulkan_device *device, const struct vulkan_physical *physical,
                        VkDevice handle, PFN_vkGetDeviceProcAddr find, struct vulkan_host host)
{
    *device = (struct vulkan_device){physical, handle, .host = host};
#define LOAD(name) device->vk.name = (PFN_vk##name)find(handle, "vk" #name);
    VULKAN_DEVICE_FUNCTIONS(LOAD)
    device->vk.CmdPushDataEXT = (push_data_command)find(handle, "vkCmdPushDataEXT");
    if (physical->version < VK_API_VERSION_1_2) {
        device->vk.WaitSemaphores = (PFN_vkWaitSemaphores)find(handle, "vkWaitSemaphoresKHR");
        device->vk.GetBufferDeviceAddress =
            (PFN_vkGetBufferDeviceAddress)find(handle, "vkGetBufferDeviceAddressKHR");
    }
}

VkResult vulkan_null_if_failed(VkResult result, void *object)
{
    /* The handle of anything that a device makes has 64 bits on every platform. */
    if (result != VK_SUCCESS)
        memset(object, 0, sizeof(uint64_t));
    return result;
}

enum {
    LOCAL = VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT,
    VISIBLE = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT,
    CACHED = VISIBLE | VK_MEMORY_PROPERTY_HOST_CACHED_BIT,
    COHERENT = VISIBLE | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT,
    NO_TYPE = VK_MAX_MEMORY_TYPES,
    NPREFERENCES = 3,
};

/* The flags to look for in a memory type, best first. Uncached memory is fine to write, but so slow
 * to read that a discrete GPU's visible window is no use as shared memory. */
static const VkMemoryPropertyFlags preferences[][NPREFERENCES] = {
    [MEMORY_DEVICE] = {LOCAL, LOCAL, LOCAL},
    [MEMORY_STAGING] = {CACHED, VISIBLE, VISIBLE},
    [MEMORY_SHARED_INPUT] = {LOCAL | CACHED, LOCAL | VISIBLE, VISIBLE},
    [MEMORY_SHARED_OUTPUT] = {LOCAL | CACHED, CACHED, VISIBLE},
    [MEMORY_COHERENT] = {COHERENT, COHERENT, COHERENT},
};

/* Types are listed plainest first, so the first that fits has no costly extras. */
static uint32_t find_type(const struct vulkan_physical *physical, uint32_t allowed,
                          VkMemoryPropertyFlags flags)
{
    for (uint32_t type = 0; type < physical->memory.memoryTypeCount; type++)
        if (allowed >> type & 1 &&
            (physical->memory.memoryTypes[type].propertyFlags & flags) == flags)
            return type;
    return NO_TYPE;
}

bool vulkan_shares_memory(const struct vulkan_physical *physical)
{
    /* An integrated GPU has one memory, whichever part of it the driver calls local. */
    return physical->properties.deviceType == VK_PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU ||
           find_type(physical, UINT32_MAX, LOCAL | CACHED) != NO_TYPE;
}

uint64_t vulkan_heap_nbytes(const struct vulkan_physical *physical, VkMemoryPropertyFlags flags)
{
    uint64_t nbytes = 0;
    for (uint32_t i = 0; i < physical->memory.memoryTypeCount; i++) {
        VkMemoryType type = physical->memory.memoryTypes[i];
        if ((type.propertyFlags & flags) == flags)
            nbytes = max_u64(nbytes, physical->memory.memoryHeaps[type.heapIndex].size);
    }
    return nbytes;
}

bool vulkan_maps_all_memory(const struct vulkan_physical *physical)
{
    return vulkan_heap_nbytes(physical, LOCAL | VISIBLE) == vulkan_heap_nbytes(physical, LOCAL);
}

static bool create_buffer(struct vulkan_buffer *buffer, const struct vulkan_device *device,
                          VkFlags64 usage, const uint32_t *families, struct error *error)
{
    VkBufferUsageFlags2CreateInfoKHR wide_usage = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO_KHR,
        .usage = usage,
    };
    VkBufferCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
        .pNext = usage > UINT32_MAX ? &wide_usage : NULL,
        .size = buffer->nbytes,
        .usage = (VkBufferUsageFlags)usage,
        .sharingMode = families ? VK_SHARING_MODE_CONCURRENT : VK_SHARING_MODE_EXCLUSIVE,
        .queueFamilyIndexCount = families ? 2 : 0,
        .pQueueFamilyIndices = families,
    };
    return vulkan_check(vulkan_create(device, CreateBuffer, &info, &buffer->handle),
                        "create a buffer", error);
}

static bool bind_memory(struct vulkan_buffer *buffer, const struct vulkan_device *device,
                        bool has_address, enum vulkan_memory memory, struct error *error)
{
    VkMemoryRequirements needs;
    device->vk.GetBufferMemoryRequirements(device->handle, buffer->handle, &needs);
    uint32_t type = NO_TYPE;
    for (size_t i = 0; i < NPREFERENCES && type == NO_TYPE; i++)
        type = find_type(device->physical, needs.memoryTypeBits, preferences[memory][i]);
    if (type == NO_TYPE)
        return error_set_kind(error, ERROR_DEVICE_MEMORY,
                              "the device has no type of memory that suits a buffer");
    buffer->is_coherent =
        (device->physical->memory.memoryTypes[type].propertyFlags & COHERENT) == COHERENT;

    VkMemoryAllocateFlagsInfo with_address = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
        .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT,
    };
    VkMemoryAllocateInfo info = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
        .pNext = has_address ? &with_address : NULL,
        .allocationSize = needs.size,
        .memoryTypeIndex = type,
    };
    return vulkan_check(vulkan_create(device, AllocateMemory, &info, &buffer->memory),
                        "allocate a buffer", error) &&
           vulkan_check(
               device->vk.BindBufferMemory(device->handle, buffer->handle, buffer->memory, 0),
               "bind a buffer", error);
}

static bool map(struct vulkan_buffer *buffer, const struct vulkan_device *device,
                struct error *error)
{
    void *bytes = NULL;
    VkResult result =
        device->vk.MapMemory(device->handle, buffer->memory, 0, VK_WHOLE_SIZE, 0, &bytes);
    buffer->bytes = bytes;
    return vulkan_check(result, "map a buffer", error);
}

VkDeviceAddress vulkan_address_of(const struct vulkan_device *device, VkBuffer buffer)
{
    VkBufferDeviceAddressInfo info = {VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, NULL, buffer};
    return device->vk.GetBufferDeviceAddress(device->handle, &info);
}

bool vulkan_buffer_init(struct vulkan_buffer *buffer, const struct vulkan_device *device,
                        uint64_t nbytes, VkFlags64 usage, enum vulkan_memory memory,
                        struct error *error)
{
    return vulkan_buffer_init_for(buffer, device, nbytes, usage, memory, NULL, error);
}

bool vulkan_buffer_init_for(struct vulkan_buffer *buffer, const struct vulkan_device *device,
                            uint64_t nbytes, VkFlags64 usage, enum vulkan_memory memory,
                            const uint32_t *families, struct error *error)
{
    bool has_address = usage & VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
    *buffer = (struct vulkan_buffer){.nbytes = nbytes};
    if (!create_buffer(buffer, device, usage, families, error) ||
        !bind_memory(buffer, device, has_address, memory, error) ||
        (memory != MEMORY_DEVICE && !map(buffer, device, error))) {
        vulkan_buffer_release(buffer, device);
        return false;
    }
    if (has_address)
        buffer->address = vulkan_address_of(device, buffer->handle);
    return true;
}

void vulkan_buffer_release(struct vulkan_buffer *buffer, const struct vulkan_device *device)
{
    vulkan_destroy(device, DestroyBuffer, buffer->handle);
    vulkan_destroy(device, FreeMemory, buffer->memory);
    *buffer = (struct vulkan_buffer){0};
}

/* Flushing and invalidating take the same arguments. */
static bool cohere(const struct vulkan_buffer *buffer, VkDevice device,
                   PFN_vkFlushMappedMemoryRanges function, struct error *error)
{
    VkMappedMemoryRange range = {
        .sType = VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE,
        .memory = buffer->memory,
        .size = VK_WHOLE_SIZE,
    };
    return buffer->is_coherent ||
           vulkan_check(function(device, 1, &range), "synchronize a buffer", error);
}

bool vulkan_buffer_flush(const struct vulkan_buffer *buffer, const struct vulkan_device *device,
                         struct error *error)
{
    return cohere(buffer, device->handle, device->vk.FlushMappedMemoryRanges, error);
}

bool vulkan_buffer_invalidate(const struct vulkan_buffer *buffer,
                              const struct vulkan_device *device, struct error *error)
{
    return cohere(buffer, device->handle, device->vk.InvalidateMappedMemoryRanges, error);
}

void vulkan_barrier(const struct vulkan_device *device, VkCommandBuffer commands,
                    struct vulkan_scope before, struct vulkan_scope after)
{
    if ((before.stages | before.accesses | after.stages | after.accesses) > UINT32_MAX) {
        VkMemoryBarrier2 barrier = {VK_STRUCTURE_TYPE_MEMORY_BARRIER_2,
                                    NULL,
                                    before.stages,
                                    before.accesses,
                                    after.stages,
                                    after.accesses};
        VkDependencyInfo dependency = {
            .sType = VK_STRUCTURE_TYPE_DEPENDENCY_INFO,
            .memoryBarrierCount = 1,
            .pMemoryBarriers = &barrier,
        };
        device->vk.CmdPipelineBarrier2(commands, &dependency);
    } else {
        VkMemoryBarrier barrier = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL, before.accesses,
                                   after.accesses};
        device->vk.CmdPipelineBarrier(commands, before.stages, after.stages, 0, 1, &barrier, 0,
                                      NULL, 0, NULL);
    }
}

void vulkan_record_upload(const struct vulkan_device *device, VkCommandBuffer commands,
                          const struct vulkan_buffer *view, const struct vulkan_buffer *buffer,
                          uint64_t nbytes)
{
    if (view->handle != buffer->handle)
        device->vk.CmdCopyBuffer(commands, view->handle, buffer->handle, 1,
                                 &(VkBufferCopy){.size = nbytes});
}

void vulkan_record_readback(const struct vulkan_device *device, VkCommandBuffer commands,
                            struct vulkan_scope writes, const struct vulkan_buffer *buffer,
                            const struct vulkan_buffer *view, const VkBufferCopy *copies,
                            uint32_t ncopies)
{
    if (view->handle != buffer->handle) {
        vulkan_barrier(device, commands, writes, VULKAN_SCOPE(TRANSFER, TRANSFER_READ));
        device->vk.CmdCopyBuffer(commands, buffer->handle, view->handle, ncopies, copies);
        writes = VULKAN_SCOPE(TRANSFER, TRANSFER_WRITE);
    }
    vulkan_barrier(device, commands, writes, VULKAN_SCOPE(HOST, HOST_READ));
}

bool vulkan_commands_init(struct vulkan_commands *commands, const struct vulkan_device *device,
                          uint32_t family, struct error *error)
{
    *commands = (struct vulkan_commands){.family = family};
    VkCommandPoolCreateInfo pool = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
        .flags = VK_COMMAND_POOL_CREATE_TRANSIENT_BIT,
        .queueFamilyIndex = family,
    };
    VkResult result = vulkan_create(device, CreateCommandPool, &pool, &commands->pool);
    VkCommandBufferAllocateInfo one = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
        .commandPool = commands->pool,
        .commandBufferCount = 1,
    };
    if (result == VK_SUCCESS)
        result = device->vk.AllocateCommandBuffers(device->handle, &one, &commands->buffer);
    if (result == VK_SUCCESS && device->adopt)
        result = device->adopt(device->handle, commands->buffer);
    VkFenceCreateInfo fence = {.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    if (result == VK_SUCCESS)
        result = vulkan_create(device, CreateFence, &fence, &commands->fence);
    return vulkan_check(result, "create a command buffer", error);
}

void vulkan_commands_release(struct vulkan_commands *commands, const struct vulkan_device *device)
{
    vulkan_destroy(device, DestroyCommandPool, commands->pool);
    vulkan_destroy(device, DestroyFence, commands->fence);
    *commands = (struct vulkan_commands){0};
}

bool vulkan_commands_begin(const struct vulkan_commands *commands,
                           const struct vulkan_device *device, struct error *error)
{
    if (device->is_stuck)
        return error_set_kind(error, ERROR_DEVICE,
                              "the device timed out, or failed, on another batch");
    VkCommandBufferBeginInfo begin = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
        .flags = VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT,
    };
    VkResult result = device->vk.ResetFences(device->handle, 1, &commands->fence);
    if (result == VK_SUCCESS)
        result = device->vk.ResetCommandPool(device->handle, commands->pool, 0);
    if (result == VK_SUCCESS)
        result = device->vk.BeginCommandBuffer(commands->buffer, &begin);
    return vulkan_check(result, "record a batch", error);
}

VkResult vulkan_queue_submit(void *queue, uint32_t family, const VkSubmitInfo *info, VkFence fence)
{
    const struct vulkan_queue *to = queue;
    (void)family;
    return to->device->vk.QueueSubmit(to->handle, 1, info, fence);
}

bool vulkan_commands_submit(struct vulkan_commands *commands, const struct vulkan_device *device,
                            struct vulkan_submitter submitter, const struct vulkan_order *order,
                            struct error *error)
{
    struct vulkan_order own = order ? *order : (struct vulkan_order){0};
    VkPipelineStageFlags stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    VkTimelineSemaphoreSubmitInfo timeline = {
        .sType = VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
        .signalSemaphoreValueCount = 1,
        .pSignalSemaphoreValues = &own.value,
    };
    VkSubmitInfo info = {
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
        .pNext = own.value ? &timeline : NULL,
        .waitSemaphoreCount = own.awaits ? 1 : 0,
        .pWaitSemaphores = &own.awaits,
        .pWaitDstStageMask = &stage,
        .commandBufferCount = 1,
        .pCommandBuffers = &commands->buffer,
        .signalSemaphoreCount = own.signals ? 1 : 0,
        .pSignalSemaphores = &own.signals,
    };
    commands->submitted_at = clock_seconds();
    return vulkan_check(device->vk.EndCommandBuffer(commands->buffer), "record a batch", error) &&
           vulkan_check(
               submitter.submit(submitter.context, commands->family, &info, commands->fence),
               "submit a batch", error);
}

/* Well past the watchdogs of Windows and Linux, which reset a hung GPU after 2 to 10 seconds and so
 * give a better error. A software device has no watchdog, may compile the shader on its first run,
 * and shares its CPU with everything else. */
static unsigned patience_seconds(const struct vulkan_device *device, size_t ntiles)
{
    return vulkan_is_software(device->physical) ? 120 + ntiles : 20 + ntiles / 100;
}

static bool judge_wait(struct vulkan_device *device, VkResult result, unsigned seconds,
                       struct error *error)
{
    if (result != VK_SUCCESS && result != VK_ERROR_DEVICE_LOST)
        device->is_stuck = true;
    if (result == VK_TIMEOUT)
        return error_set_kind(error, ERROR_DEVICE, "the device timed out: no answer in %u seconds",
                              seconds);
    return vulkan_check(result, "finish a batch", error);
}

bool vulkan_commands_wait(const struct vulkan_commands *commands, struct vulkan_device *device,
                          size_t ntiles, struct error *error)
{
    unsigned seconds = patience_seconds(device, ntiles);
    VkResult result = device->vk.WaitForFences(device->handle, 1, &commands->fence, VK_TRUE,
                                               seconds * 1000000000ULL);
    return judge_wait(device, result, seconds, error);
}

bool vulkan_commands_poll(const struct vulkan_commands *commands, struct vulkan_device *device,
                          size_t ntiles, bool *is_done, struct error *error)
{
    unsigned seconds = patience_seconds(device, ntiles);
    VkResult result = device->vk.WaitForFences(device->handle, 1, &commands->fence, VK_TRUE, 0);
    *is_done = result == VK_SUCCESS;
    return (result == VK_TIMEOUT && clock_seconds() < commands->submitted_at + seconds) ||
           judge_wait(device, result, seconds, error);
}
