#include "backend/vulkan/context.h"

#include "base/bytes.h"

/* The extensions and features that a method needs, chained to `info`. */
struct request {
    VkDeviceCreateInfo info;
    const char *extensions[5];
    VkPhysicalDeviceSubgroupSizeControlFeatures size_control;
    VkPhysicalDeviceBufferDeviceAddressFeatures address;
    VkPhysicalDeviceMemoryDecompressionFeaturesNV decompression;
    VkPhysicalDeviceSynchronization2Features synchronization2;
    VkPhysicalDeviceMaintenance5FeaturesKHR maintenance5;
};

static void request_extension(struct request *request, const char *name)
{
    request->extensions[request->info.enabledExtensionCount++] = name;
}

static void request_compute(struct request *request, const struct adapter *adapter)
{
    if (!adapter->can_pin_subgroup_size && !adapter->can_require_full_subgroups)
        return;
    if (adapter->properties.apiVersion < VK_API_VERSION_1_3)
        request_extension(request, VK_EXT_SUBGROUP_SIZE_CONTROL_EXTENSION_NAME);
    request->size_control.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_SIZE_CONTROL_FEATURES;
    request->size_control.subgroupSizeControl = adapter->can_pin_subgroup_size;
    request->size_control.computeFullSubgroups = adapter->can_require_full_subgroups;
    api_chain(&request->info, &request->size_control);
}

static void request_native(struct request *request, const struct adapter *adapter, const char *name)
{
    request_extension(request, name);
    /* The extensions are written to depend on this one, even where it is part of the core. */
    if (adapter->has_address_extension)
        request_extension(request, VK_KHR_BUFFER_DEVICE_ADDRESS_EXTENSION_NAME);
    request->address.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_BUFFER_DEVICE_ADDRESS_FEATURES;
    request->address.bufferDeviceAddress = VK_TRUE;
    api_chain(&request->info, &request->address);
    request->decompression.sType =
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_DECOMPRESSION_FEATURES_NV;
    request->decompression.memoryDecompression = VK_TRUE;
    api_chain(&request->info, &request->decompression);
}

/* The usage, stage and access bits of the extension are all past bit 31. */
static void request_wide_flags(struct request *request, const struct adapter *adapter)
{
    request->synchronization2.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SYNCHRONIZATION_2_FEATURES;
    request->synchronization2.synchronization2 = VK_TRUE;
    api_chain(&request->info, &request->synchronization2);
    if (!adapter->has_maintenance5)
        return;
    request_extension(request, VK_KHR_MAINTENANCE_5_EXTENSION_NAME);
    request->maintenance5.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_5_FEATURES_KHR;
    request->maintenance5.maintenance5 = VK_TRUE;
    api_chain(&request->info, &request->maintenance5);
}

static bool create_device(struct context *context, uint32_t nqueues, struct error *error)
{
    const struct adapter *adapter = context->adapter;
    const float priorities[GPU_NBAYS] = {0};
    VkDeviceQueueCreateInfo queues = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
        .queueFamilyIndex = adapter->queue_family,
        .queueCount = nqueues,
        .pQueuePriorities = priorities,
    };
    struct request request = {
        .info.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
        .info.queueCreateInfoCount = 1,
        .info.pQueueCreateInfos = &queues,
        .info.ppEnabledExtensionNames = request.extensions,
    };
    if (adapter->is_portability_subset)
        request_extension(&request, VK_KHR_PORTABILITY_SUBSET_EXTENSION_NAME);
    request_compute(&request, adapter);
    if (context->method == GPU_NV) {
        request_native(&request, adapter, VK_NV_MEMORY_DECOMPRESSION_EXTENSION_NAME);
    } else if (context->method == GPU_EXT) {
        request_native(&request, adapter, VK_EXT_MEMORY_DECOMPRESSION_EXTENSION_NAME);
        request_wide_flags(&request, adapter);
    }
    VkDevice device;
    if (!api_check(vkCreateDevice(adapter->handle, &request.info, NULL, &device), "open the device",
                   error))
        return false;
    context->device = device;
    return true;
}

static bool load_commands(struct context *context, struct error *error)
{
    volkLoadDeviceTable(&context->vk, context->device);
    bool is_whole = true;
    if (context->method == GPU_EXT) {
        /* By name, because an older volk does not know them. */
        context->decompress_ext = (PFN_vkCmdDecompressMemoryEXT)vkGetDeviceProcAddr(
            context->device, "vkCmdDecompressMemoryEXT");
        context->decompress_indirect_ext =
            (PFN_vkCmdDecompressMemoryIndirectCountEXT)vkGetDeviceProcAddr(
                context->device, "vkCmdDecompressMemoryIndirectCountEXT");
        is_whole = context->decompress_ext && context->decompress_indirect_ext;
    } else if (context->method == GPU_NV) {
        is_whole =
            context->vk.vkCmdDecompressMemoryNV && context->vk.vkCmdDecompressMemoryIndirectCountNV;
    }
    return is_whole || error_set(error, "the driver lists the extension but lacks its commands");
}

bool context_init(struct context *context, const struct adapter *adapter, enum gpu_method method,
                  struct error *error)
{
    *context = (struct context){.adapter = adapter, .method = method};
    uint32_t nqueues = min_u64(adapter->nqueues, GPU_NBAYS);
    if (!create_device(context, nqueues, error) || !load_commands(context, error))
        return false;
    for (; context->nqueues < nqueues; context->nqueues++) {
        struct context_queue *queue = &context->queues[context->nqueues];
        if (pthread_mutex_init(&queue->lock, NULL) != 0)
            return error_no_memory(error);
        context->vk.vkGetDeviceQueue(context->device, adapter->queue_family, context->nqueues,
                                     &queue->handle);
    }
    return true;
}

void context_release(struct context *context)
{
    for (; context->nqueues > 0; context->nqueues--)
        pthread_mutex_destroy(&context->queues[context->nqueues - 1].lock);
    if (context->device && !context->is_stuck)
        context->vk.vkDestroyDevice(context->device, NULL);
    context->device = VK_NULL_HANDLE;
}

/* Well past the watchdogs of Windows and Linux, which reset a hung GPU after 2 to 10 seconds and
 * so give a better error. A software device has no watchdog, may compile the shader on its first
 * run, and shares its CPU with everything else. */
static unsigned time_out_seconds(const struct context *context, size_t ntiles)
{
    return context->adapter->description.is_software ? 120 + ntiles : 20 + ntiles / 100;
}

bool context_is_well(const struct context *context, struct error *error)
{
    return !context->is_stuck ||
           error_set(error, "the device timed out, or failed, on another batch");
}

bool context_run(struct context *context, unsigned bay, VkCommandBuffer commands, VkFence fence,
                 size_t ntiles, struct error *error)
{
    const struct VolkDeviceTable *vk = &context->vk;
    struct context_queue *queue = &context->queues[bay % context->nqueues];
    if (!api_check(vk->vkResetFences(context->device, 1, &fence), "reset a fence", error))
        return false;

    VkSubmitInfo submission = {
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
        .commandBufferCount = 1,
        .pCommandBuffers = &commands,
    };
    pthread_mutex_lock(&queue->lock);
    VkResult result = vk->vkQueueSubmit(queue->handle, 1, &submission, fence);
    pthread_mutex_unlock(&queue->lock);
    if (!api_check(result, "submit a batch", error))
        return false;

    unsigned seconds = time_out_seconds(context, ntiles);
    result = vk->vkWaitForFences(context->device, 1, &fence, VK_TRUE, seconds * 1000000000ULL);
    if (result != VK_SUCCESS && result != VK_ERROR_DEVICE_LOST)
        context->is_stuck = true;
    if (result == VK_TIMEOUT)
        return error_set(error, "the device timed out: no answer in %u seconds", seconds);
    return api_check(result, "finish a batch", error);
}

void context_record_barrier(const struct context *context, VkCommandBuffer commands,
                            struct context_scope before, struct context_scope after)
{
    if (context->method == GPU_EXT) {
        VkMemoryBarrier2 barrier = {
            .sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER_2,
            .srcStageMask = before.stages,
            .srcAccessMask = before.accesses,
            .dstStageMask = after.stages,
            .dstAccessMask = after.accesses,
        };
        VkDependencyInfo dependency = {
            .sType = VK_STRUCTURE_TYPE_DEPENDENCY_INFO,
            .memoryBarrierCount = 1,
            .pMemoryBarriers = &barrier,
        };
        context->vk.vkCmdPipelineBarrier2(commands, &dependency);
    } else {
        VkMemoryBarrier barrier = {
            .sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
            .srcAccessMask = (VkAccessFlags)before.accesses,
            .dstAccessMask = (VkAccessFlags)after.accesses,
        };
        context->vk.vkCmdPipelineBarrier(commands, (VkPipelineStageFlags)before.stages,
                                         (VkPipelineStageFlags)after.stages, 0, 1, &barrier, 0,
                                         NULL, 0, NULL);
    }
}
