/* misuse [KNOB=NUMBER]...: decodes one tile with a native command. With no knobs every call is
 * right, and each knob can make one of them wrong. Exits with 1 if the bytes are. */
#include <string.h>

#include "backend/vulkan/state.h"
#include "base/bytes.h"
#include "cli/self_test/builder.h"
#include "support/check.h"

enum {
    NBYTES = 2 * TILE_NBYTES, /* of each buffer */
};

/* Where memory is shared, the two are the same buffer. */
struct staged_buffer {
    struct vulkan_buffer device, view;
    uint8_t *bytes;
};

static char **arguments;
static struct error error;
static struct vulkan_device device;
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

/* The knob names a feature by the sType of its structure. */
static void create_device(const struct vulkan_physical *physical)
{
    struct vulkan_needs needs = vulkan_needs(physical, gpu_mode_for(is_ext ? GPU_EXT : GPU_NV));
    for (unsigned i = 0; i < VULKAN_NFEATURES; i++)
        if (vulkan_features[i].type == knob("without_feature", 0))
            needs.features &= ~(1U << i);
    if (!knob("address_extension", true))
        needs.extensions &= ~EXTENSION_ADDRESS;
    struct vulkan_feature_structure features[VULKAN_NFEATURES];
    const char *extensions[VULKAN_NEXTENSIONS];
    VkDeviceQueueCreateInfo queue = {
        VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, NULL, 0, 0, 1, &(float){0}};
    VkDeviceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
        .pNext = vulkan_chain_features(needs.features, VK_TRUE, features),
        .queueCreateInfoCount = 1,
        .pQueueCreateInfos = &queue,
        .enabledExtensionCount = vulkan_extension_names(needs.extensions, extensions),
        .ppEnabledExtensionNames = extensions,
    };
    VkDevice handle;
    CHECK(vkCreateDevice(physical->handle, &info, NULL, &handle) == VK_SUCCESS);
    vulkan_device_init(&device, physical, handle, vkGetDeviceProcAddr, vulkan_host_of(NULL));
}

static struct staged_buffer create_buffer(VkFlags64 usage, enum vulkan_memory memory)
{
    struct staged_buffer staged;
    usage |= VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT | VULKAN_COPYING;
    bool is_shared = vulkan_shares_memory(device.physical);
    MUST(vulkan_buffer_init(&staged.device, &device, NBYTES, usage,
                            is_shared ? memory : MEMORY_DEVICE, &error));
    staged.view = staged.device;
    MUST(is_shared ||
         vulkan_buffer_init(&staged.view, &device, NBYTES, VULKAN_COPYING, MEMORY_STAGING, &error));
    staged.bytes = staged.view.bytes;
    return staged;
}

static void destroy_buffer(struct staged_buffer staged)
{
    if (staged.device.handle != staged.view.handle)
        vulkan_buffer_release(&staged.device, &device);
    vulkan_buffer_release(&staged.view, &device);
}

static void create_buffers(void)
{
    VkFlags64 data = is_ext ? VK_BUFFER_USAGE_2_MEMORY_DECOMPRESSION_BIT_EXT : 0;
    VkFlags64 indirect = VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT;
    source = create_buffer(knob("source_usage", data), MEMORY_SHARED_INPUT);
    destination = create_buffer(knob("destination_usage", data), MEMORY_SHARED_OUTPUT);
    table = create_buffer(knob("table_usage", indirect), MEMORY_SHARED_INPUT);
    count = create_buffer(knob("count_usage", indirect), MEMORY_SHARED_INPUT);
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
        device.vk.CmdDecompressMemoryEXT(commands, &info);
    else if (!knob("indirect", false))
        device.vk.CmdDecompressMemoryNV(commands, info.regionCount, (const void *)table.bytes);
    else if (is_ext)
        device.vk.CmdDecompressMemoryIndirectCountEXT(
            commands, method(), table_at, count_at, knob("max_count", 2), knob("stride", stride()));
    else
        device.vk.CmdDecompressMemoryIndirectCountNV(commands, table_at, count_at,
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
    struct vulkan_scope copies = {VK_PIPELINE_STAGE_TRANSFER_BIT, VK_ACCESS_TRANSFER_WRITE_BIT};

    const struct staged_buffer *inputs[] = {&source, &table, &count};
    for (size_t i = 0; i < ARRAY_LENGTH(inputs); i++) {
        MUST(!knob("flush", true) || vulkan_buffer_flush(&inputs[i]->view, &device, &error));
        vulkan_record_upload(&device, commands, &inputs[i]->view, &inputs[i]->device,
                             knob("upload_nbytes", NBYTES));
    }
    if (knob("upload_twice", false))
        vulkan_record_upload(&device, commands, &source.view, &source.device, NBYTES);
    if (knob("upload_barrier", true))
        vulkan_barrier(&device, commands, copies,
                       (struct vulkan_scope){knob("read_stage", stage), knob("read_access", read)});
    if (knob("indirect_barrier", true))
        vulkan_barrier(&device, commands, copies,
                       (struct vulkan_scope){VK_PIPELINE_STAGE_DRAW_INDIRECT_BIT,
                                             VK_ACCESS_INDIRECT_COMMAND_READ_BIT});
    record_decompression(commands);
    if (knob("overwrite_source", false))
        device.vk.CmdFillBuffer(commands, source.device.handle, 0, 4, 0);
    struct vulkan_scope writer = {knob("write_stage", stage), knob("write_access", write)};
    vulkan_record_readback(&device, commands, writer, &destination.device, &destination.view,
                           &(VkBufferCopy){.size = NBYTES}, 1);
}

static void run(void)
{
    struct vulkan_commands commands;
    struct vulkan_queue queue = {.device = &device};
    device.vk.GetDeviceQueue(device.handle, 0, 0, &queue.handle);
    MUST(vulkan_commands_init(&commands, &device, 0, &error));
    if (!knob("begin", true))
        record_decompression(commands.buffer);
    MUST(vulkan_commands_begin(&commands, &device, &error));
    record(commands.buffer);
    MUST(vulkan_commands_submit(
        &commands, &device, (struct vulkan_submitter){vulkan_queue_submit, &queue}, NULL, &error));
    MUST(vulkan_commands_wait(&commands, &device, 1, &error));
    MUST(!knob("invalidate", true) || vulkan_buffer_invalidate(&destination.view, &device, &error));
    vulkan_commands_release(&commands, &device);
}

int main(int argc, char **argv)
{
    (void)argc;
    arguments = argv;
    is_ext = knob("ext", true);
    struct gpu_instance *instance = gpu_instance_new(false, &error);
    MUST(instance);
    struct vulkan_physical *physical = &instance->devices->physical;
    for (uint32_t i = 0; i < physical->memory.memoryTypeCount; i++) {
        VkMemoryPropertyFlags *flags = &physical->memory.memoryTypes[i].propertyFlags;
        *flags = (*flags | knob("imagined_memory_flags", 0)) & ~knob("ignored_memory_flags", 0);
    }
    create_device(physical);

    create_buffers();
    fill_buffers();
    run();
    bool is_right = memcmp(destination.bytes, tile.plain, tile.plain_nbytes) == 0;

    destroy_buffer(source);
    destroy_buffer(destination);
    destroy_buffer(table);
    destroy_buffer(count);
    device.vk.DestroyDevice(device.handle, NULL);
    gpu_instance_free(instance);
    return !is_right;
}
