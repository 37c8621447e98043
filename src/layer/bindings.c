#include "layer/bindings.h"

#include "layer/pushes.h"
#include "layer/recorder.h"

void bindings_use_heaps(struct recorder *recorder, bool uses_heaps)
{
    if (recorder->bindings.uses_heaps != uses_heaps)
        pushes_clear(recorder);
    recorder->bindings.uses_heaps = uses_heaps;
}

void bindings_suspend(const struct recorder *recorder)
{
    if (recorder->bindings.condition != CONDITION_NONE)
        recorder->device->next.CmdEndConditionalRenderingEXT(recorder->commands);
}

void bindings_restore(const struct recorder *recorder)
{
    const struct bindings *bindings = &recorder->bindings;
    const struct next_device *next = &recorder->device->next;
    VkCommandBuffer commands = recorder->commands;
    VkShaderStageFlagBits stage = VK_SHADER_STAGE_COMPUTE_BIT;
    if (bindings->compute == COMPUTE_PIPELINE)
        next->CmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, bindings->pipeline);
    else if (bindings->compute == COMPUTE_SHADER)
        next->CmdBindShadersEXT(commands, 1, &stage, &bindings->shader);

    pushes_repeat(recorder);

    if (bindings->condition == CONDITION_BY_BUFFER)
        next->CmdBeginConditionalRenderingEXT(commands, &bindings->by_buffer);
    else if (bindings->condition == CONDITION_BY_ADDRESS)
        next->CmdBeginConditionalRendering2EXT(commands, &bindings->by_address);
}

void bindings_reset(struct recorder *recorder)
{
    pushes_clear(recorder);
    recorder->bindings = (struct bindings){0};
}

static void VKAPI_CALL bind_pipeline(VkCommandBuffer commands, VkPipelineBindPoint point,
                                     VkPipeline pipeline)
{
    struct recorder *recorder = recorder_of(commands);
    if (point == VK_PIPELINE_BIND_POINT_COMPUTE) {
        recorder->bindings.compute = COMPUTE_PIPELINE;
        recorder->bindings.pipeline = pipeline;
    }
    recorder->device->next.CmdBindPipeline(commands, point, pipeline);
}

static void VKAPI_CALL bind_shaders(VkCommandBuffer commands, uint32_t count,
                                    const VkShaderStageFlagBits *stages, const uint64_t *shaders)
{
    struct recorder *recorder = recorder_of(commands);
    for (uint32_t i = 0; i < count; i++) {
        if (stages[i] == VK_SHADER_STAGE_COMPUTE_BIT) {
            recorder->bindings.compute = COMPUTE_SHADER;
            recorder->bindings.shader = shaders ? shaders[i] : 0;
        }
    }
    recorder->device->next.CmdBindShadersEXT(commands, count, stages, shaders);
}

static void VKAPI_CALL begin_condition(VkCommandBuffer commands,
                                       const VkConditionalRenderingBeginInfoEXT *info)
{
    struct recorder *recorder = recorder_of(commands);
    recorder->bindings.condition = CONDITION_BY_BUFFER;
    recorder->bindings.by_buffer = *info;
    recorder->bindings.by_buffer.pNext = NULL;
    recorder->device->next.CmdBeginConditionalRenderingEXT(commands, info);
}

static void VKAPI_CALL begin_condition_2(VkCommandBuffer commands, const struct condition_2 *info)
{
    struct recorder *recorder = recorder_of(commands);
    recorder->bindings.condition = CONDITION_BY_ADDRESS;
    recorder->bindings.by_address = *info;
    recorder->bindings.by_address.next = NULL;
    recorder->device->next.CmdBeginConditionalRendering2EXT(commands, info);
}

static void VKAPI_CALL end_condition(VkCommandBuffer commands)
{
    struct recorder *recorder = recorder_of(commands);
    recorder->bindings.condition = CONDITION_NONE;
    recorder->device->next.CmdEndConditionalRenderingEXT(commands);
}

const struct hook bindings_hooks[] = {
    HOOK(CmdBeginConditionalRendering2EXT, begin_condition_2),
    HOOK(CmdBeginConditionalRenderingEXT, begin_condition),
    HOOK(CmdBindPipeline, bind_pipeline),
    HOOK(CmdBindShadersEXT, bind_shaders),
    HOOK(CmdEndConditionalRenderingEXT, end_condition),
    {0},
};
