/* misuse [KNOB=NUMBER]...: decodes one tile with a native command. With no knobs every call is
 * right, and each knob can make one of them wrong. Exits with 1 if the bytes are. */
#include <string.h>

#include "backend/vulkan/instance.h"
#include "backend/vulkan/staged_buffer.h"
#include "base/bytes.h"
#include "cli/self_test/builder.h"
#include "support/check.h"

enum {
    NBYTES = 2 * TILE_NBYTES, /* of each buffer */
};

static char **arguments;
static struct error error;
static struct context context;
static struct staged_buffer source, destination, table, count;
static struct built_tile tile;
static bool is_ext;

#define MUST(call) CHECK_THAT(call, "%s", error.text)

static uint64_t knob(const char *name, uint64_t right)
{
    for (char **argument = arguments; *argument; argument++)
        if (strncmp(*argument, name, strlen(name)) == 0 && (*argument)[strlen(name)] == '=')
            return strtoull(*argument + strlen(name) + 1, NULL, 0);
    return right;
}

static PFN_vkCreateDevice real_create_device;

/* The knob names a feature by the sType of its structure. */
static VkResult create_device(VkPhysicalDevice physical, const VkDeviceCreateInfo *info,
                              const VkAllocationCallbacks *allocator, VkDevice *device)
{
    for (VkBaseOutStructure *feature = (void *)info->pNext; feature; feature = feature->pNext)
        if (feature->sType == knob("without_feature", 0))
            store_le32(feature + 1, VK_FALSE);
    return real_create_device(physical, info, allocator, device);
}

static struct staged_buffer create_buffer(VkFlags64 usage, enum allocation_role role)
{
    struct allocation view, device = {0};
    usage |= VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
    MUST(allocation_init(&view, &context, NBYTES, usage, role, &error));
    MUST(allocation_is_shared(context.adapter) ||
         allocation_init(&device, &context, NBYTES, usage, ROLE_DEVICE, &error));
    return staged_buffer_of(view, device);
}

static void destroy_buffer(struct staged_buffer staged)
{
    if (staged.device.buffer != staged.view.buffer)
        allocation_release(&staged.device, &context);
    allocation_release(&staged.view, &context);
}

static void create_buffers(void)
{
    VkFlags64 data = is_ext ? VK_BUFFER_USAGE_2_MEMORY_DECOMPRESSION_BIT_EXT : 0;
    VkFlags64 indirect = VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT;
    source = create_buffer(knob("source_usage", data), ROLE_HOST_WRITES);
    destination = create_buffer(knob("destination_usage", data), ROLE_HOST_READS);
    table = create_buffer(knob("table_usage", indirect), ROLE_HOST_WRITES);
    count = create_buffer(knob("count_usage", indirect), ROLE_HOST_WRITES);
}

static uint32_t stride(void)
{
    return is_ext ? sizeof(VkDecompressMemoryRegionEXT) : sizeof(VkDecompressMemoryRegionNV);
}

static VkFlags64 method(void)
{
    return knob("method", VK_MEMORY_DECOMPRESSION_METHOD_GDEFLATE_1_0_BIT_NV);
}

static void fill_buffers(void)
{
    struct builder builder;
    builder_start(&builder, &tile);
    builder_stored(&builder, FINAL_BLOCK, "twelve bytes", 12);
    memcpy(source.bytes, tile.bytes, tile.nbytes);
    VkDecompressMemoryRegionNV region = {
        .srcAddress = source.device.address + knob("source_offset", 0),
        .dstAddress =
            (knob("in_place", false) ? source.device.address : destination.device.address) +
            knob("destination_offset", 0),
        .compressedSize = knob("compressed_size", tile.nbytes),
        .decompressedSize = knob("decompressed_size", tile.plain_nbytes),
        .decompressionMethod = method(),
    };
    /* The second entry, which a count of 2 brings in, has the same destination. */
    memcpy(table.bytes, &region, stride());
    memcpy(table.bytes + stride(), &region, stride());
    store_le32(count.bytes, knob("count", 1));
}

static void record_decompression(VkCommandBuffer commands)
{
    VkDecompressMemoryInfoEXT info = {
        .sType = (VkStructureType)knob("type", VK_STRUCTURE_TYPE_DECOMPRESS_MEMORY_INFO_EXT),
        .decompressionMethod = method(),
        .regionCount = knob("count", 1),
        .pRegions = (const void *)table.bytes,
    };
    VkDeviceAddress table_at = table.device.address + knob("table_offset", 0);
    VkDeviceAddress count_at = count.device.address + knob("count_offset", 0);
    if (!knob("indirect", false) && is_ext)
        context.decompress_ext(commands, &info);
    else if (!knob("indirect", false))
        context.vk.vkCmdDecompressMemoryNV(commands, info.regionCount, (const void *)table.bytes);
    else if (is_ext)
        context.decompress_indirect_ext(commands, method(), table_at, count_at,
                                        knob("max_count", 2), knob("stride", stride()));
    else
        context.vk.vkCmdDecompressMemoryIndirectCountNV(commands, table_at, count_at,
                                                        knob("stride", stride()));
}

static void record(VkCommandBuffer commands)
{
    VkFlags64 stage = is_ext ? VK_PIPELINE_STAGE_2_MEMORY_DECOMPRESSION_BIT_EXT
                             : VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    VkFlags64 read =
        is_ext ? VK_ACCESS_2_MEMORY_DECOMPRESSION_READ_BIT_EXT : VK_ACCESS_MEMORY_READ_BIT;
    VkFlags64 write =
        is_ext ? VK_ACCESS_2_MEMORY_DECOMPRESSION_WRITE_BIT_EXT : VK_ACCESS_MEMORY_WRITE_BIT;
    struct context_scope copies = {VK_PIPELINE_STAGE_TRANSFER_BIT, VK_ACCESS_TRANSFER_WRITE_BIT};

    const struct staged_buffer *inputs[] = {&source, &table, &count};
    for (size_t i = 0; i < ARRAY_LENGTH(inputs); i++) {
        MUST(!knob("flush", true) || staged_buffer_flush(inputs[i], &context, &error));
        staged_buffer_record_upload(inputs[i], &context, commands, knob("upload_nbytes", NBYTES));
    }
    if (knob("upload_twice", false))
        staged_buffer_record_upload(&source, &context, commands, NBYTES);
    if (knob("upload_barrier", true))
        context_record_barrier(
            &context, commands, copies,
            (struct context_scope){knob("read_stage", stage), knob("read_access", read)});
    if (knob("indirect_barrier", true))
        context_record_barrier(&context, commands, copies,
                               (struct context_scope){VK_PIPELINE_STAGE_DRAW_INDIRECT_BIT,
                                                      VK_ACCESS_INDIRECT_COMMAND_READ_BIT});
    record_decompression(commands);
    if (knob("overwrite_source", false))
        context.vk.vkCmdFillBuffer(commands, source.device.buffer, 0, 4, 0);
    staged_buffer_record_readback(
        &destination, &context, commands, NBYTES,
        (struct context_scope){knob("write_stage", stage), knob("write_access", write)});
}

static void run(void)
{
    const struct VolkDeviceTable *vk = &context.vk;
    VkCommandPoolCreateInfo pool = {.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO};
    VkCommandBufferAllocateInfo one = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                       .commandBufferCount = 1};
    VkCommandBufferBeginInfo begin = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    VkFenceCreateInfo unsignalled = {.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    VkCommandBuffer commands;
    VkFence fence;
    CHECK(vk->vkCreateCommandPool(context.device, &pool, NULL, &one.commandPool) == VK_SUCCESS);
    CHECK(vk->vkAllocateCommandBuffers(context.device, &one, &commands) == VK_SUCCESS);
    CHECK(vk->vkCreateFence(context.device, &unsignalled, NULL, &fence) == VK_SUCCESS);

    if (!knob("begin", true))
        record_decompression(commands);
    CHECK(vk->vkBeginCommandBuffer(commands, &begin) == VK_SUCCESS);
    record(commands);
    CHECK(vk->vkEndCommandBuffer(commands) == VK_SUCCESS);
    MUST(context_run(&context, 0, commands, fence, 1, &error));
    MUST(!knob("invalidate", true) || staged_buffer_invalidate(&destination, &context, &error));
    vk->vkDestroyFence(context.device, fence, NULL);
    vk->vkDestroyCommandPool(context.device, one.commandPool, NULL);
}

int main(int argc, char **argv)
{
    (void)argc;
    arguments = argv;
    is_ext = knob("ext", true);
    struct gpu_instance *instance = gpu_instance_new(false, &error);
    MUST(instance);
    struct adapter *adapters = instance->adapters;
    adapters->has_address_extension = knob("address_extension", true);
    for (uint32_t i = 0; i < adapters->memory.memoryTypeCount; i++) {
        VkMemoryPropertyFlags *flags = &adapters->memory.memoryTypes[i].propertyFlags;
        *flags = (*flags | knob("imagined_memory_flags", 0)) & ~knob("ignored_memory_flags", 0);
    }
    real_create_device = vkCreateDevice;
    vkCreateDevice = create_device;
    MUST(context_init(&context, adapters, is_ext ? GPU_EXT : GPU_NV, &error));

    create_buffers();
    fill_buffers();
    run();
    bool is_right = memcmp(destination.bytes, tile.plain, tile.plain_nbytes) == 0;

    destroy_buffer(source);
    destroy_buffer(destination);
    destroy_buffer(table);
    destroy_buffer(count);
    context_release(&context);
    gpu_instance_free(instance);
    return !is_right;
}
