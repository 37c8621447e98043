#include "layer/heaps.h"

#include "layer/recorder.h"

static const struct next_device *next_using(VkCommandBuffer commands, bool uses_heaps)
{
    struct recorder *recorder = recorder_of(commands);
    bindings_use_heaps(recorder, uses_heaps);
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
