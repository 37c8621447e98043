#include "vulkan/layer/recording.h"

#include <stdlib.h>
#include <string.h>

#include "base/bytes.h"
#include "vulkan/layer/objects.h"
#include "vulkan/layer/switches.h"

struct recording {
    struct recording *next;
    VkCommandBuffer handle;
    VkDevice device;
    VkCommandPool pool;
    VkCommandBuffer open_part; /* null unless recording */
    struct step *steps, **end;
};

static struct recording *recordings;
static VkCommandPool transfer_pools[64]; /* null where free */

/* NULL if it is not there. */
static VkCommandPool *find_transfer_pool(VkCommandPool pool)
{
    for (size_t i = 0; i < ARRAY_LENGTH(transfer_pools); i++)
        if (transfer_pools[i] == pool)
            return &transfer_pools[i];
    return NULL;
}

static struct recording *find(VkCommandBuffer handle)
{
    struct recording *recording = recordings;
    while (recording && recording->handle != handle)
        recording = recording->next;
    REQUIRE(recording, "a command buffer must be valid");
    return recording;
}

static VkCommandBuffer open_part(VkCommandBuffer handle)
{
    VkCommandBuffer part = find(handle)->open_part;
    REQUIRE(part, "a command buffer must be in the recording state");
    return part;
}

const struct step *recording_steps(VkCommandBuffer commands)
{
    return find(commands)->steps;
}

bool recording_is_for_transfer(VkCommandBuffer commands)
{
    return find_transfer_pool(find(commands)->pool);
}

static void add_step(VkCommandBuffer commands, struct step step)
{
    struct recording *recording = find(commands);
    *recording->end = memcpy(layer_allocate(sizeof step), &step, sizeof step);
    recording->end = &(*recording->end)->next;
}

static void clear_steps(struct recording *recording)
{
    while (recording->steps) {
        struct step *step = recording->steps;
        recording->steps = step->next;
        if (step->next_part)
            NEXT(vkFreeCommandBuffers)(recording->device, recording->pool, 1, &step->next_part);
        free(step->decompression.regions);
        free(step);
    }
    recording->end = &recording->steps;
}

void recording_add_decompression(VkCommandBuffer commands, struct decompression decompression)
{
    struct recording *recording = find(commands);
    VkCommandBufferAllocateInfo info = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
        .commandPool = recording->pool,
        .commandBufferCount = 1,
    };
    VkCommandBuffer part;
    NEXT(vkEndCommandBuffer)(open_part(commands));
    REQUIRE(NEXT(vkAllocateCommandBuffers)(recording->device, &info, &part) == VK_SUCCESS,
            "the layer must have memory");
    /* The loader has not seen this one, and so has not put its dispatch table at the start. */
    memcpy(part, commands, sizeof(void *));
    VkCommandBufferBeginInfo begin = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    NEXT(vkBeginCommandBuffer)(part, &begin);
    recording->open_part = part;
    add_step(commands, (struct step){.kind = STEP_DECOMPRESSION,
                                     .decompression = decompression,
                                     .next_part = part});
}

static VkResult allocate(VkDevice device, const VkCommandBufferAllocateInfo *info,
                         VkCommandBuffer *handles)
{
    LOCKED;
    VkResult result = MUST_FAIL(vkAllocateCommandBuffers)
                          ? VK_ERROR_OUT_OF_HOST_MEMORY
                          : NEXT(vkAllocateCommandBuffers)(device, info, handles);
    for (uint32_t i = 0; result == VK_SUCCESS && i < info->commandBufferCount; i++) {
        struct recording *recording = layer_allocate(sizeof *recording);
        *recording = (struct recording){recordings, handles[i], device, .pool = info->commandPool};
        recordings = recording;
    }
    return result;
}

static VkResult create_pool(VkDevice device, const VkCommandPoolCreateInfo *info,
                            const VkAllocationCallbacks *allocator, VkCommandPool *pool)
{
    LOCKED;
    if (MUST_FAIL(vkCreateCommandPool))
        return fail_to_create(pool, VK_ERROR_OUT_OF_HOST_MEMORY);
    bool is_transfer =
        info->queueFamilyIndex == TRANSFER_FAMILY && device_of(device)->has_transfer_queue;
    VkCommandPoolCreateInfo below = *info;
    below.queueFamilyIndex -= is_transfer;
    VkResult result = NEXT(vkCreateCommandPool)(device, &below, allocator, pool);
    VkCommandPool *place = find_transfer_pool(VK_NULL_HANDLE);
    REQUIRE(place, "the layer serves only a few pools");
    *place = is_transfer && result == VK_SUCCESS ? *pool : VK_NULL_HANDLE;
    return result;
}

static void destroy_pool(VkDevice device, VkCommandPool pool,
                         const VkAllocationCallbacks *allocator)
{
    LOCKED;
    REQUIRE(!device_of(device)->is_hung,
            "nothing may be destroyed under a device that is still at work");
    for (struct recording **link = &recordings; *link;) {
        struct recording *recording = *link;
        if (recording->pool == pool) {
            *link = recording->next;
            clear_steps(recording);
            free(recording);
        } else {
            link = &recording->next;
        }
    }
    VkCommandPool *place = find_transfer_pool(pool);
    if (place)
        *place = VK_NULL_HANDLE;
    NEXT(vkDestroyCommandPool)(device, pool, allocator);
}

static VkResult begin(VkCommandBuffer commands, const VkCommandBufferBeginInfo *info)
{
    LOCKED;
    if (MUST_FAIL(vkBeginCommandBuffer))
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    clear_steps(find(commands));
    find(commands)->open_part = commands;
    return NEXT(vkBeginCommandBuffer)(commands, info);
}

static VkResult end(VkCommandBuffer commands)
{
    LOCKED;
    VkResult result = NEXT(vkEndCommandBuffer)(open_part(commands));
    find(commands)->open_part = VK_NULL_HANDLE;
    return MUST_FAIL(vkEndCommandBuffer) ? VK_ERROR_OUT_OF_HOST_MEMORY : result;
}

static void add_access(VkCommandBuffer commands, struct span span, enum use use)
{
    add_step(commands, (struct step){.kind = STEP_ACCESS, .span = span, .use = use});
}

static void copy(VkCommandBuffer commands, VkBuffer from, VkBuffer to, uint32_t ncopies,
                 const VkBufferCopy *copies)
{
    LOCKED;
    trace("copy");
    REQUIRE(!recording_is_for_transfer(commands) || span_in(to, 0, 0).buffer->is_concurrent,
            "what one family writes for another must be shared with it");
    for (const VkBufferCopy *each = copies; each < copies + ncopies; each++) {
        add_access(commands, span_in(from, each->srcOffset, each->size), USE_COPY_READ);
        add_access(commands, span_in(to, each->dstOffset, each->size), USE_COPY_WRITE);
    }
    NEXT(vkCmdCopyBuffer)(open_part(commands), from, to, ncopies, copies);
}

static void copy_to_image(VkCommandBuffer commands, VkBuffer from, VkImage to, VkImageLayout layout,
                          uint32_t ncopies, const VkBufferImageCopy *copies)
{
    LOCKED;
    for (const VkBufferImageCopy *each = copies; each < copies + ncopies; each++)
        add_access(commands, span_in(from, each->bufferOffset, 1), USE_COPY_READ);
    NEXT(vkCmdCopyBufferToImage)(open_part(commands), from, to, layout, ncopies, copies);
}

static void fill(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset,
                 VkDeviceSize nbytes, uint32_t word)
{
    LOCKED;
    add_access(commands, span_in(buffer, offset, nbytes), USE_COPY_WRITE);
    NEXT(vkCmdFillBuffer)(open_part(commands), buffer, offset, nbytes, word);
}

static void update(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset,
                   VkDeviceSize nbytes, const void *bytes)
{
    LOCKED;
    add_access(commands, span_in(buffer, offset, nbytes), USE_COPY_WRITE);
    NEXT(vkCmdUpdateBuffer)(open_part(commands), buffer, offset, nbytes, bytes);
}

static void barrier(VkCommandBuffer commands, VkPipelineStageFlags before,
                    VkPipelineStageFlags after, VkDependencyFlags flags, uint32_t nglobal,
                    const VkMemoryBarrier *global, uint32_t nbuffers,
                    const VkBufferMemoryBarrier *buffers, uint32_t nimages,
                    const VkImageMemoryBarrier *images)
{
    LOCKED;
    REQUIRE(nglobal == 1 && !nbuffers, "the layer follows one global barrier at a time");
    add_step(commands, (struct step){.kind = STEP_BARRIER,
                                     .barrier.srcStageMask = before,
                                     .barrier.srcAccessMask = global->srcAccessMask,
                                     .barrier.dstStageMask = after,
                                     .barrier.dstAccessMask = global->dstAccessMask});
    PFN_vkCmdPipelineBarrier next = NEXT(vkCmdPipelineBarrier);
    next(open_part(commands), before, after, flags, 1, global, 0, buffers, nimages, images);
}

/* The layers below know nothing of the extension's bits. */
static void translate_scope(bool has_ext, VkPipelineStageFlags2 *stages, VkAccessFlags2 *accesses)
{
    const VkFlags64 stage = VK_PIPELINE_STAGE_2_MEMORY_DECOMPRESSION_BIT_EXT;
    const VkFlags64 access = VK_ACCESS_2_MEMORY_DECOMPRESSION_READ_BIT_EXT |
                             VK_ACCESS_2_MEMORY_DECOMPRESSION_WRITE_BIT_EXT;
    REQUIRE(!(*stages & stage) || has_ext, "the decompression stage needs its extension");
    REQUIRE(!(*accesses & access) || *stages & (stage | VK_PIPELINE_STAGE_ALL_COMMANDS_BIT),
            "a decompression access needs its stage");
    *accesses &= ~access;
    if (*stages & stage)
        *stages = (*stages & ~stage) | VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT;
}

static void barrier2(VkCommandBuffer commands, const VkDependencyInfo *info)
{
    LOCKED;
    struct enabled enabled = device_of(commands)->enabled;
    REQUIRE(enabled.synchronization2, "03848: the synchronization2 feature must be enabled");
    REQUIRE(info->memoryBarrierCount == 1 && !info->bufferMemoryBarrierCount,
            "the layer follows one global barrier at a time");
    VkMemoryBarrier2 global = *info->pMemoryBarriers;
    add_step(commands, (struct step){.kind = STEP_BARRIER, .barrier = global});
    translate_scope(enabled.ext, &global.srcStageMask, &global.srcAccessMask);
    translate_scope(enabled.ext, &global.dstStageMask, &global.dstAccessMask);
    VkDependencyInfo below = *info;
    below.pMemoryBarriers = &global;
    NEXT(vkCmdPipelineBarrier2)(open_part(commands), &below);
}

static void write_timestamp(VkCommandBuffer commands, VkPipelineStageFlagBits stage,
                            VkQueryPool pool, uint32_t query)
{
    LOCKED;
    NEXT(vkCmdWriteTimestamp)(open_part(commands), stage, pool, query);
}

static void bind_pipeline(VkCommandBuffer commands, VkPipelineBindPoint point, VkPipeline pipeline)
{
    LOCKED;
    REQUIRE(!recording_is_for_transfer(commands), "the transfer family cannot compute");
    NEXT(vkCmdBindPipeline)(open_part(commands), point, pipeline);
}

static void bind_sets(VkCommandBuffer commands, VkPipelineBindPoint point, VkPipelineLayout layout,
                      uint32_t first, uint32_t nsets, const VkDescriptorSet *sets,
                      uint32_t noffsets, const uint32_t *offsets)
{
    LOCKED;
    PFN_vkCmdBindDescriptorSets next = NEXT(vkCmdBindDescriptorSets);
    next(open_part(commands), point, layout, first, nsets, sets, noffsets, offsets);
}

static void push_constants(VkCommandBuffer commands, VkPipelineLayout layout,
                           VkShaderStageFlags stages, uint32_t offset, uint32_t nbytes,
                           const void *values)
{
    LOCKED;
    NEXT(vkCmdPushConstants)(open_part(commands), layout, stages, offset, nbytes, values);
}

static bool takes_dispatch(const char *command)
{
    static unsigned ndispatches;
    trace("%s", command);
    return !switch_lists_number("LAYER_DROP", ++ndispatches);
}

static void dispatch(VkCommandBuffer commands, uint32_t x, uint32_t y, uint32_t z)
{
    LOCKED;
    if (takes_dispatch("vkCmdDispatch"))
        NEXT(vkCmdDispatch)(open_part(commands), x, y, z);
}

static void dispatch_indirect(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset)
{
    LOCKED;
    add_access(commands, span_in(buffer, offset, sizeof(VkDispatchIndirectCommand)),
               USE_INDIRECT_READ);
    if (takes_dispatch("vkCmdDispatchIndirect"))
        NEXT(vkCmdDispatchIndirect)(open_part(commands), buffer, offset);
}

const struct hook recording_hooks[] = {
    HOOK(vkAllocateCommandBuffers, allocate),
    HOOK(vkCreateCommandPool, create_pool),
    HOOK(vkDestroyCommandPool, destroy_pool),
    HOOK(vkBeginCommandBuffer, begin),
    HOOK(vkEndCommandBuffer, end),
    HOOK(vkCmdCopyBuffer, copy),
    HOOK(vkCmdCopyBufferToImage, copy_to_image),
    HOOK(vkCmdFillBuffer, fill),
    HOOK(vkCmdUpdateBuffer, update),
    HOOK(vkCmdPipelineBarrier, barrier),
    HOOK(vkCmdPipelineBarrier2, barrier2),
    HOOK(vkCmdWriteTimestamp, write_timestamp),
    HOOK(vkCmdBindPipeline, bind_pipeline),
    HOOK(vkCmdBindDescriptorSets, bind_sets),
    HOOK(vkCmdPushConstants, push_constants),
    HOOK(vkCmdDispatch, dispatch),
    HOOK(vkCmdDispatchIndirect, dispatch_indirect),
    {0},
};
