/* Command pools and buffers, and the four commands that the layer records into them. */
#include "base/bytes.h"
#include "layer/layer.h"

enum {
    MAX_NIDLE_WORKGROUPS = 1024, /* that we would rather start than make a pass to count */
};

struct command_pool {
    struct entry entry;
    uint32_t family;
    struct recorder *recorders;
};

static struct key pool_key(const struct device *device, VkCommandPool handle)
{
    return (struct key){device, (uint64_t)handle};
}

static void reset(struct recorder *recorder)
{
    recorder->result = VK_SUCCESS;
    tables_give_back(&recorder->device->tables, &recorder->leases);
    state_reset(recorder);
}

static bool add_recorder(struct device *device, struct command_pool *pool, VkCommandBuffer commands,
                         VkCommandBufferLevel level)
{
    struct recorder *recorder = vulkan_allocate(&device->core.host, sizeof *recorder);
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
    vulkan_free(&recorder->device->core.host, recorder);
}

static void forget_pool(struct device *device, struct command_pool *pool)
{
    while (pool->recorders)
        forget_recorder(pool->recorders);
    registry_remove(&pool->entry);
    vulkan_free(&device->core.host, pool);
}

void recorder_forget_pools(struct device *device)
{
    for (struct command_pool *pool; (pool = registry_find_any(device));)
        forget_pool(device, pool);
}

static VkResult VKAPI_CALL create_pool(VkDevice handle, const VkCommandPoolCreateInfo *info,
                                       const VkAllocationCallbacks *allocator,
                                       VkCommandPool *pool_handle)
{
    struct device *device = device_of(handle);
    struct command_pool *pool = vulkan_allocate(&device->core.host, sizeof *pool);
    if (!pool)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    pool->family = info->queueFamilyIndex;
    VkResult result = device->next.CreateCommandPool(handle, info, allocator, pool_handle);
    if (result == VK_SUCCESS)
        registry_add(&pool->entry, pool_key(device, *pool_handle));
    else
        vulkan_free(&device->core.host, pool);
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
    const struct command_pool *pool = registry_find(pool_key(device, pool_handle));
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
    struct command_pool *pool = registry_find(pool_key(device, info->commandPool));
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
        device->core.adopt(handle, buffers[i]);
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
        state_use_heaps(recorder, heaps && (heaps->samplers || heaps->resources));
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

static bool take_table(struct recorder *recorder, size_t nbytes, struct table *table)
{
    struct error error;
    bool ok = tables_take(&recorder->device->tables, recorder->family, &recorder->leases, nbytes,
                          table, &error);
    if (!ok)
        recorder->result = result_of(&error);
    return ok;
}

static void record(const struct recorder *recorder, struct vulkan_job job)
{
    job.uses_heaps = recorder->state.uses_heaps;
    job.has_no_block_limit = true;
    state_suspend(recorder);
    vulkan_record(&recorder->device->decoder, recorder->commands, &job);
    state_restore(recorder);
}

/* The device only reads the table, so the command buffer may run any number of times at once.
 * An NV region starts as an EXT region does. There is only one method, so we never read it. */
static void decompress(VkCommandBuffer commands, const void *regions, uint32_t stride,
                       uint32_t count)
{
    struct recorder *recorder = recorder_of(commands);
    struct table table;
    if (count == 0 || !take_table(recorder, (size_t)count * stride, &table))
        return;
    memcpy(table.bytes, regions, (size_t)count * stride);
    record(recorder, (struct vulkan_job){count, stride, .regions = table.place.address});
}

static void VKAPI_CALL decompress_ext(VkCommandBuffer commands,
                                      const VkDecompressMemoryInfoEXT *info)
{
    decompress(commands, info->pRegions, sizeof *info->pRegions, info->regionCount);
}

static void VKAPI_CALL decompress_nv(VkCommandBuffer commands, uint32_t count,
                                     const VkDecompressMemoryRegionNV *regions)
{
    decompress(commands, regions, sizeof *regions, count);
}

static void VKAPI_CALL decompress_indirect_ext(VkCommandBuffer commands, VkFlags64 method,
                                               VkDeviceAddress regions, VkDeviceAddress count,
                                               uint32_t max_count, uint32_t stride)
{
    (void)method;
    struct recorder *recorder = recorder_of(commands);
    struct vulkan_job job = {min_u64(max_count, MAX_INDIRECT_COUNT), stride, regions,
                             .count = count};
    /* Workgroups past the count leave at once, so to count is only an economy. Simultaneous runs
     * must do without it, as they would share its result. */
    if (max_count > MAX_NIDLE_WORKGROUPS && !recorder->is_simultaneous) {
        struct table size;
        if (!take_table(recorder, sizeof(VkDispatchIndirectCommand), &size))
            return;
        vulkan_write_count(size.bytes, 0);
        job.workgroups = size.place;
    }
    /* The application may order the count and the regions as indirect commands, though a shader
     * reads them here. These two barriers chain with its own. */
    const struct vulkan_device *device = &recorder->device->core;
    struct vulkan_scope indirect = {.stages = VK_PIPELINE_STAGE_DRAW_INDIRECT_BIT};
    vulkan_barrier(device, commands, indirect, VULKAN_SCOPE(COMPUTE_SHADER, SHADER_READ));
    record(recorder, job);
    vulkan_barrier(device, commands,
                   (struct vulkan_scope){.stages = VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT}, indirect);
}

static void VKAPI_CALL decompress_indirect_nv(VkCommandBuffer commands, VkDeviceAddress regions,
                                              VkDeviceAddress count, uint32_t stride)
{
    decompress_indirect_ext(commands, VULKAN_GDEFLATE, regions, count, MAX_INDIRECT_COUNT, stride);
}

const struct hook decompress_ext_hooks[] = {
    HOOK(CmdDecompressMemoryEXT, decompress_ext),
    HOOK(CmdDecompressMemoryIndirectCountEXT, decompress_indirect_ext),
    {0},
};

const struct hook decompress_nv_hooks[] = {
    HOOK(CmdDecompressMemoryIndirectCountNV, decompress_indirect_nv),
    HOOK(CmdDecompressMemoryNV, decompress_nv),
    {0},
};
