#include "layer/recorder.h"

#include "layer/chain.h"

struct pool {
    struct entry entry;
    uint32_t family;
    struct recorder *recorders;
};

static struct key pool_key(const struct device *device, VkCommandPool handle)
{
    return (struct key){device, (uint64_t)handle};
}

bool recorder_check(struct recorder *recorder, const struct scratch *scratch)
{
    if (scratch->has_failed)
        recorder->result = VK_ERROR_OUT_OF_HOST_MEMORY;
    return !scratch->has_failed;
}

static void reset(struct recorder *recorder)
{
    recorder->result = VK_SUCCESS;
    tables_give_back(recorder->device, &recorder->leases);
    bindings_reset(recorder);
}

static bool add_recorder(struct device *device, struct pool *pool, VkCommandBuffer commands,
                         VkCommandBufferLevel level)
{
    struct recorder *recorder = host_allocate(&device->host, sizeof *recorder);
    if (!recorder)
        return false;
    *recorder = (struct recorder){
        .next = pool->recorders,
        .link = &pool->recorders,
        .device = device,
        .commands = commands,
        .family = pool->family,
        .is_secondary = level == VK_COMMAND_BUFFER_LEVEL_SECONDARY,
    };
    if (recorder->next)
        recorder->next->link = &recorder->next;
    pool->recorders = recorder;
    registry_add(&recorder->entry, (struct key){.handle = (uintptr_t)commands});
    return true;
}

/* A record goes before its object does, since another thread may be given the handle at once. */
static void forget_recorder(struct recorder *recorder)
{
    reset(recorder);
    registry_remove(&recorder->entry);
    *recorder->link = recorder->next;
    if (recorder->next)
        recorder->next->link = recorder->link;
    host_free(&recorder->device->host, recorder);
}

static void forget_pool(struct device *device, struct pool *pool)
{
    while (pool->recorders)
        forget_recorder(pool->recorders);
    registry_remove(&pool->entry);
    host_free(&device->host, pool);
}

void recorder_forget_pools(struct device *device)
{
    for (struct pool *pool; (pool = registry_find_any(device));)
        forget_pool(device, pool);
}

static VkResult VKAPI_CALL create_pool(VkDevice handle, const VkCommandPoolCreateInfo *info,
                                       const VkAllocationCallbacks *allocator,
                                       VkCommandPool *pool_handle)
{
    struct device *device = device_of(handle);
    struct pool *pool = host_allocate(&device->host, sizeof *pool);
    if (!pool)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    pool->family = info->queueFamilyIndex;
    VkResult result = device->next.CreateCommandPool(handle, info, allocator, pool_handle);
    if (result == VK_SUCCESS)
        registry_add(&pool->entry, pool_key(device, *pool_handle));
    else
        host_free(&device->host, pool);
    return result;
}

static void VKAPI_CALL destroy_pool(VkDevice handle, VkCommandPool pool,
                                    const VkAllocationCallbacks *allocator)
{
    struct device *device = device_of(handle);
    if (pool)
        forget_pool(device, registry_find(pool_key(device, pool)));
    device->next.DestroyCommandPool(handle, pool, allocator);
}

static VkResult VKAPI_CALL reset_pool(VkDevice handle, VkCommandPool pool_handle,
                                      VkCommandPoolResetFlags flags)
{
    struct device *device = device_of(handle);
    const struct pool *pool = registry_find(pool_key(device, pool_handle));
    for (struct recorder *recorder = pool->recorders; recorder; recorder = recorder->next)
        reset(recorder);
    return device->next.ResetCommandPool(handle, pool_handle, flags);
}

static void VKAPI_CALL free_buffers(VkDevice handle, VkCommandPool pool, uint32_t count,
                                    const VkCommandBuffer *buffers)
{
    for (uint32_t i = 0; i < count; i++) {
        struct recorder *recorder = recorder_of(buffers[i]);
        if (recorder)
            forget_recorder(recorder);
    }
    device_of(handle)->next.FreeCommandBuffers(handle, pool, count, buffers);
}

static VkResult VKAPI_CALL allocate_buffers(VkDevice handle,
                                            const VkCommandBufferAllocateInfo *info,
                                            VkCommandBuffer *buffers)
{
    struct device *device = device_of(handle);
    struct pool *pool = registry_find(pool_key(device, info->commandPool));
    VkResult result = device->next.AllocateCommandBuffers(handle, info, buffers);
    if (result != VK_SUCCESS)
        return result;
    uint32_t count = info->commandBufferCount, nadded = 0;
    while (nadded < count && add_recorder(device, pool, buffers[nadded], info->level))
        nadded++;
    if (nadded == count)
        return VK_SUCCESS;

    /* The loader has yet to give them the dispatch table by which lower layers know them. */
    for (uint32_t i = 0; i < count; i++)
        device->adopt(handle, buffers[i]);
    free_buffers(handle, info->commandPool, count, buffers);
    for (uint32_t i = 0; i < count; i++)
        buffers[i] = VK_NULL_HANDLE;
    return VK_ERROR_OUT_OF_HOST_MEMORY;
}

static VkResult VKAPI_CALL begin_buffer(VkCommandBuffer commands,
                                        const VkCommandBufferBeginInfo *info)
{
    struct recorder *recorder = recorder_of(commands);
    reset(recorder);
    recorder->is_simultaneous = info->flags & VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT;
    if (recorder->is_secondary && recorder->device->has_heaps) {
        const struct inherited_heaps *heaps =
            chain_find(info->pInheritanceInfo, TYPE_INHERITED_HEAPS);
        bindings_use_heaps(recorder, heaps && (heaps->samplers || heaps->resources));
    }
    return recorder->device->next.BeginCommandBuffer(commands, info);
}

static VkResult VKAPI_CALL end_buffer(VkCommandBuffer commands)
{
    const struct recorder *recorder = recorder_of(commands);
    VkResult result = recorder->device->next.EndCommandBuffer(commands);
    return result == VK_SUCCESS ? recorder->result : result;
}

static VkResult VKAPI_CALL reset_buffer(VkCommandBuffer commands, VkCommandBufferResetFlags flags)
{
    struct recorder *recorder = recorder_of(commands);
    reset(recorder);
    return recorder->device->next.ResetCommandBuffer(commands, flags);
}

const struct hook recorder_hooks[] = {
    HOOK(AllocateCommandBuffers, allocate_buffers),
    HOOK(BeginCommandBuffer, begin_buffer),
    HOOK(CreateCommandPool, create_pool),
    HOOK(DestroyCommandPool, destroy_pool),
    HOOK(EndCommandBuffer, end_buffer),
    HOOK(FreeCommandBuffers, free_buffers),
    HOOK(ResetCommandBuffer, reset_buffer),
    HOOK(ResetCommandPool, reset_pool),
    {0},
};
