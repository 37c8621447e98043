/* Loads a .gdt file with libgdtool, decodes it with vkCmdDecompressMemoryEXT, and undoes its
 * filters on the device. A game would leave the bytes there; this writes them out.
 *
 *     cc vulkan_load.c $(pkg-config --cflags --libs gdtool vulkan) -o vulkan_load
 *     ./vulkan_load world.gdt /usr/local/share/gdtool/shaders/unfilter_addresses.spv >world
 */
#include <gdtool.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <vulkan/vulkan.h>

#ifndef VK_EXT_memory_decompression
#include "vulkan/extensions.h" /* for old headers: add -I for gdtool's src */
#endif

#define TYPE(name) VK_STRUCTURE_TYPE_##name
#define MUST(call) must((call) == VK_SUCCESS, #call " failed")

static VkInstance instance;
static VkPhysicalDevice physical;
static VkDevice device;
static uint32_t family;
static bool has_maintenance5;

static void must(bool ok, const char *complaint)
{
    if (!ok) {
        fprintf(stderr, "vulkan_load: %s\n", complaint);
        exit(1);
    }
}

static void *read_file(const char *path, size_t *nbytes)
{
    FILE *file = fopen(path, "rb");
    long end = file && fseek(file, 0, SEEK_END) == 0 ? ftell(file) : -1;
    void *bytes = end >= 0 && fseek(file, 0, SEEK_SET) == 0 ? malloc((size_t)end + 1) : NULL;
    if (!bytes || (*nbytes = fread(bytes, 1, end, file)) != (size_t)end) {
        perror(path);
        exit(1);
    }
    fclose(file);
    return bytes;
}

static bool has_extension(const char *name)
{
    static VkExtensionProperties list[1024];
    uint32_t count;
    MUST(vkEnumerateDeviceExtensionProperties(physical, NULL, &count, NULL));
    count = count < 1024 ? count : 1024;
    MUST(vkEnumerateDeviceExtensionProperties(physical, NULL, &count, list));
    while (count > 0 && strcmp(list[count - 1].extensionName, name) != 0)
        count--;
    return count > 0;
}

static void open_device(void)
{
    /* The layer steps aside where the driver has the extension, so always ask for it. */
    VkInstanceCreateInfo info = {
        .sType = TYPE(INSTANCE_CREATE_INFO),
        .pApplicationInfo =
            &(VkApplicationInfo){TYPE(APPLICATION_INFO), .apiVersion = VK_API_VERSION_1_3},
        .enabledLayerCount = 1,
        .ppEnabledLayerNames = (const char *[]){"VK_LAYER_GDTOOL_memory_decompression"},
    };
    if (vkCreateInstance(&info, NULL, &instance) != VK_SUCCESS) {
        info.enabledLayerCount = 0;
        MUST(vkCreateInstance(&info, NULL, &instance));
    }

    VkPhysicalDevice all[16];
    uint32_t count = 16, i = 0;
    must(vkEnumeratePhysicalDevices(instance, &count, all) >= 0, "cannot list the devices");
    do {
        must(i < count, "no device has VK_EXT_memory_decompression");
        physical = all[i++];
    } while (!has_extension(VK_EXT_MEMORY_DECOMPRESSION_EXTENSION_NAME));

    VkQueueFamilyProperties families[64];
    vkGetPhysicalDeviceQueueFamilyProperties(physical, &count, NULL);
    vkGetPhysicalDeviceQueueFamilyProperties(physical, &count, families);
    while (!(families[family].queueFlags & VK_QUEUE_COMPUTE_BIT))
        family++;

    /* A driver needs maintenance5, for the usage bit. The layer does without. */
    has_maintenance5 = has_extension(VK_KHR_MAINTENANCE_5_EXTENSION_NAME);
    const char *extensions[] = {VK_EXT_MEMORY_DECOMPRESSION_EXTENSION_NAME,
                                VK_KHR_BUFFER_DEVICE_ADDRESS_EXTENSION_NAME,
                                VK_KHR_MAINTENANCE_5_EXTENSION_NAME};
    VkPhysicalDeviceMaintenance5FeaturesKHR maintenance5 = {
        TYPE(PHYSICAL_DEVICE_MAINTENANCE_5_FEATURES_KHR), NULL, VK_TRUE};
    VkPhysicalDeviceSynchronization2Features barriers = {
        TYPE(PHYSICAL_DEVICE_SYNCHRONIZATION_2_FEATURES), has_maintenance5 ? &maintenance5 : NULL,
        VK_TRUE};
    VkPhysicalDeviceBufferDeviceAddressFeatures addresses = {
        TYPE(PHYSICAL_DEVICE_BUFFER_DEVICE_ADDRESS_FEATURES), &barriers,
        .bufferDeviceAddress = VK_TRUE};
    VkPhysicalDeviceMemoryDecompressionFeaturesNV decompression = {
        TYPE(PHYSICAL_DEVICE_MEMORY_DECOMPRESSION_FEATURES_NV), &addresses, VK_TRUE};
    VkDeviceQueueCreateInfo queue = {
        TYPE(DEVICE_QUEUE_CREATE_INFO), NULL, 0, family, 1, &(float){1}};
    VkDeviceCreateInfo wanted = {
        .sType = TYPE(DEVICE_CREATE_INFO),
        .pNext = &decompression,
        .queueCreateInfoCount = 1,
        .pQueueCreateInfos = &queue,
        .enabledExtensionCount = has_maintenance5 ? 3 : 2,
        .ppEnabledExtensionNames = extensions,
    };
    MUST(vkCreateDevice(physical, &wanted, NULL, &device));
}

struct buffer {
    VkBuffer handle;
    VkDeviceMemory memory;
    VkDeviceAddress address;
    void *bytes;
};

/* To be short, all our buffers are host-visible. A game would decode into device-local memory. */
static struct buffer new_buffer(VkDeviceSize nbytes)
{
    struct buffer buffer;
    VkBufferUsageFlags usage = VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
    VkBufferUsageFlags2CreateInfoKHR usage_2 = {TYPE(BUFFER_USAGE_FLAGS_2_CREATE_INFO_KHR), NULL,
                                                usage |
                                                    VK_BUFFER_USAGE_2_MEMORY_DECOMPRESSION_BIT_EXT};
    VkBufferCreateInfo info = {TYPE(BUFFER_CREATE_INFO), has_maintenance5 ? &usage_2 : NULL,
                               .size = (nbytes + 3) / 4 * 4, .usage = usage};
    MUST(vkCreateBuffer(device, &info, NULL, &buffer.handle));

    VkMemoryRequirements needs;
    vkGetBufferMemoryRequirements(device, buffer.handle, &needs);
    VkPhysicalDeviceMemoryProperties memory;
    vkGetPhysicalDeviceMemoryProperties(physical, &memory);
    uint32_t type = 0;
    while (!(needs.memoryTypeBits >> type & 1) ||
           !(memory.memoryTypes[type].propertyFlags & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT))
        type++;
    VkMemoryAllocateFlagsInfo flags = {TYPE(MEMORY_ALLOCATE_FLAGS_INFO), NULL,
                                       VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT, 0};
    VkMemoryAllocateInfo allocation = {TYPE(MEMORY_ALLOCATE_INFO), &flags, needs.size, type};
    MUST(vkAllocateMemory(device, &allocation, NULL, &buffer.memory));
    MUST(vkBindBufferMemory(device, buffer.handle, buffer.memory, 0));
    MUST(vkMapMemory(device, buffer.memory, 0, VK_WHOLE_SIZE, 0, &buffer.bytes));
    buffer.address = vkGetBufferDeviceAddress(
        device,
        &(VkBufferDeviceAddressInfo){TYPE(BUFFER_DEVICE_ADDRESS_INFO), NULL, buffer.handle});
    return buffer;
}

/* The push constants of unfilter_addresses.spv, which has no descriptors. */
struct unfilter_arguments {
    VkDeviceAddress regions, filters, scratch; /* the last has a tile's room for each workgroup */
    uint32_t count, stride;
};

static VkPipeline new_unfilter(const char *path, VkPipelineLayout *layout)
{
    VkPushConstantRange range = {VK_SHADER_STAGE_COMPUTE_BIT, 0, sizeof(struct unfilter_arguments)};
    VkPipelineLayoutCreateInfo ranges = {TYPE(PIPELINE_LAYOUT_CREATE_INFO),
                                         .pushConstantRangeCount = 1,
                                         .pPushConstantRanges = &range};
    MUST(vkCreatePipelineLayout(device, &ranges, NULL, layout));

    VkShaderModuleCreateInfo code = {.sType = TYPE(SHADER_MODULE_CREATE_INFO)};
    code.pCode = read_file(path, &code.codeSize);
    VkComputePipelineCreateInfo info = {
        .sType = TYPE(COMPUTE_PIPELINE_CREATE_INFO),
        .stage = {TYPE(PIPELINE_SHADER_STAGE_CREATE_INFO), .stage = VK_SHADER_STAGE_COMPUTE_BIT,
                  .pName = "main"},
        .layout = *layout,
    };
    VkPipeline pipeline;
    MUST(vkCreateShaderModule(device, &code, NULL, &info.stage.module));
    MUST(vkCreateComputePipelines(device, VK_NULL_HANDLE, 1, &info, NULL, &pipeline));
    vkDestroyShaderModule(device, info.stage.module, NULL);
    free((void *)code.pCode);
    return pipeline;
}

static void barrier(VkCommandBuffer commands, VkPipelineStageFlags2 from, VkAccessFlags2 writes,
                    VkPipelineStageFlags2 to, VkAccessFlags2 accesses)
{
    VkMemoryBarrier2 memory = {TYPE(MEMORY_BARRIER_2), NULL, from, writes, to, accesses};
    VkDependencyInfo info = {TYPE(DEPENDENCY_INFO), .memoryBarrierCount = 1,
                             .pMemoryBarriers = &memory};
    vkCmdPipelineBarrier2(commands, &info);
}

static void decode(const VkDecompressMemoryRegionEXT *regions,
                   const struct unfilter_arguments *unfilter, uint32_t nworkgroups,
                   const char *unfilter_path)
{
    VkPipelineLayout layout;
    VkPipeline pipeline = new_unfilter(unfilter_path, &layout);
    VkCommandPoolCreateInfo pool = {TYPE(COMMAND_POOL_CREATE_INFO), NULL, 0, family};
    VkCommandBufferAllocateInfo one = {TYPE(COMMAND_BUFFER_ALLOCATE_INFO), .commandBufferCount = 1};
    VkCommandBuffer commands;
    MUST(vkCreateCommandPool(device, &pool, NULL, &one.commandPool));
    MUST(vkAllocateCommandBuffers(device, &one, &commands));
    MUST(vkBeginCommandBuffer(
        commands, &(VkCommandBufferBeginInfo){.sType = TYPE(COMMAND_BUFFER_BEGIN_INFO)}));

    /* Every tile in one command. */
    PFN_vkCmdDecompressMemoryEXT decompress =
        (PFN_vkCmdDecompressMemoryEXT)vkGetDeviceProcAddr(device, "vkCmdDecompressMemoryEXT");
    VkDecompressMemoryInfoEXT tiles = {TYPE(DECOMPRESS_MEMORY_INFO_EXT), NULL,
                                       VK_MEMORY_DECOMPRESSION_METHOD_GDEFLATE_1_0_BIT_NV,
                                       unfilter->count, regions};
    decompress(commands, &tiles);
    barrier(commands, VK_PIPELINE_STAGE_2_MEMORY_DECOMPRESSION_BIT_EXT,
            VK_ACCESS_2_MEMORY_DECOMPRESSION_WRITE_BIT_EXT, VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT,
            VK_ACCESS_2_SHADER_STORAGE_READ_BIT | VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT);

    /* Undo the filters in place. If every filter is 0, this step can be left out. */
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
    vkCmdPushConstants(commands, layout, VK_SHADER_STAGE_COMPUTE_BIT, 0, sizeof *unfilter,
                       unfilter);
    vkCmdDispatch(commands, nworkgroups, 1, 1);
    barrier(commands, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT, VK_ACCESS_2_MEMORY_WRITE_BIT,
            VK_PIPELINE_STAGE_2_HOST_BIT, VK_ACCESS_2_HOST_READ_BIT);
    MUST(vkEndCommandBuffer(commands));

    VkQueue queue;
    vkGetDeviceQueue(device, family, 0, &queue);
    VkSubmitInfo submit = {TYPE(SUBMIT_INFO), .commandBufferCount = 1,
                           .pCommandBuffers = &commands};
    MUST(vkQueueSubmit(queue, 1, &submit, VK_NULL_HANDLE));
    MUST(vkQueueWaitIdle(queue));
    vkDestroyCommandPool(device, one.commandPool, NULL);
    vkDestroyPipeline(device, pipeline, NULL);
    vkDestroyPipelineLayout(device, layout, NULL);
}

static void load(struct gdtool_reader *reader, const void *file, struct gdtool_sizes sizes,
                 const char *unfilter_path)
{
    size_t ntiles = sizes.ntiles;
    uint32_t nworkgroups = ntiles < 512 ? ntiles : 512;
    struct buffer compressed = new_buffer(sizes.compressed_nbytes);
    struct buffer plain = new_buffer(sizes.plain_nbytes);
    struct buffer regions = new_buffer(ntiles * sizeof(VkDecompressMemoryRegionEXT));
    struct buffer filters = new_buffer(ntiles * sizeof(uint32_t));
    struct buffer scratch = new_buffer(nworkgroups * GDTOOL_TILE_NBYTES);
    memcpy(compressed.bytes, file, sizes.compressed_nbytes);

    /* This also verifies each tile's checksum. Its regions become Vulkan's by two additions. */
    struct gdtool_region *table = regions.bytes;
    struct gdtool_error error;
    must(gdtool_reader_regions(reader, 0, table, filters.bytes, ntiles, &ntiles, &error) ==
             GDTOOL_OK,
         error.text);
    for (size_t i = 0; i < ntiles; i++) {
        table[i].src_offset += compressed.address;
        table[i].dst_offset += plain.address;
    }
    struct unfilter_arguments unfilter = {regions.address, filters.address, scratch.address, ntiles,
                                          sizeof *table};
    decode(regions.bytes, &unfilter, nworkgroups, unfilter_path);
    must(fwrite(plain.bytes, 1, sizes.plain_nbytes, stdout) == sizes.plain_nbytes &&
             fflush(stdout) == 0,
         "cannot write the output");

    struct buffer buffers[] = {compressed, plain, regions, filters, scratch};
    for (size_t i = 0; i < sizeof buffers / sizeof *buffers; i++) {
        vkDestroyBuffer(device, buffers[i].handle, NULL);
        vkFreeMemory(device, buffers[i].memory, NULL);
    }
}

int main(int argc, char **argv)
{
    must(argc == 3, "usage: vulkan_load FILE.gdt unfilter_addresses.spv >FILE");
    size_t nbytes;
    void *file = read_file(argv[1], &nbytes);
    struct gdtool_reader *reader;
    struct gdtool_sizes sizes;
    struct gdtool_error error;
    must(gdtool_reader_new_memory(&reader, file, nbytes, NULL, &error) == GDTOOL_OK, error.text);
    must(gdtool_reader_sizes(reader, &sizes, &error) == GDTOOL_OK, error.text);

    open_device();
    if (sizes.ntiles > 0)
        load(reader, file, sizes, argv[2]);
    vkDestroyDevice(device, NULL);
    vkDestroyInstance(instance, NULL);
    gdtool_reader_free(reader);
    free(file);
    return 0;
}
