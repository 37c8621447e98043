#include "vulkan/layer/hazards.h"

#include <stdlib.h>

#include "vulkan/layer/switches.h"

/* The masks have one bit for each use. */
struct access {
    struct access *earlier;
    struct span span;
    enum use use;
    bool is_available;
    unsigned runs_before, visible_to;
};

/* The uses that one side of a barrier names: by their stage, and by their access too. */
struct scope {
    unsigned stages, accesses;
};

static bool writes(enum use use)
{
    return use == USE_COPY_WRITE || use == USE_EXT_WRITE || use == USE_NV_WRITE;
}

static struct scope scope_of(VkPipelineStageFlags2 stages, VkAccessFlags2 accesses)
{
    const struct {
        VkPipelineStageFlags2 stage;
        VkAccessFlags2 access;
    } uses[NUSES] = {
        [USE_COPY_READ] = {VK_PIPELINE_STAGE_TRANSFER_BIT, VK_ACCESS_TRANSFER_READ_BIT},
        [USE_COPY_WRITE] = {VK_PIPELINE_STAGE_TRANSFER_BIT, VK_ACCESS_TRANSFER_WRITE_BIT},
        [USE_INDIRECT_READ] = {VK_PIPELINE_STAGE_DRAW_INDIRECT_BIT,
                               VK_ACCESS_INDIRECT_COMMAND_READ_BIT},
        [USE_EXT_READ] = {VK_PIPELINE_STAGE_2_MEMORY_DECOMPRESSION_BIT_EXT,
                          VK_ACCESS_2_MEMORY_DECOMPRESSION_READ_BIT_EXT},
        [USE_EXT_WRITE] = {VK_PIPELINE_STAGE_2_MEMORY_DECOMPRESSION_BIT_EXT,
                           VK_ACCESS_2_MEMORY_DECOMPRESSION_WRITE_BIT_EXT},
        [USE_NV_READ] = {VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT, VK_ACCESS_SHADER_READ_BIT},
        [USE_NV_WRITE] = {VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT, VK_ACCESS_SHADER_WRITE_BIT},
        [USE_HOST_READ] = {VK_PIPELINE_STAGE_HOST_BIT, VK_ACCESS_HOST_READ_BIT},
    };
    struct scope scope = {0};
    for (enum use use = 0; use < NUSES; use++) {
        VkFlags64 any_stage = use == USE_HOST_READ ? 0 : VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
        VkFlags64 any_access = writes(use) ? VK_ACCESS_MEMORY_WRITE_BIT : VK_ACCESS_MEMORY_READ_BIT;
        if (!(stages & (uses[use].stage | any_stage)))
            continue;
        scope.stages |= 1U << use;
        if (accesses & (uses[use].access | any_access))
            scope.accesses |= 1U << use;
    }
    return scope;
}

void hazards_barrier(struct hazards *hazards, const VkMemoryBarrier2 *barrier)
{
    struct scope before = scope_of(barrier->srcStageMask, barrier->srcAccessMask);
    struct scope after = scope_of(barrier->dstStageMask, barrier->dstAccessMask);
    for (struct access *access = hazards->latest; access; access = access->earlier) {
        if (!((1U << access->use | access->runs_before) & before.stages))
            continue;
        access->runs_before |= after.stages;
        access->is_available |= before.accesses >> access->use & 1;
        if (access->is_available)
            access->visible_to |= after.accesses;
    }
}

void hazards_access(struct hazards *hazards, struct span span, enum use use)
{
    for (const struct access *access = hazards->latest; access; access = access->earlier) {
        if (!spans_overlap(access->span, span))
            continue;
        if (writes(access->use))
            REQUIRE(access->visible_to >> use & 1, writes(use)
                                                       ? "a write after a write needs a barrier"
                                                       : "a read after a write needs a barrier");
        else if (writes(use))
            REQUIRE(access->runs_before >> use & 1, "a write after a read needs a barrier");
    }
    struct access *access = layer_allocate(sizeof *access);
    *access = (struct access){.earlier = hazards->latest, .span = span, .use = use};
    hazards->latest = access;
    if (writes(use))
        hazards->last_written = span.buffer;
}

void hazards_finish(struct hazards *hazards)
{
    while (hazards->latest) {
        struct access *access = hazards->latest;
        const struct memory *memory = access->span.buffer->memory;
        if (writes(access->use) && memory->host_view) {
            REQUIRE(access->visible_to >> USE_HOST_READ & 1, "a read by the host needs a barrier");
            REQUIRE(memory->flags & VK_MEMORY_PROPERTY_HOST_CACHED_BIT,
                    "for speed, the host reads only cached memory");
        }
        hazards->latest = access->earlier;
        free(access);
    }
}
