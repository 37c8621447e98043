/* The driver does not know the bits of VK_EXT_memory_decompression. Its stage and accesses become a
 * compute shader's wherever they can appear, and its usage is taken off buffers. */
#include <string.h>

#include "layer/layer.h"

static VkFlags64 replace(VkFlags64 mask, VkFlags64 bit, VkFlags64 with)
{
    return mask & bit ? (mask & ~bit) | with : mask;
}

static VkPipelineStageFlags2 stages_for(VkPipelineStageFlags2 stages)
{
    return replace(stages, VK_PIPELINE_STAGE_2_MEMORY_DECOMPRESSION_BIT_EXT,
                   VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT);
}

/* To write a tile, the shader also reads the destination: its matches, and the word at its end. */
static VkAccessFlags2 accesses_for(VkAccessFlags2 accesses)
{
    accesses = replace(accesses, VK_ACCESS_2_MEMORY_DECOMPRESSION_READ_BIT_EXT,
                       VK_ACCESS_2_SHADER_STORAGE_READ_BIT);
    return replace(accesses, VK_ACCESS_2_MEMORY_DECOMPRESSION_WRITE_BIT_EXT,
                   VK_ACCESS_2_SHADER_STORAGE_READ_BIT | VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT);
}

/* Changes the layer's own copy of a structure, and says whether there was anything to change. */
typedef bool translator(struct scratch *scratch, void *structure);

/* Room for any structure that a translator takes. */
union element {
    VkBufferMemoryBarrier2 buffer;
    VkImageMemoryBarrier2 image;
    VkDependencyInfo dependency;
    VkSubmitInfo2 submit;
    VkSubpassDependency2 subpass;
    struct range_barrier range;
    struct tensor_barrier tensor;
};

/* Returns the array itself if it has none of our bits, as most have, and otherwise a copy. */
static const void *translate_array(struct scratch *scratch, const void *given, size_t count,
                                   size_t element_nbytes, translator *translate)
{
    uint8_t *copy = NULL;
    for (size_t at = 0; at < count * element_nbytes; at += element_nbytes) {
        union element element;
        memcpy(&element, (const uint8_t *)given + at, element_nbytes);
        if (!translate(scratch, &element))
            continue;
        if (!copy && !(copy = scratch_copy(scratch, given, count * element_nbytes)))
            break;
        memcpy(copy + at, &element, element_nbytes);
    }
    return copy ? copy : given;
}

#define TRANSLATED(scratch, array, count, translate)                                               \
    translate_array(scratch, array, count, sizeof *(array), translate)

/* Translates the chained structure of this type, if there is one. */
static bool translate_chained(struct scratch *scratch, void *head, VkStructureType type,
                              size_t nbytes, translator *translate)
{
    const void *given = chain_find(head, type);
    union element element;
    if (!given || !translate(scratch, memcpy(&element, given, nbytes)))
        return false;
    void *copy = chain_edit(scratch, head, type, nbytes);
    if (copy)
        memcpy(copy, &element, nbytes);
    return true;
}

/* Every barrier starts as a VkMemoryBarrier2 does. */
static bool translate_barrier(struct scratch *scratch, void *structure)
{
    (void)scratch;
    VkMemoryBarrier2 *barrier = structure, given = *barrier;
    barrier->srcStageMask = stages_for(given.srcStageMask);
    barrier->dstStageMask = stages_for(given.dstStageMask);
    barrier->srcAccessMask = accesses_for(given.srcAccessMask);
    barrier->dstAccessMask = accesses_for(given.dstAccessMask);
    return barrier->srcStageMask != given.srcStageMask ||
           barrier->dstStageMask != given.dstStageMask ||
           barrier->srcAccessMask != given.srcAccessMask ||
           barrier->dstAccessMask != given.dstAccessMask;
}

static bool translate_semaphore(struct scratch *scratch, void *structure)
{
    (void)scratch;
    VkSemaphoreSubmitInfo *semaphore = structure;
    VkPipelineStageFlags2 given = semaphore->stageMask;
    semaphore->stageMask = stages_for(given);
    return semaphore->stageMask != given;
}

static bool translate_chained_array(struct scratch *scratch, void *structure)
{
    struct chained_array *array = structure;
    const void *given = array->elements;
    if (array->type == TYPE_STRIPE_SEMAPHORES)
        array->elements = translate_array(scratch, given, array->count,
                                          sizeof(VkSemaphoreSubmitInfo), translate_semaphore);
    else
        array->elements =
            translate_array(scratch, given, array->count,
                            array->type == TYPE_RANGE_BARRIERS ? sizeof(struct range_barrier)
                                                               : sizeof(struct tensor_barrier),
                            translate_barrier);
    return array->elements != given;
}

static bool translate_dependency(struct scratch *scratch, void *structure)
{
    VkDependencyInfo *info = structure;
    const struct piece *before = scratch->pieces;
    info->pMemoryBarriers =
        TRANSLATED(scratch, info->pMemoryBarriers, info->memoryBarrierCount, translate_barrier);
    info->pBufferMemoryBarriers = TRANSLATED(scratch, info->pBufferMemoryBarriers,
                                             info->bufferMemoryBarrierCount, translate_barrier);
    info->pImageMemoryBarriers = TRANSLATED(scratch, info->pImageMemoryBarriers,
                                            info->imageMemoryBarrierCount, translate_barrier);
    translate_chained(scratch, info, TYPE_RANGE_BARRIERS, sizeof(struct chained_array),
                      translate_chained_array);
    translate_chained(scratch, info, TYPE_TENSOR_BARRIERS, sizeof(struct chained_array),
                      translate_chained_array);
    translate_chained(scratch, info, TYPE_TENSOR_BARRIER, sizeof(struct tensor_barrier),
                      translate_barrier);
    return scratch->pieces != before;
}

static bool translate_command_buffer(struct scratch *scratch, void *structure)
{
    return translate_chained(scratch, structure, TYPE_STRIPE_SEMAPHORES,
                             sizeof(struct chained_array), translate_chained_array);
}

static bool translate_submit(struct scratch *scratch, void *structure)
{
    VkSubmitInfo2 *info = structure;
    const struct piece *before = scratch->pieces;
    info->pWaitSemaphoreInfos = TRANSLATED(scratch, info->pWaitSemaphoreInfos,
                                           info->waitSemaphoreInfoCount, translate_semaphore);
    info->pCommandBufferInfos = TRANSLATED(scratch, info->pCommandBufferInfos,
                                           info->commandBufferInfoCount, translate_command_buffer);
    info->pSignalSemaphoreInfos = TRANSLATED(scratch, info->pSignalSemaphoreInfos,
                                             info->signalSemaphoreInfoCount, translate_semaphore);
    return scratch->pieces != before;
}

static bool translate_subpass(struct scratch *scratch, void *structure)
{
    return translate_chained(scratch, structure, VK_STRUCTURE_TYPE_MEMORY_BARRIER_2,
                             sizeof(VkMemoryBarrier2), translate_barrier);
}

static void VKAPI_CALL pipeline_barrier(VkCommandBuffer commands, const VkDependencyInfo *info)
{
    struct recorder *recorder = recorder_of(commands);
    struct scratch scratch = {.host = &recorder->device->core.host};
    info = TRANSLATED(&scratch, info, 1, translate_dependency);
    if (recorder_check(recorder, &scratch))
        recorder->device->next.CmdPipelineBarrier2(commands, info);
    scratch_release(&scratch);
}

static void VKAPI_CALL set_event(VkCommandBuffer commands, VkEvent event,
                                 const VkDependencyInfo *info)
{
    struct recorder *recorder = recorder_of(commands);
    struct scratch scratch = {.host = &recorder->device->core.host};
    info = TRANSLATED(&scratch, info, 1, translate_dependency);
    if (recorder_check(recorder, &scratch))
        recorder->device->next.CmdSetEvent2(commands, event, info);
    scratch_release(&scratch);
}

static void VKAPI_CALL wait_events(VkCommandBuffer commands, uint32_t count, const VkEvent *events,
                                   const VkDependencyInfo *infos)
{
    struct recorder *recorder = recorder_of(commands);
    struct scratch scratch = {.host = &recorder->device->core.host};
    infos = TRANSLATED(&scratch, infos, count, translate_dependency);
    if (recorder_check(recorder, &scratch))
        recorder->device->next.CmdWaitEvents2(commands, count, events, infos);
    scratch_release(&scratch);
}

static void VKAPI_CALL reset_event(VkCommandBuffer commands, VkEvent event,
                                   VkPipelineStageFlags2 stages)
{
    recorder_of(commands)->device->next.CmdResetEvent2(commands, event, stages_for(stages));
}

static void VKAPI_CALL write_timestamp(VkCommandBuffer commands, VkPipelineStageFlags2 stage,
                                       VkQueryPool pool, uint32_t query)
{
    recorder_of(commands)->device->next.CmdWriteTimestamp2(commands, stages_for(stage), pool,
                                                           query);
}

static void VKAPI_CALL write_marker(VkCommandBuffer commands, VkPipelineStageFlags2 stage,
                                    VkBuffer buffer, VkDeviceSize offset, uint32_t marker)
{
    const struct device *device = recorder_of(commands)->device;
    device->next.CmdWriteBufferMarker2AMD(commands, stages_for(stage), buffer, offset, marker);
}

static void VKAPI_CALL write_marker_to_memory(VkCommandBuffer commands,
                                              const struct memory_marker *given)
{
    struct memory_marker marker = *given;
    marker.stage = stages_for(marker.stage);
    recorder_of(commands)->device->next.CmdWriteMarkerToMemoryAMD(commands, &marker);
}

static VkResult VKAPI_CALL submit(VkQueue queue, uint32_t count, const VkSubmitInfo2 *infos,
                                  VkFence fence)
{
    const struct device *device = device_of(queue);
    struct scratch scratch = {.host = &device->core.host};
    infos = TRANSLATED(&scratch, infos, count, translate_submit);
    VkResult result = scratch.has_failed ? VK_ERROR_OUT_OF_HOST_MEMORY
                                         : device->next.QueueSubmit2(queue, count, infos, fence);
    scratch_release(&scratch);
    return result;
}

static VkResult VKAPI_CALL create_render_pass(VkDevice handle, const VkRenderPassCreateInfo2 *given,
                                              const VkAllocationCallbacks *allocator,
                                              VkRenderPass *pass)
{
    const struct device *device = device_of(handle);
    struct scratch scratch = {.host = &device->core.host};
    VkRenderPassCreateInfo2 info = *given;
    info.pDependencies =
        TRANSLATED(&scratch, info.pDependencies, info.dependencyCount, translate_subpass);
    VkResult result = scratch.has_failed
                          ? VK_ERROR_OUT_OF_HOST_MEMORY
                          : device->next.CreateRenderPass2(handle, &info, allocator, pass);
    scratch_release(&scratch);
    return result;
}

bool usage_2_is_known(uint32_t version, unsigned extensions)
{
    return version >= VULKAN_1_4 ||
           (extensions & (EXTENSION_MAINTENANCE_5 | EXTENSION_EXTENDED_FLAGS));
}

void usage_translate(struct scratch *scratch, bool takes_usage_2, void *head,
                     VkBufferUsageFlags *usage)
{
    const VkBufferUsageFlags2CreateInfoKHR *given = chain_find(head, TYPE_USAGE_2);
    if (!given)
        return;
    /* The shader needs only the address. Storage usage would not be harmless, since commands that
     * take an address must declare it. */
    VkFlags64 bits = given->usage & ~VK_BUFFER_USAGE_2_MEMORY_DECOMPRESSION_BIT_EXT;
    if (!bits) /* which is not valid */
        bits = VK_BUFFER_USAGE_TRANSFER_DST_BIT;

    if (!takes_usage_2) {
        *usage = (VkBufferUsageFlags)bits;
        chain_remove(scratch, head, TYPE_USAGE_2);
    } else if (bits != given->usage) {
        VkBufferUsageFlags2CreateInfoKHR *copy =
            chain_edit(scratch, head, TYPE_USAGE_2, sizeof *copy);
        if (copy)
            copy->usage = bits;
    }
}

static VkResult VKAPI_CALL create_buffer(VkDevice handle, const VkBufferCreateInfo *given,
                                         const VkAllocationCallbacks *allocator, VkBuffer *buffer)
{
    const struct device *device = device_of(handle);
    struct scratch scratch = {.host = &device->core.host};
    VkBufferCreateInfo info = *given;
    usage_translate(&scratch, device->takes_usage_2, &info, &info.usage);
    VkResult result = scratch.has_failed
                          ? VK_ERROR_OUT_OF_HOST_MEMORY
                          : device->next.CreateBuffer(handle, &info, allocator, buffer);
    scratch_release(&scratch);
    return result;
}

static void VKAPI_CALL get_requirements(VkDevice handle,
                                        const VkDeviceBufferMemoryRequirements *given,
                                        VkMemoryRequirements2 *requirements)
{
    const struct device *device = device_of(handle);
    struct scratch scratch = {.host = &device->core.host};
    VkBufferCreateInfo buffer = *given->pCreateInfo;
    usage_translate(&scratch, device->takes_usage_2, &buffer, &buffer.usage);
    VkDeviceBufferMemoryRequirements info = *given;
    info.pCreateInfo = &buffer;
    device->next.GetDeviceBufferMemoryRequirements(handle, &info, requirements);
    scratch_release(&scratch);
}

/* A binding repeats the usage of its buffer. */
static void VKAPI_CALL bind_descriptor_buffers(VkCommandBuffer commands, uint32_t count,
                                               const VkDescriptorBufferBindingInfoEXT *given)
{
    struct recorder *recorder = recorder_of(commands);
    const struct device *device = recorder->device;
    state_use_heaps(recorder, false);

    struct scratch scratch = {.host = &device->core.host};
    VkDescriptorBufferBindingInfoEXT *infos = scratch_copy(&scratch, given, count * sizeof *infos);
    for (uint32_t i = 0; infos && i < count; i++)
        usage_translate(&scratch, device->takes_usage_2, &infos[i], &infos[i].usage);
    if (recorder_check(recorder, &scratch))
        device->next.CmdBindDescriptorBuffersEXT(commands, count, infos);
    scratch_release(&scratch);
}

const struct hook translate_hooks[] = {
    HOOK(CmdBindDescriptorBuffersEXT, bind_descriptor_buffers),
    HOOK(CmdPipelineBarrier2, pipeline_barrier),
    HOOK(CmdResetEvent2, reset_event),
    HOOK(CmdSetEvent2, set_event),
    HOOK(CmdWaitEvents2, wait_events),
    HOOK(CmdWriteBufferMarker2AMD, write_marker),
    HOOK(CmdWriteMarkerToMemoryAMD, write_marker_to_memory),
    HOOK(CmdWriteTimestamp2, write_timestamp),
    HOOK(CreateBuffer, create_buffer),
    HOOK(CreateRenderPass2, create_render_pass),
    HOOK(GetDeviceBufferMemoryRequirements, get_requirements),
    HOOK(QueueSubmit2, submit),
    {0},
};
