#include "vulkan/target.h"

#include "base/bytes.h"

#define FORMATS(first, last, nbytes, width, height)                                                \
    {                                                                                              \
        VK_FORMAT_##first, VK_FORMAT_##last,                                                       \
        {                                                                                          \
            nbytes, width, height                                                                  \
        }                                                                                          \
    }

static const struct {
    VkFormat first, last;
    struct texel_block block;
} formats[] = {
    FORMATS(R4G4_UNORM_PACK8, R4G4_UNORM_PACK8, 1, 1, 1),
    FORMATS(R4G4B4A4_UNORM_PACK16, A1R5G5B5_UNORM_PACK16, 2, 1, 1),
    FORMATS(R8_UNORM, R8_SRGB, 1, 1, 1),
    FORMATS(R8G8_UNORM, R8G8_SRGB, 2, 1, 1),
    FORMATS(R8G8B8_UNORM, B8G8R8_SRGB, 3, 1, 1),
    FORMATS(R8G8B8A8_UNORM, A2B10G10R10_SINT_PACK32, 4, 1, 1),
    FORMATS(R16_UNORM, R16_SFLOAT, 2, 1, 1),
    FORMATS(R16G16_UNORM, R16G16_SFLOAT, 4, 1, 1),
    FORMATS(R16G16B16_UNORM, R16G16B16_SFLOAT, 6, 1, 1),
    FORMATS(R16G16B16A16_UNORM, R16G16B16A16_SFLOAT, 8, 1, 1),
    FORMATS(R32_UINT, R32_SFLOAT, 4, 1, 1),
    FORMATS(R32G32_UINT, R32G32_SFLOAT, 8, 1, 1),
    FORMATS(R32G32B32_UINT, R32G32B32_SFLOAT, 12, 1, 1),
    FORMATS(R32G32B32A32_UINT, R32G32B32A32_SFLOAT, 16, 1, 1),
    FORMATS(R64_UINT, R64_SFLOAT, 8, 1, 1),
    FORMATS(R64G64_UINT, R64G64_SFLOAT, 16, 1, 1),
    FORMATS(R64G64B64_UINT, R64G64B64_SFLOAT, 24, 1, 1),
    FORMATS(R64G64B64A64_UINT, R64G64B64A64_SFLOAT, 32, 1, 1),
    FORMATS(B10G11R11_UFLOAT_PACK32, E5B9G9R9_UFLOAT_PACK32, 4, 1, 1),
    FORMATS(A4R4G4B4_UNORM_PACK16, A4B4G4R4_UNORM_PACK16, 2, 1, 1),
    FORMATS(BC1_RGB_UNORM_BLOCK, BC1_RGBA_SRGB_BLOCK, 8, 4, 4),
    FORMATS(BC2_UNORM_BLOCK, BC3_SRGB_BLOCK, 16, 4, 4),
    FORMATS(BC4_UNORM_BLOCK, BC4_SNORM_BLOCK, 8, 4, 4),
    FORMATS(BC5_UNORM_BLOCK, BC7_SRGB_BLOCK, 16, 4, 4),
    FORMATS(ETC2_R8G8B8_UNORM_BLOCK, ETC2_R8G8B8A1_SRGB_BLOCK, 8, 4, 4),
    FORMATS(ETC2_R8G8B8A8_UNORM_BLOCK, ETC2_R8G8B8A8_SRGB_BLOCK, 16, 4, 4),
    FORMATS(EAC_R11_UNORM_BLOCK, EAC_R11_SNORM_BLOCK, 8, 4, 4),
    FORMATS(EAC_R11G11_UNORM_BLOCK, EAC_R11G11_SNORM_BLOCK, 16, 4, 4),
};

/* In the order of their formats, of which each has a UNORM and an SRGB, and elsewhere an SFLOAT. */
static const struct texel_block astc_blocks[] = {
    {16, 4, 4}, {16, 5, 4},  {16, 5, 5},  {16, 6, 5},  {16, 6, 6},   {16, 8, 5},   {16, 8, 6},
    {16, 8, 8}, {16, 10, 5}, {16, 10, 6}, {16, 10, 8}, {16, 10, 10}, {16, 12, 10}, {16, 12, 12},
};

struct texel_block texel_block_of(VkFormat format)
{
    for (size_t i = 0; i < ARRAY_LENGTH(formats); i++)
        if (format >= formats[i].first && format <= formats[i].last)
            return formats[i].block;
    if (format >= VK_FORMAT_ASTC_4x4_UNORM_BLOCK && format <= VK_FORMAT_ASTC_12x12_SRGB_BLOCK)
        return astc_blocks[(format - VK_FORMAT_ASTC_4x4_UNORM_BLOCK) / 2];
    if (format >= VK_FORMAT_ASTC_4x4_SFLOAT_BLOCK && format <= VK_FORMAT_ASTC_12x12_SFLOAT_BLOCK)
        return astc_blocks[format - VK_FORMAT_ASTC_4x4_SFLOAT_BLOCK];
    return (struct texel_block){0};
}

static uint64_t count_columns(const struct vulkan_target *target)
{
    return divide_up(target->extent.width, target->block.width);
}

static uint64_t count_rows(const struct vulkan_target *target)
{
    return divide_up(target->extent.height, target->block.height);
}

uint64_t vulkan_image_nbytes(const struct vulkan_target *target)
{
    uint64_t area = count_columns(target) * count_rows(target);
    uint64_t stack_nbytes = (uint64_t)target->extent.depth * target->block.nbytes;
    return area && stack_nbytes > UINT64_MAX / area ? UINT64_MAX : area * stack_nbytes;
}

/* In each slice, that is part of a row, some whole rows, and part of another. */
static void record_blocks(const struct vulkan_device *device, VkCommandBuffer commands,
                          const struct vulkan_target *target, VkBuffer from, uint64_t offset,
                          uint64_t first, uint64_t nblocks)
{
    struct texel_block block = target->block;
    uint64_t ncolumns = count_columns(target), nrows = count_rows(target);
    for (uint64_t at = first, end = first + nblocks; at < end;) {
        uint64_t column = at % ncolumns, row = at / ncolumns % nrows, slice = at / ncolumns / nrows;
        uint64_t nacross = min_u64(ncolumns - column, end - at);
        uint64_t ndown = nacross < ncolumns ? 1 : min_u64(nrows - row, (end - at) / ncolumns);
        uint32_t x = column * block.width, y = row * block.height;
        VkBufferImageCopy copy = {
            .bufferOffset = offset + (at - first) * block.nbytes,
            .imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, target->mip_level, target->layer, 1},
            .imageOffset = {(int32_t)(target->origin.x + x), (int32_t)(target->origin.y + y),
                            (int32_t)(target->origin.z + slice)},
            .imageExtent = {min_u64(nacross * block.width, target->extent.width - x),
                            min_u64(ndown * block.height, target->extent.height - y), 1},
        };
        /* No block is written twice, but the validation layer thinks so of neighbouring rows. */
        if (at && block.height > 1)
            vulkan_barrier(device, commands, VULKAN_COPIES, VULKAN_COPIES);
        device->vk.CmdCopyBufferToImage(commands, from, target->image, target->layout, 1, &copy);
        at += nacross * ndown;
    }
}

static void record_to_joint(const struct vulkan_device *device, VkCommandBuffer commands,
                            VkBuffer from, VkBuffer joint, VkBufferCopy copy)
{
    vulkan_barrier(device, commands, VULKAN_COPIES, VULKAN_COPIES);
    device->vk.CmdCopyBuffer(commands, from, joint, 1, &copy);
}

void vulkan_record_run(const struct vulkan_device *device, VkCommandBuffer commands,
                       const struct vulkan_target *target, struct vulkan_run run, VkBuffer joint)
{
    if (target->buffer) {
        VkBufferCopy copy = {run.offset, target->offset + run.position, run.nbytes};
        device->vk.CmdCopyBuffer(commands, run.buffer, target->buffer, 1, &copy);
        return;
    }
    uint64_t block_nbytes = target->block.nbytes, first = run.position / block_nbytes;
    uint64_t nkept = run.position % block_nbytes, nleft = (nkept + run.nbytes) % block_nbytes;
    uint64_t nblocks = (nkept + run.nbytes) / block_nbytes;
    if (nblocks && !nkept && run.offset % block_nbytes == 0) {
        record_blocks(device, commands, target, run.buffer, run.offset, first, nblocks);
    } else {
        record_to_joint(device, commands, run.buffer, joint,
                        (VkBufferCopy){run.offset, nkept, run.nbytes});
        vulkan_barrier(device, commands, VULKAN_COPIES, VULKAN_COPIES);
        record_blocks(device, commands, target, joint, 0, first, nblocks);
    }
    if (nblocks && nleft)
        record_to_joint(device, commands, run.buffer, joint,
                        (VkBufferCopy){run.offset + run.nbytes - nleft, 0, nleft});
}
