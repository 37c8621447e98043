#include "vulkan/loader_images.h"

#include <string.h>

#include "base/bytes.h"
#include "vulkan/assets.h"

/* A box in the second mip level of an image, and in its second layer if it is flat. */
struct image_case {
    VkFormat format;
    uint32_t block_nbytes, block_side;
    VkExtent3D level;
    VkOffset3D origin;
    VkExtent3D extent;
    enum asset_kind kind;
    size_t plain_offset;
};

static const struct image_case cases[] = {
    {VK_FORMAT_R8G8B8A8_UNORM, 4, 1, {250, 200, 1}, {0, 0, 0}, {250, 200, 1}, ASSET_GDT, 0},
    {VK_FORMAT_BC1_RGB_UNORM_BLOCK, 8, 4, {701, 598, 1}, {0, 0, 0}, {701, 598, 1}, ASSET_GDT, 148},
    {VK_FORMAT_BC7_UNORM_BLOCK, 16, 4, {502, 410, 1}, {8, 4, 0}, {494, 400, 1}, ASSET_JOINED, 0},
    {VK_FORMAT_BC5_UNORM_BLOCK, 16, 4, {1, 2, 1}, {0, 0, 0}, {1, 2, 1}, ASSET_GDT, 65530},
    {VK_FORMAT_R32G32B32_SFLOAT, 12, 1, {150, 120, 1}, {1, 2, 0}, {147, 111, 1}, ASSET_DSTORAGE, 0},
    {VK_FORMAT_R16_UNORM, 2, 1, {70, 50, 30}, {3, 1, 2}, {61, 47, 27}, ASSET_JOINED, 1},
};

struct image {
    VkImage handle;
    VkDeviceMemory memory;
    uint32_t layer;
};

static struct image image_new(const struct image_case *test)
{
    bool is_flat = test->level.depth == 1;
    struct image image = {.layer = is_flat};
    VkImageCreateInfo info = {
        TYPE(IMAGE_CREATE_INFO),
        .imageType = is_flat ? VK_IMAGE_TYPE_2D : VK_IMAGE_TYPE_3D,
        .format = test->format,
        .extent = {2 * test->level.width, 2 * test->level.height,
                   is_flat ? 1 : 2 * test->level.depth},
        .mipLevels = 2,
        .arrayLayers = 1 + image.layer,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT,
    };
    MUST(vkCreateImage(options.device, &info, NULL, &image.handle));
    VkMemoryRequirements needs;
    vkGetImageMemoryRequirements(options.device, image.handle, &needs);
    VkMemoryAllocateInfo memory = {TYPE(MEMORY_ALLOCATE_INFO), .allocationSize = needs.size};
    MUST(vkAllocateMemory(options.device, &memory, NULL, &image.memory));
    MUST(vkBindImageMemory(options.device, image.handle, image.memory, 0));
    return image;
}

/* The whole level, from a buffer into a new image or back. */
static void copy_level(const struct image_case *test, struct image image, struct buffer buffer,
                       bool is_back)
{
    VkCommandPool pool;
    VkCommandBuffer commands = commands_new(&pool);
    VkBufferImageCopy copy = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 1, image.layer, 1},
                              .imageExtent = test->level};
    VkMemoryBarrier written = {TYPE(MEMORY_BARRIER), NULL, VK_ACCESS_TRANSFER_WRITE_BIT,
                               VK_ACCESS_HOST_READ_BIT};
    VkImageMemoryBarrier layout = {
        TYPE(IMAGE_MEMORY_BARRIER),
        .srcAccessMask = VK_ACCESS_TRANSFER_WRITE_BIT,
        .dstAccessMask = VK_ACCESS_TRANSFER_READ_BIT | VK_ACCESS_TRANSFER_WRITE_BIT,
        .oldLayout = is_back ? VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL : VK_IMAGE_LAYOUT_UNDEFINED,
        .newLayout =
            is_back ? VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL : VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL,
        .image = image.handle,
        .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 2, 0, 1 + image.layer},
    };
    VkPipelineStageFlags transfer = VK_PIPELINE_STAGE_TRANSFER_BIT;
    vkCmdPipelineBarrier(commands, transfer, transfer, 0, 1,
                         &(VkMemoryBarrier){TYPE(MEMORY_BARRIER)}, 0, NULL, 1, &layout);
    if (is_back)
        vkCmdCopyImageToBuffer(commands, image.handle, layout.newLayout, buffer.handle, 1, &copy);
    else
        vkCmdCopyBufferToImage(commands, buffer.handle, image.handle, layout.newLayout, 1, &copy);
    vkCmdPipelineBarrier(commands, transfer, VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &written, 0, NULL, 0,
                         NULL);
    MUST(commands_run(commands));
    vkDestroyCommandPool(options.device, pool, NULL);
}

static VkExtent3D in_blocks(const struct image_case *test, VkExtent3D texels)
{
    return (VkExtent3D){divide_up(texels.width, test->block_side),
                        divide_up(texels.height, test->block_side), texels.depth};
}

static size_t nbytes_of(const struct image_case *test, VkExtent3D texels)
{
    VkExtent3D blocks = in_blocks(test, texels);
    return (size_t)blocks.width * blocks.height * blocks.depth * test->block_nbytes;
}

static void check_level(const struct image_case *test, const uint8_t *bytes, const uint8_t *plain)
{
    static uint8_t untouched[16];
    memset(untouched, UNTOUCHED, sizeof untouched);
    VkExtent3D level = in_blocks(test, test->level), box = in_blocks(test, test->extent);
    for (size_t i = 0; i < nbytes_of(test, test->level) / test->block_nbytes; i++) {
        bool is_inside =
            i % level.width - test->origin.x / test->block_side < box.width &&
            i / level.width % level.height - test->origin.y / test->block_side < box.height &&
            i / level.width / level.height - test->origin.z < box.depth;
        CHECK_THAT(memcmp(bytes + i * test->block_nbytes, is_inside ? plain : untouched,
                          test->block_nbytes) == 0,
                   "block %zu of format %d", i, test->format);
        plain += is_inside ? test->block_nbytes : 0;
    }
}

static struct gdtool_vulkan_request request_for(const struct image_case *test, struct image image)
{
    return (struct gdtool_vulkan_request){
        sizeof(struct gdtool_vulkan_request),
        .plain_offset = test->plain_offset,
        .nbytes = nbytes_of(test, test->extent),
        .image = image.handle,
        .format = test->format,
        .image_layout = VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL,
        .mip_level = 1,
        .layer = image.layer,
        .image_offset = test->origin,
        .image_extent = test->extent,
    };
}

#define EXPECT_REFUSED(change)                                                                     \
    do {                                                                                           \
        struct gdtool_vulkan_request bad = good;                                                   \
        change;                                                                                    \
        EXPECT(gdtool_vulkan_loader_add(loader, reader, &bad, &error), GDTOOL_BAD_ARGUMENT);       \
    } while (0)

static void expect_refusals(struct gdtool_vulkan_loader *loader, struct gdtool_reader *reader,
                            struct gdtool_vulkan_request good)
{
    EXPECT_REFUSED(bad.nbytes--);
    EXPECT_REFUSED(bad.format = VK_FORMAT_D32_SFLOAT);
    EXPECT_REFUSED(bad.image_layout = VK_IMAGE_LAYOUT_UNDEFINED);
    EXPECT_REFUSED(bad.image_offset.x = -4);
    EXPECT_REFUSED(bad.image_extent.depth++);
}

/* All are under way at once, so blocks lie across tiles, streams and submissions. */
static void only_the_box_of_an_image_changes(void)
{
    struct gdtool_vulkan_loader *loader = loader_new(loader_options());
    struct asset assets[ARRAY_LENGTH(cases)];
    struct image images[ARRAY_LENGTH(cases)];
    struct buffer buffers[ARRAY_LENGTH(cases)];
    for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
        images[i] = image_new(&cases[i]);
        buffers[i] = buffer_new(nbytes_of(&cases[i], cases[i].level));
        copy_level(&cases[i], images[i], buffers[i], false);
        struct gdtool_vulkan_request request = request_for(&cases[i], images[i]);
        request.tag = i;
        asset_init(&assets[i], cases[i].kind, request.plain_offset + request.nbytes + 5, i);
        expect_refusals(loader, assets[i].reader, request);
        EXPECT(gdtool_vulkan_loader_add(loader, assets[i].reader, &request, &error), GDTOOL_OK);
    }
    for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
        loader_expect(loader, i, GDTOOL_OK);
        copy_level(&cases[i], images[i], buffers[i], true);
        buffer_invalidate(buffers[i]);
        check_level(&cases[i], buffers[i].bytes, assets[i].plain + cases[i].plain_offset);
        buffer_free(buffers[i]);
        vkDestroyImage(options.device, images[i].handle, NULL);
        vkFreeMemory(options.device, images[i].memory, NULL);
        asset_release(&assets[i]);
    }
    gdtool_vulkan_loader_free(loader);
}

void run_image_tests(void)
{
    RUN(only_the_box_of_an_image_changes);
}
