#include "layer/pushes.h"

#include <string.h>

#include "layer/chain.h"

/* One call, in a list from the oldest. Push data has no layout and no stages. */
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
    host_free(&recorder->device->host, push);
}

void pushes_clear(struct recorder *recorder)
{
    while (recorder->bindings.pushes) {
        struct push *push = recorder->bindings.pushes;
        recorder->bindings.pushes = push->next;
        free_push(recorder, push);
    }
}

void pushes_repeat(const struct recorder *recorder)
{
    const struct next_device *next = &recorder->device->next;
    for (const struct push *push = recorder->bindings.pushes; push; push = push->next) {
        const struct push_constants *call = &push->call;
        struct push_data data = {TYPE_PUSH_DATA, call->next, call->offset, call->bytes,
                                 call->nbytes};
        if (recorder->bindings.uses_heaps)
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
    struct push **link = &recorder->bindings.pushes, *room = NULL;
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
    *link = room ? room : host_allocate(&recorder->device->host, sizeof *room + call->nbytes);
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
    chain_insert(&push->call, layout);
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
    *push = (struct push){.call = *call, .layout.host = &recorder->device->host};
    push->call.next = NULL;
    push->call.bytes = memcpy(push->bytes, call->bytes, call->nbytes);
    if (bank) {
        push->bank = *bank;
        chain_insert(&push->call, &push->bank);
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
    bindings_use_heaps(recorder, false);
    remember(recorder, &(struct push_constants){TYPE_PUSH_CONSTANTS, NULL, layout, stages, offset,
                                                nbytes, bytes});
    recorder->device->next.CmdPushConstants(commands, layout, stages, offset, nbytes, bytes);
}

static void VKAPI_CALL push_constants_2(VkCommandBuffer commands, const struct push_constants *call)
{
    struct recorder *recorder = recorder_of(commands);
    bindings_use_heaps(recorder, false);
    remember(recorder, call);
    recorder->device->next.CmdPushConstants2(commands, call);
}

static void VKAPI_CALL push_data(VkCommandBuffer commands, const struct push_data *data)
{
    struct recorder *recorder = recorder_of(commands);
    bindings_use_heaps(recorder, true);
    struct push_constants call = {
        .next = data->next,
        .offset = data->offset,
        .nbytes = data->nbytes,
        .bytes = data->bytes,
    };
    remember(recorder, &call);
    recorder->device->next.CmdPushDataEXT(commands, data);
}

const struct hook pushes_hooks[] = {
    HOOK(CmdPushConstants, push_constants),
    HOOK(CmdPushConstants2, push_constants_2),
    HOOK(CmdPushDataEXT, push_data),
    {0},
};
