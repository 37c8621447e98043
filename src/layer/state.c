/* Follows the compute pipeline or shader, the push constants or data, and conditional rendering, to
 * put them back after a decode. */
#include <string.h>

#include "layer/layer.h"

/* One call, in a list from the oldest. Those of every stage are kept, since all stages may share
 * one store. Push data has no layout and no stages. */
struct push {
    struct push *next;
    struct push_constants call;
    struct push_bank bank;
    struct scratch layout; /* for one that the call describes in its chain */
    uint8_t bytes[];
};

static void free_push(struct recorder *recorder, struct push *push)
{
    if (push)
        scratch_release(&push->layout);
    vulkan_free(&recorder->device->core.host, push);
}

static void pushes_clear(struct recorder *recorder)
{
    while (recorder->state.pushes) {
        struct push *push = recorder->state.pushes;
        recorder->state.pushes = push->next;
        free_push(recorder, push);
    }
}

static void pushes_repeat(const struct recorder *recorder)
{
    const struct next_device *next = &recorder->device->next;
    for (const struct push *push = recorder->state.pushes; push; push = push->next) {
        const struct push_constants *call = &push->call;
        struct push_data data = {TYPE_PUSH_DATA, call->next, call->offset, call->bytes,
                                 call->nbytes};
        if (recorder->state.uses_heaps)
            next->CmdPushDataEXT(recorder->commands, &data);
        else if (call->next)
            next->CmdPushConstants2(recorder->commands, call);
        else
            next->CmdPushConstants(recorder->commands, call->layout, call->stages, call->offset,
                                   call->nbytes, call->bytes);
    }
}

static bool overwrites(const struct push_constants *call, uint32_t bank, const struct push *old)
{
    return bank == old->bank.bank && !(old->call.stages & ~call->stages) &&
           call->offset <= old->call.offset &&
           call->offset + call->nbytes >= old->call.offset + old->call.nbytes;
}

/* Drops the pushes that this call overwrites, so that the list stays short, and puts room for it at
 * the end. An engine pushes for every draw, so the room is mostly that of a dropped one. */
static struct push *make_room(struct recorder *recorder, const struct push_constants *call,
                              uint32_t bank)
{
    struct push **link = &recorder->state.pushes, *room = NULL;
    while (*link) {
        struct push *old = *link;
        if (!overwrites(call, bank, old)) {
            link = &old->next;
            continue;
        }
        *link = old->next;
        if (!room && old->call.nbytes == call->nbytes && !old->layout.pieces)
            room = old;
        else
            free_push(recorder, old);
    }
    *link =
        room ? room : vulkan_allocate(&recorder->device->core.host, sizeof *room + call->nbytes);
    return *link;
}

static void keep_layout(struct push *push, const VkPipelineLayoutCreateInfo *given)
{
    VkPipelineLayoutCreateInfo *layout = scratch_copy(&push->layout, given, sizeof *layout);
    if (!layout)
        return;
    layout->pSetLayouts = scratch_copy(&push->layout, given->pSetLayouts,
                                       given->setLayoutCount * sizeof(VkDescriptorSetLayout));
    layout->pPushConstantRanges =
        scratch_copy(&push->layout, given->pPushConstantRanges,
                     given->pushConstantRangeCount * sizeof(VkPushConstantRange));
    vulkan_chain(&push->call, layout);
}

static void remember(struct recorder *recorder, const struct push_constants *call)
{
    const struct push_bank *bank = chain_find(call, TYPE_PUSH_BANK);
    const VkPipelineLayoutCreateInfo *layout =
        chain_find(call, VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO);
    struct push *push = make_room(recorder, call, bank ? bank->bank : 0);
    if (!push) {
        recorder->result = VK_ERROR_OUT_OF_HOST_MEMORY;
        return;
    }
    *push = (struct push){.call = *call, .layout.host = &recorder->device->core.host};
    push->call.next = NULL;
    push->call.bytes = memcpy(push->bytes, call->bytes, call->nbytes);
    if (bank) {
        push->bank = *bank;
        vulkan_chain(&push->call, &push->bank);
    }
    if (layout)
        keep_layout(push, layout);
    if (!recorder_check(recorder, &push->layout))
        pushes_clear(recorder);
}

static void VKAPI_CALL push_constants(VkCommandBuffer commands, VkPipelineLayout layout,
                                      VkShaderStageFlags stages, uint32_t offset, uint32_t nbytes,
                                      const void *bytes)
{
    struct recorder *recorder = recorder_of(commands);
    state_use_heaps(recorder, false);
    remember(recorder, &(struct push_constants){TYPE_PUSH_CONSTANTS, NULL, layout, stages, offset,
                                                nbytes, bytes});
    recorder->device->next.CmdPushConstants(commands, layout, stages, offset, nbytes, bytes);
}

static void VKAPI_CALL push_constants_2(VkCommandBuffer commands, const struct push_constants *call)
{
    struct recorder *recorder = recorder_of(commands);
    state_use_heaps(recorder, false);
    remember(recorder, call);
    recorder->device->next.CmdPushConstants2(commands, call);
}

static void VKAPI_CALL push_data(VkCommandBuffer commands, const struct push_data *data)
{
    struct recorder *recorder = recorder_of(commands);
    state_use_heaps(recorder, true);
    struct push_constants call = {
        .next = data->next,
        .offset = data->offset,
        .nbytes = data->nbytes,
        .bytes = data->bytes,
    };
    remember(recorder, &call);
    recorder->device->next.CmdPushDataEXT(commands, data);
}

void state_use_heaps(struct recorder *recorder, bool uses_heaps)
{
    if (recorder->state.uses_heaps != uses_heaps)
        pushes_clear(recorder);
    recorder->state.uses_heaps = uses_heaps;
}

void state_suspend(const struct recorder *recorder)
{
    if (recorder->state.condition != CONDITION_NONE)
        recorder->device->next.CmdEndConditionalRenderingEXT(recorder->commands);
}

void state_restore(const struct recorder *recorder)
{
    const struct state *state = &recorder->state;
    const struct next_device *next = &recorder->device->next;
    VkCommandBuffer commands = recorder->commands;
    VkShaderStageFlagBits stage = VK_SHADER_STAGE_COMPUTE_BIT;
    if (state->compute == COMPUTE_PIPELINE)
        next->CmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, state->pipeline);
    else if (state->compute == COMPUTE_SHADER)
        next->CmdBindShadersEXT(commands, 1, &stage, &state->shader);

    pushes_repeat(recorder);

    if (state->condition == CONDITION_BY_BUFFER)
        next->CmdBeginConditionalRenderingEXT(commands, &state->by_buffer);
    else if (state->condition == CONDITION_BY_ADDRESS)
        next->CmdBeginConditionalRendering2EXT(commands, &state->by_address);
}

void state_reset(struct recorder *recorder)
{
    pushes_clear(recorder);
    recorder->state = (struct state){0};
}

static void VKAPI_CALL bind_pipeline(VkCommandBuffer commands, VkPipelineBindPoint point,
                                     VkPipeline pipeline)
{
    struct recorder *recorder = recorder_of(commands);
    if (point == VK_PIPELINE_BIND_POINT_COMPUTE) {
        recorder->state.compute = COMPUTE_PIPELINE;
        recorder->state.pipeline = pipeline;
    }
    recorder->device->next.CmdBindPipeline(commands, point, pipeline);
}

static void VKAPI_CALL bind_shaders(VkCommandBuffer commands, uint32_t count,
                                    const VkShaderStageFlagBits *stages, const uint64_t *shaders)
{
    struct recorder *recorder = recorder_of(commands);
    for (uint32_t i = 0; i < count; i++) {
        if (stages[i] == VK_SHADER_STAGE_COMPUTE_BIT) {
            recorder->state.compute = COMPUTE_SHADER;
            recorder->state.shader = shaders ? shaders[i] : 0;
        }
    }
    recorder->device->next.CmdBindShadersEXT(commands, count, stages, shaders);
}

static void VKAPI_CALL begin_condition(VkCommandBuffer commands,
                                       const VkConditionalRenderingBeginInfoEXT *info)
{
    struct recorder *recorder = recorder_of(commands);
    recorder->state.condition = CONDITION_BY_BUFFER;
    recorder->state.by_buffer = *info;
    recorder->state.by_buffer.pNext = NULL;
    recorder->device->next.CmdBeginConditionalRenderingEXT(commands, info);
}

static void VKAPI_CALL begin_condition_2(VkCommandBuffer commands, const struct condition_2 *info)
{
    struct recorder *recorder = recorder_of(commands);
    recorder->state.condition = CONDITION_BY_ADDRESS;
    recorder->state.by_address = *info;
    recorder->state.by_address.next = NULL;
    recorder->device->next.CmdBeginConditionalRendering2EXT(commands, info);
}

static void VKAPI_CALL end_condition(VkCommandBuffer commands)
{
    struct recorder *recorder = recorder_of(commands);
    recorder->state.condition = CONDITION_NONE;
    recorder->device->next.CmdEndConditionalRenderingEXT(commands);
}

const struct hook state_hooks[] = {
    HOOK(CmdBeginConditionalRendering2EXT, begin_condition_2),
    HOOK(CmdBeginConditionalRenderingEXT, begin_condition),
    HOOK(CmdBindPipeline, bind_pipeline),
    HOOK(CmdBindShadersEXT, bind_shaders),
    HOOK(CmdEndConditionalRenderingEXT, end_condition),
    HOOK(CmdPushConstants, push_constants),
    HOOK(CmdPushConstants2, push_constants_2),
    HOOK(CmdPushDataEXT, push_data),
    {0},
};

/* These only tell whether a command buffer uses descriptor heaps or sets. */

static const struct next_device *next_using(VkCommandBuffer commands, bool uses_heaps)
{
    struct recorder *recorder = recorder_of(commands);
    state_use_heaps(recorder, uses_heaps);
    return &recorder->device->next;
}

#define DEFINE_OPAQUE(function, name, uses_heaps)                                                  \
    static void VKAPI_CALL function(VkCommandBuffer commands, const void *info)                    \
    {                                                                                              \
        next_using(commands, uses_heaps)->name(commands, info);                                    \
    }

DEFINE_OPAQUE(bind_resource_heap, CmdBindResourceHeapEXT, true)
DEFINE_OPAQUE(bind_sampler_heap, CmdBindSamplerHeapEXT, true)
DEFINE_OPAQUE(bind_samplers_2, CmdBindDescriptorBufferEmbeddedSamplers2EXT, false)
DEFINE_OPAQUE(bind_sets_2, CmdBindDescriptorSets2, false)
DEFINE_OPAQUE(push_set_2, CmdPushDescriptorSet2, false)
DEFINE_OPAQUE(push_template_2, CmdPushDescriptorSetWithTemplate2, false)
DEFINE_OPAQUE(set_offsets_2, CmdSetDescriptorBufferOffsets2EXT, false)

static void VKAPI_CALL bind_buffers(VkCommandBuffer commands, uint32_t count,
                                    const VkDescriptorBufferBindingInfoEXT *infos)
{
    next_using(commands, false)->CmdBindDescriptorBuffersEXT(commands, count, infos);
}

static void VKAPI_CALL bind_samplers(VkCommandBuffer commands, VkPipelineBindPoint point,
                                     VkPipelineLayout layout, uint32_t set)
{
    const struct next_device *next = next_using(commands, false);
    next->CmdBindDescriptorBufferEmbeddedSamplersEXT(commands, point, layout, set);
}

static void VKAPI_CALL bind_sets(VkCommandBuffer commands, VkPipelineBindPoint point,
                                 VkPipelineLayout layout, uint32_t first, uint32_t nsets,
                                 const VkDescriptorSet *sets, uint32_t noffsets,
                                 const uint32_t *offsets)
{
    const struct next_device *next = next_using(commands, false);
    next->CmdBindDescriptorSets(commands, point, layout, first, nsets, sets, noffsets, offsets);
}

static void VKAPI_CALL push_set(VkCommandBuffer commands, VkPipelineBindPoint point,
                                VkPipelineLayout layout, uint32_t set, uint32_t nwrites,
                                const VkWriteDescriptorSet *writes)
{
    const struct next_device *next = next_using(commands, false);
    next->CmdPushDescriptorSet(commands, point, layout, set, nwrites, writes);
}

static void VKAPI_CALL push_template(VkCommandBuffer commands, VkDescriptorUpdateTemplate update,
                                     VkPipelineLayout layout, uint32_t set, const void *data)
{
    const struct next_device *next = next_using(commands, false);
    next->CmdPushDescriptorSetWithTemplate(commands, update, layout, set, data);
}

static void VKAPI_CALL set_offsets(VkCommandBuffer commands, VkPipelineBindPoint point,
                                   VkPipelineLayout layout, uint32_t first, uint32_t nsets,
                                   const uint32_t *indices, const VkDeviceSize *offsets)
{
    const struct next_device *next = next_using(commands, false);
    next->CmdSetDescriptorBufferOffsetsEXT(commands, point, layout, first, nsets, indices, offsets);
}

const struct hook heaps_hooks[] = {
    HOOK(CmdBindDescriptorBufferEmbeddedSamplers2EXT, bind_samplers_2),
    HOOK(CmdBindDescriptorBufferEmbeddedSamplersEXT, bind_samplers),
    HOOK(CmdBindDescriptorBuffersEXT, bind_buffers),
    HOOK(CmdBindDescriptorSets, bind_sets),
    HOOK(CmdBindDescriptorSets2, bind_sets_2),
    HOOK(CmdBindResourceHeapEXT, bind_resource_heap),
    HOOK(CmdBindSamplerHeapEXT, bind_sampler_heap),
    HOOK(CmdPushDescriptorSet, push_set),
    HOOK(CmdPushDescriptorSet2, push_set_2),
    HOOK(CmdPushDescriptorSetWithTemplate, push_template),
    HOOK(CmdPushDescriptorSetWithTemplate2, push_template_2),
    HOOK(CmdSetDescriptorBufferOffsets2EXT, set_offsets_2),
    HOOK(CmdSetDescriptorBufferOffsetsEXT, set_offsets),
    {0},
};
