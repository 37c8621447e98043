/* Where a request's plain bytes go: a range of a buffer, or a box of texels in an image. */
#ifndef GDTOOL_VULKAN_TARGET_H
#define GDTOOL_VULKAN_TARGET_H

#include "vulkan/device.h"

enum {
    TEXEL_BLOCK_MAX_NBYTES = 32,
};

/* An uncompressed format's is one texel. */
struct texel_block {
    uint8_t nbytes, width, height;
};

/* All zero for a format that is unknown, or has depth, stencil or several planes. */
struct texel_block texel_block_of(VkFormat format);

/* It has a buffer or an image. */
struct vulkan_target {
    VkBuffer buffer;
    VkDeviceSize offset;

    VkImage image;
    VkImageLayout layout;
    struct texel_block block;
    uint32_t mip_level, layer;
    VkOffset3D origin;
    VkExtent3D extent;
};

/* Of the box's blocks, with no padding. UINT64_MAX if that is too few. */
uint64_t vulkan_image_nbytes(const struct vulkan_target *target);

/* Some of a target's bytes, in a buffer on the device. */
struct vulkan_run {
    VkBuffer buffer;
    uint64_t offset, nbytes;
    uint64_t position; /* among the target's bytes */
};

/* Records the copy of a run. An image takes only whole blocks from aligned offsets, so other runs
 * go by way of `joint`, which has room for a run and a block, and keeps a block's first bytes for
 * the next run. So an image's runs must come in order, with no other image's between them. */
void vulkan_record_run(const struct vulkan_device *device, VkCommandBuffer commands,
                       const struct vulkan_target *target, struct vulkan_run run, VkBuffer joint);

/* Both sides of a barrier between copies. */
#define VULKAN_COPIES                                                                              \
    ((struct vulkan_scope){VK_PIPELINE_STAGE_TRANSFER_BIT,                                         \
                           VK_ACCESS_TRANSFER_READ_BIT | VK_ACCESS_TRANSFER_WRITE_BIT})

#endif
