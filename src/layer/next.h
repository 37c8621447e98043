/* The device functions of whatever lies below the layer: another layer, or the driver. */
#ifndef GDTOOL_LAYER_NEXT_H
#define GDTOOL_LAYER_NEXT_H

#include "layer/api.h"

#define DEVICE_FUNCTIONS(X)                                                                        \
    X(AllocateCommandBuffers)                                                                      \
    X(AllocateMemory)                                                                              \
    X(BeginCommandBuffer)                                                                          \
    X(BindBufferMemory)                                                                            \
    X(CmdBeginConditionalRenderingEXT)                                                             \
    X(CmdBindDescriptorBufferEmbeddedSamplersEXT)                                                  \
    X(CmdBindDescriptorBuffersEXT)                                                                 \
    X(CmdBindDescriptorSets)                                                                       \
    X(CmdBindPipeline)                                                                             \
    X(CmdDispatch)                                                                                 \
    X(CmdDispatchIndirect)                                                                         \
    X(CmdEndConditionalRenderingEXT)                                                               \
    X(CmdPipelineBarrier)                                                                          \
    X(CmdPipelineBarrier2)                                                                         \
    X(CmdPushConstants)                                                                            \
    X(CmdResetEvent2)                                                                              \
    X(CmdSetDescriptorBufferOffsetsEXT)                                                            \
    X(CmdSetEvent2)                                                                                \
    X(CmdWaitEvents2)                                                                              \
    X(CmdWriteBufferMarker2AMD)                                                                    \
    X(CmdWriteTimestamp2)                                                                          \
    X(CreateBuffer)                                                                                \
    X(CreateCommandPool)                                                                           \
    X(CreateComputePipelines)                                                                      \
    X(CreatePipelineLayout)                                                                        \
    X(CreateRenderPass2)                                                                           \
    X(CreateShaderModule)                                                                          \
    X(DestroyBuffer)                                                                               \
    X(DestroyCommandPool)                                                                          \
    X(DestroyDevice)                                                                               \
    X(DestroyPipeline)                                                                             \
    X(DestroyPipelineLayout)                                                                       \
    X(DestroyShaderModule)                                                                         \
    X(EndCommandBuffer)                                                                            \
    X(FreeCommandBuffers)                                                                          \
    X(FreeMemory)                                                                                  \
    X(GetBufferDeviceAddress)                                                                      \
    X(GetBufferMemoryRequirements)                                                                 \
    X(GetDeviceBufferMemoryRequirements)                                                           \
    X(GetDeviceQueue)                                                                              \
    X(GetDeviceQueue2)                                                                             \
    X(MapMemory)                                                                                   \
    X(QueueSubmit)                                                                                 \
    X(QueueSubmit2)                                                                                \
    X(QueueWaitIdle)                                                                               \
    X(ResetCommandBuffer)                                                                          \
    X(ResetCommandPool)

/* Those whose types old headers lack. */
#define NEWER_DEVICE_FUNCTIONS(X)                                                                  \
    X(CmdBeginConditionalRendering2EXT, condition_2_command)                                       \
    X(CmdBindDescriptorBufferEmbeddedSamplers2EXT, opaque_command)                                 \
    X(CmdBindDescriptorSets2, opaque_command)                                                      \
    X(CmdBindResourceHeapEXT, opaque_command)                                                      \
    X(CmdBindSamplerHeapEXT, opaque_command)                                                       \
    X(CmdBindShadersEXT, bind_shaders_command)                                                     \
    X(CmdPushConstants2, push_constants_command)                                                   \
    X(CmdPushDataEXT, push_data_command)                                                           \
    X(CmdPushDescriptorSet, PFN_vkCmdPushDescriptorSetKHR)                                         \
    X(CmdPushDescriptorSet2, opaque_command)                                                       \
    X(CmdPushDescriptorSetWithTemplate, PFN_vkCmdPushDescriptorSetWithTemplateKHR)                 \
    X(CmdPushDescriptorSetWithTemplate2, opaque_command)                                           \
    X(CmdSetDescriptorBufferOffsets2EXT, opaque_command)                                           \
    X(CmdWriteMarkerToMemoryAMD, marker_command)

/* A function that the device lacks is NULL. */
struct next_device {
    PFN_vkGetDeviceProcAddr GetDeviceProcAddr;
#define X(name) PFN_vk##name name;
    DEVICE_FUNCTIONS(X)
#undef X
#define X(name, type) type name;
    NEWER_DEVICE_FUNCTIONS(X)
#undef X
};

#endif
