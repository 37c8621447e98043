/* The shaders, compiled for a device. They have no descriptors, so they disturb none. */
#ifndef GDTOOL_LAYER_PIPELINES_H
#define GDTOOL_LAYER_PIPELINES_H

#include "backend/vulkan/shader.h"
#include "layer/api.h"

struct device;

enum pipeline {
    PIPELINE_DECODE,
    PIPELINE_COUNT, /* count.comp */
    NPIPELINES,
};

struct pipelines {
    VkPipelineLayout layout;
    VkPipeline plain[NPIPELINES];
    VkPipeline for_heaps[NPIPELINES]; /* with push data: push constants would unbind the heaps */
};

/* Finds the greatest width at which the shader passes its self-test. */
VkResult pipelines_init(struct device *device, const VkDeviceCreateInfo *info);
void pipelines_release(struct device *device); /* also after a failure */

/* Binds a pipeline and pushes its arguments. */
void pipelines_bind(const struct device *device, VkCommandBuffer commands, enum pipeline pipeline,
                    bool uses_heaps, const struct shader_arguments *arguments);

#endif
