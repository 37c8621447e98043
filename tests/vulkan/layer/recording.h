/* What a command buffer holds. The driver cannot run a decompression command, so each one cuts the
 * buffer: the commands that follow go to a new part, and the layer decodes between the parts. */
#ifndef GDTOOL_TESTS_VULKAN_LAYER_RECORDING_H
#define GDTOOL_TESTS_VULKAN_LAYER_RECORDING_H

#include "vulkan/layer/decompress.h"

struct step {
    struct step *next;
    enum {
        STEP_ACCESS,
        STEP_BARRIER,
        STEP_DECOMPRESSION,
    } kind;

    struct span span;
    enum use use;

    VkMemoryBarrier2 barrier;

    struct decompression decompression;
    VkCommandBuffer next_part;
};

/* The caller's command buffer is itself the first part. */
const struct step *recording_steps(VkCommandBuffer commands);
bool recording_is_for_transfer(VkCommandBuffer commands);

void recording_add_decompression(VkCommandBuffer commands, struct decompression decompression);

#endif
