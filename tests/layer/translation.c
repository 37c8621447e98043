/* No bit of VK_EXT_memory_decompression reaches the driver, by any road. All that the test passes
 * in is read-only, and the spy takes the calls in the driver's place. */
#include "layer/app.h"
#include "layer/newer.h"
#include "layer/spy.h"

#define OTHER_STAGE VK_PIPELINE_STAGE_2_COPY_BIT
#define OTHER_ACCESS VK_ACCESS_2_TRANSFER_WRITE_BIT
#define STAGES (DECOMPRESSION_STAGE | OTHER_STAGE)
#define NEW_STAGES (VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT | OTHER_STAGE)
#define MASKS STAGES, DECOMPRESSION_WRITE, STAGES, DECOMPRESSION_READ | OTHER_ACCESS
#define OTHER_MASKS OTHER_STAGE, OTHER_ACCESS, OTHER_STAGE, OTHER_ACCESS
#define USAGE_2 TYPE(BUFFER_USAGE_FLAGS_2_CREATE_INFO_KHR)

static struct app app;
static VkCommandBuffer commands;
static bool has_maintenance5, is_open;
static const void *last_given;

static void log_stages(VkPipelineStageFlags2 stages)
{
    spy_log("%s", stages == NEW_STAGES ? "compute" : stages == OTHER_STAGE ? "other" : "WRONG");
}

static void log_barriers(const void *barriers, uint32_t count, size_t nbytes)
{
    for (uint32_t i = 0; i < count; i++) {
        const VkMemoryBarrier2 *barrier = (const void *)((const char *)barriers + i * nbytes);
        bool is_other = barrier->srcStageMask == OTHER_STAGE;
        VkAccessFlags2 read = VK_ACCESS_2_SHADER_STORAGE_READ_BIT;
        CHECK(barrier->dstStageMask == barrier->srcStageMask);
        CHECK(barrier->srcAccessMask ==
              (is_other ? OTHER_ACCESS : read | VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT));
        CHECK(barrier->dstAccessMask == (is_other ? OTHER_ACCESS : read | OTHER_ACCESS));
        log_stages(barrier->srcStageMask);
    }
}

static void log_semaphores(const VkSemaphoreSubmitInfo *semaphores, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        log_stages(semaphores[i].stageMask);
}

static void log_chain(const void *head)
{
    for (const struct chained_array *at = ((const struct chained_array *)head)->next; at;
         at = at->next) {
        if (at->type == TYPE_RANGE_BARRIERS)
            log_barriers(at->elements, at->count, sizeof(struct range_barrier));
        else if (at->type == TYPE_TENSOR_BARRIERS)
            log_barriers(at->elements, at->count, sizeof(struct tensor_barrier));
        else if (at->type == TYPE_STRIPE_SEMAPHORES)
            log_semaphores(at->elements, at->count);
        else if (at->type == TYPE_TENSOR_BARRIER || at->type == TYPE(MEMORY_BARRIER_2))
            log_barriers(at, 1, 0);
        else if (at->type == USAGE_2)
            spy_log("usage2 %#llx",
                    (long long)((const VkBufferUsageFlags2CreateInfoKHR *)at)->usage);
        else
            spy_log("kept %u", at->count);
    }
}

static void VKAPI_CALL pipeline_barrier(VkCommandBuffer buffer, const VkDependencyInfo *info)
{
    CHECK(buffer == commands);
    last_given = info;
    log_barriers(info->pMemoryBarriers, info->memoryBarrierCount, sizeof(VkMemoryBarrier2));
    log_barriers(info->pBufferMemoryBarriers, info->bufferMemoryBarrierCount,
                 sizeof(VkBufferMemoryBarrier2));
    log_barriers(info->pImageMemoryBarriers, info->imageMemoryBarrierCount,
                 sizeof(VkImageMemoryBarrier2));
    CHECK(!info->bufferMemoryBarrierCount || info->pBufferMemoryBarriers[1].size == 77);
    log_chain(info);
}

static void VKAPI_CALL set_event(VkCommandBuffer buffer, VkEvent event,
                                 const VkDependencyInfo *info)
{
    (void)event;
    pipeline_barrier(buffer, info);
}

static void VKAPI_CALL wait_events(VkCommandBuffer buffer, uint32_t count, const VkEvent *events,
                                   const VkDependencyInfo *infos)
{
    (void)events;
    for (uint32_t i = 0; i < count; i++)
        pipeline_barrier(buffer, &infos[i]);
}

static void VKAPI_CALL reset_event(VkCommandBuffer buffer, VkEvent event,
                                   VkPipelineStageFlags2 stages)
{
    (void)buffer, (void)event;
    log_stages(stages);
}

static void VKAPI_CALL write_timestamp(VkCommandBuffer buffer, VkPipelineStageFlags2 stage,
                                       VkQueryPool pool, uint32_t query)
{
    CHECK(buffer == commands && !pool && query == 5);
    log_stages(stage);
}

static void VKAPI_CALL write_marker(VkCommandBuffer buffer, VkPipelineStageFlags2 stage,
                                    VkBuffer to, VkDeviceSize offset, uint32_t marker)
{
    CHECK(buffer == commands && !to && offset == 4 && marker == 5);
    log_stages(stage);
}

static void VKAPI_CALL write_marker_to_memory(VkCommandBuffer buffer,
                                              const struct memory_marker *info)
{
    CHECK(buffer == commands && info->address == 4 && info->marker == 5);
    log_stages(info->stage);
}

static VkResult VKAPI_CALL submit(VkQueue queue, uint32_t count, const VkSubmitInfo2 *infos,
                                  VkFence fence)
{
    (void)queue, (void)fence;
    for (const VkSubmitInfo2 *info = infos; info < infos + count; info++) {
        log_semaphores(info->pWaitSemaphoreInfos, info->waitSemaphoreInfoCount);
        for (uint32_t i = 0; i < info->commandBufferInfoCount; i++)
            log_chain(&info->pCommandBufferInfos[i]);
        log_semaphores(info->pSignalSemaphoreInfos, info->signalSemaphoreInfoCount);
    }
    return VK_ERROR_DEVICE_LOST;
}

static VkResult VKAPI_CALL create_render_pass(VkDevice device, const VkRenderPassCreateInfo2 *info,
                                              const VkAllocationCallbacks *allocator,
                                              VkRenderPass *pass)
{
    (void)device, (void)allocator, (void)pass;
    for (uint32_t i = 0; i < info->dependencyCount; i++)
        log_chain(&info->pDependencies[i]);
    return VK_SUCCESS;
}

static void log_usage(const void *head, VkBufferUsageFlags usage)
{
    spy_log("usage %#x", usage);
    log_chain(head);
}

static VkResult VKAPI_CALL create_buffer(VkDevice device, const VkBufferCreateInfo *info,
                                         const VkAllocationCallbacks *allocator, VkBuffer *buffer)
{
    if (!is_open)
        return REAL(vkCreateBuffer)(device, info, allocator, buffer);
    log_usage(info, info->usage);
    return VK_SUCCESS;
}

static void VKAPI_CALL get_requirements(VkDevice device,
                                        const VkDeviceBufferMemoryRequirements *info,
                                        VkMemoryRequirements2 *requirements)
{
    (void)device, (void)requirements;
    log_usage(info->pCreateInfo, info->pCreateInfo->usage);
}

static void VKAPI_CALL get_external(VkPhysicalDevice physical,
                                    const VkPhysicalDeviceExternalBufferInfo *info,
                                    VkExternalBufferProperties *properties)
{
    (void)physical, (void)properties;
    log_usage(info, info->usage);
}

static void VKAPI_CALL bind_descriptor_buffers(VkCommandBuffer buffer, uint32_t count,
                                               const VkDescriptorBufferBindingInfoEXT *infos)
{
    CHECK(buffer == commands && count == 1);
    log_usage(infos, infos->usage);
}

static VkResult VKAPI_CALL list_extensions(VkPhysicalDevice physical, const char *layer,
                                           uint32_t *count, VkExtensionProperties *list)
{
    VkResult result = REAL(vkEnumerateDeviceExtensionProperties)(physical, layer, count, list);
    for (uint32_t i = 0; list && i < *count; i++) {
        char *name = list[i].extensionName;
        if (i == 0 || strstr(name, "maintenance5") || strstr(name, "extended_flags"))
            snprintf(name, VK_MAX_EXTENSION_NAME_SIZE, "%s",
                     has_maintenance5 ? VK_KHR_MAINTENANCE_5_EXTENSION_NAME : "VK_none");
    }
    return result;
}

static VkResult VKAPI_CALL create_device(VkPhysicalDevice physical, const VkDeviceCreateInfo *given,
                                         const VkAllocationCallbacks *allocator, VkDevice *device)
{
    VkDeviceCreateInfo info = *given;
    CHECK(info.enabledExtensionCount == has_maintenance5);
    info.enabledExtensionCount = 0;
    return REAL(vkCreateDevice)(physical, &info, allocator, device);
}

#define COMMAND(name) ((PFN_##name)vkGetDeviceProcAddr(app.device, #name))

static const VkMemoryBarrier2 barriers[] = {{TYPE(MEMORY_BARRIER_2), NULL, OTHER_MASKS},
                                            {TYPE(MEMORY_BARRIER_2), NULL, MASKS}};

static void barriers_and_events(void)
{
    static const VkBufferMemoryBarrier2 buffers[] = {
        {TYPE(BUFFER_MEMORY_BARRIER_2), NULL, MASKS, .size = 1},
        {TYPE(BUFFER_MEMORY_BARRIER_2), NULL, MASKS, .size = 77}};
    static const VkImageMemoryBarrier2 images[] = {
        {TYPE(IMAGE_MEMORY_BARRIER_2), NULL, MASKS, .image = VK_NULL_HANDLE},
        {TYPE(IMAGE_MEMORY_BARRIER_2), NULL, OTHER_MASKS, .image = VK_NULL_HANDLE}};
    static const VkDependencyInfo infos[] = {
        {TYPE(DEPENDENCY_INFO), NULL, 0, 1, barriers, 0, NULL, 0, NULL},
        {TYPE(DEPENDENCY_INFO), NULL, 0, 2, barriers, 2, buffers, 2, images}};

    vkCmdPipelineBarrier2(commands, &infos[0]);
    EXPECT_LOG("other");
    CHECK(last_given == &infos[0]);
    vkCmdPipelineBarrier2(commands, &infos[1]);
    EXPECT_LOG("other; compute; compute; compute; compute; other");
    COMMAND(vkCmdSetEvent2KHR)(commands, VK_NULL_HANDLE, &infos[1]);
    EXPECT_LOG("other; compute; compute; compute; compute; other");
    vkCmdWaitEvents2(commands, 2, NULL, infos);
    EXPECT_LOG("other; other; compute; compute; compute; compute; other");

    vkCmdResetEvent2(commands, VK_NULL_HANDLE, STAGES);
    vkCmdWriteTimestamp2(commands, STAGES, VK_NULL_HANDLE, 5);
    COMMAND(vkCmdWriteBufferMarker2AMD)(commands, STAGES, VK_NULL_HANDLE, 4, 5);
    EXPECT_LOG("compute; compute; compute");

    static const struct memory_marker marker = {.stage = STAGES, .address = 4, .marker = 5};
    ((marker_command)vkGetDeviceProcAddr(app.device, "vkCmdWriteMarkerToMemoryAMD"))(commands,
                                                                                     &marker);
    EXPECT_LOG("compute");
}

static void chained_barriers(void)
{
    static const struct range_barrier ranges[] = {{.masks = {0, NULL, OTHER_MASKS}},
                                                  {.masks = {0, NULL, MASKS}}};
    static const struct tensor_barrier tensors[] = {{.masks = {TYPE_TENSOR_BARRIER, NULL, MASKS}},
                                                    {.masks = {TYPE_TENSOR_BARRIER, NULL, MASKS}}};
    static const struct chained_array chain[] = {{1000999000, &chain[1], 42, NULL},
                                                 {TYPE_TENSOR_BARRIERS, &chain[2], 2, tensors},
                                                 {TYPE_RANGE_BARRIERS, tensors, 2, ranges}};
    static const VkDependencyInfo info = {.sType = TYPE(DEPENDENCY_INFO), .pNext = chain};
    vkCmdPipelineBarrier2(commands, &info);
    EXPECT_LOG("kept 42; compute; compute; other; compute; compute");

    static const VkSubpassDependency2 dependencies[] = {
        {.pNext = &barriers[0]}, {.pNext = NULL}, {.pNext = &barriers[1]}};
    VkRenderPassCreateInfo2 pass = {.dependencyCount = 3, .pDependencies = dependencies};
    MUST(vkCreateRenderPass2(app.device, &pass, NULL, NULL));
    EXPECT_LOG("other; compute");
}

static void submissions(void)
{
    static const VkSemaphoreSubmitInfo semaphores[] = {{.stageMask = OTHER_STAGE},
                                                       {.stageMask = STAGES}};
    static const struct chained_array stripes = {TYPE_STRIPE_SEMAPHORES, NULL, 2, semaphores};
    static const VkCommandBufferSubmitInfo buffer = {.pNext = &stripes};
    static const VkSubmitInfo2 infos[] = {
        {.waitSemaphoreInfoCount = 2, .pWaitSemaphoreInfos = semaphores},
        {.commandBufferInfoCount = 1, .pCommandBufferInfos = &buffer},
        {.signalSemaphoreInfoCount = 1, .pSignalSemaphoreInfos = &semaphores[1]}};
    CHECK(vkQueueSubmit2(app.queue, 3, infos, VK_NULL_HANDLE) == VK_ERROR_DEVICE_LOST);
    EXPECT_LOG("other; compute; other; compute; compute");
}

/* No other bit takes its place, unless the usage would be empty. */
static void usages(void)
{
    static const struct chained_array after = {1000999000, NULL, 2, NULL};
    static const VkBufferUsageFlags2CreateInfoKHR usage = {
        USAGE_2, &after, VK_BUFFER_USAGE_2_MEMORY_DECOMPRESSION_BIT_EXT | 0x20001};
    static const struct chained_array before = {1000999001, &usage, 1, NULL};
    static const VkBufferCreateInfo buffer = {.pNext = &before, .usage = 4};
    static const VkDeviceBufferMemoryRequirements requirements = {.pCreateInfo = &buffer};
    static const VkPhysicalDeviceExternalBufferInfo external = {.pNext = &before, .usage = 4};
    static const VkDescriptorBufferBindingInfoEXT binding = {.pNext = (void *)&before, .usage = 4};
    const char *want = has_maintenance5 ? "usage 0x4; kept 1; usage2 0x20001; kept 2"
                                        : "usage 0x20001; kept 1; kept 2";
    MUST(vkCreateBuffer(app.device, &buffer, NULL, NULL));
    EXPECT_LOG(want);
    vkGetDeviceBufferMemoryRequirements(app.device, &requirements, NULL);
    EXPECT_LOG(want);
    vkGetPhysicalDeviceExternalBufferProperties(app.physical, &external, NULL);
    EXPECT_LOG(want);
    COMMAND(vkCmdBindDescriptorBuffersEXT)(commands, 1, &binding);
    EXPECT_LOG(want);
    MUST(
        vkCreateBuffer(app.device, &(VkBufferCreateInfo){.pNext = &after, .usage = 4}, NULL, NULL));
    EXPECT_LOG("usage 0x4; kept 2");

    static const VkBufferUsageFlags2CreateInfoKHR alone = {
        USAGE_2, NULL, VK_BUFFER_USAGE_2_MEMORY_DECOMPRESSION_BIT_EXT};
    MUST(vkCreateBuffer(app.device, &(VkBufferCreateInfo){.pNext = &alone}, NULL, NULL));
    EXPECT_LOG(has_maintenance5 ? "usage 0; usage2 0x2" : "usage 0x2");
}

int main(void)
{
    FAKE(vkCmdBindDescriptorBuffersEXT, bind_descriptor_buffers);
    FAKE(vkCmdPipelineBarrier2, pipeline_barrier);
    FAKE(vkCmdResetEvent2, reset_event);
    FAKE(vkCmdSetEvent2KHR, set_event);
    FAKE(vkCmdWaitEvents2, wait_events);
    FAKE(vkCmdWriteBufferMarker2AMD, write_marker);
    FAKE(vkCmdWriteMarkerToMemoryAMD, write_marker_to_memory);
    FAKE(vkCmdWriteTimestamp2, write_timestamp);
    FAKE(vkCreateBuffer, create_buffer);
    FAKE(vkCreateDevice, create_device);
    FAKE(vkCreateRenderPass2, create_render_pass);
    FAKE(vkEnumerateDeviceExtensionProperties, list_extensions);
    FAKE(vkGetDeviceBufferMemoryRequirements, get_requirements);
    FAKE(vkGetPhysicalDeviceExternalBufferProperties, get_external);
    FAKE(vkQueueSubmit2, submit);
    for (int i = 0; i < 2; i++) {
        has_maintenance5 = i;
        is_open = false;
        app =
            (struct app){.extensions = {EXT_NAME, i ? VK_KHR_MAINTENANCE_5_EXTENSION_NAME : NULL}};
        app_open(&app);
        is_open = true;
        commands = app_begin(&app, VK_COMMAND_BUFFER_LEVEL_PRIMARY, 0);
        RUN(barriers_and_events);
        RUN(chained_barriers);
        RUN(submissions);
        RUN(usages);
        app_close(&app);
    }
    return 0;
}
