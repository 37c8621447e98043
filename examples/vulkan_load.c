/* Decodes a compressed file on a Vulkan device. A game would leave the bytes there; this writes
 * them out. It stages, records and submits by itself: vulkan_stream.c leaves that to a loader.
 *
 *     cc vulkan_load.c $(pkg-config --cflags --libs gdtool vulkan) -o vulkan_load
 *     ./vulkan_load world.gdt >world
 */
#include <gdtool_vulkan.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#endif

#define TYPE(name) .sType = VK_STRUCTURE_TYPE_##name
#define VULKAN(call) must((call) >= VK_SUCCESS, #call " failed")
#define GDTOOL(call) must((call) == GDTOOL_OK, error.text)

static struct gdtool_vulkan_options vk = GDTOOL_VULKAN_DEFAULT_OPTIONS;
static struct gdtool_vulkan_support support;
static struct gdtool_error error;

static void must(int ok, const char *complaint)
{
    if (!ok) {
        fprintf(stderr, "vulkan_load: %s\n", complaint);
        exit(1);
    }
}

static void open_device(void)
{
    vk.get_instance_proc_addr = vkGetInstanceProcAddr;
    vk.api_version = VK_API_VERSION_1_3;
    VkApplicationInfo application = {TYPE(APPLICATION_INFO), .apiVersion = vk.api_version};
    VkInstanceCreateInfo instance = {TYPE(INSTANCE_CREATE_INFO), .pApplicationInfo = &application};
    VULKAN(vkCreateInstance(&instance, NULL, &vk.instance));

    VkPhysicalDevice all[16];
    uint32_t count = 16, i = 0;
    VULKAN(vkEnumeratePhysicalDevices(vk.instance, &count, all));
    do {
        must(i < count, count ? error.text : "there is no Vulkan device");
        vk.physical_device = all[i++];
    } while (gdtool_vulkan_query(&vk, &support, &error) != GDTOOL_OK);
    while (!(support.queue_families >> vk.queue_family & 1))
        vk.queue_family++;

    VkDeviceQueueCreateInfo queue = {TYPE(DEVICE_QUEUE_CREATE_INFO),
                                     .queueFamilyIndex = vk.queue_family, .queueCount = 1,
                                     .pQueuePriorities = &(float){1}};
    VkDeviceCreateInfo device = {TYPE(DEVICE_CREATE_INFO),
                                 .pNext = support.feature_chain,
                                 .queueCreateInfoCount = 1,
                                 .pQueueCreateInfos = &queue,
                                 .enabledExtensionCount = support.nextensions,
                                 .ppEnabledExtensionNames = support.extensions};
    VULKAN(vkCreateDevice(vk.physical_device, &device, NULL, &vk.device));
    vkGetDeviceQueue(vk.device, vk.queue_family, 0, &vk.queue);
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
    VkBufferCreateInfo info = {TYPE(BUFFER_CREATE_INFO), .size = (nbytes + 3) / 4 * 4,
                               .usage = support.buffer_usage};
    VULKAN(vkCreateBuffer(vk.device, &info, NULL, &buffer.handle));

    VkMemoryRequirements needs;
    VkPhysicalDeviceMemoryProperties memory;
    vkGetBufferMemoryRequirements(vk.device, buffer.handle, &needs);
    vkGetPhysicalDeviceMemoryProperties(vk.physical_device, &memory);
    uint32_t type = 0;
    while (!(needs.memoryTypeBits >> type & 1) ||
           !(memory.memoryTypes[type].propertyFlags & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT))
        type++;
    VkMemoryAllocateFlagsInfo flags = {TYPE(MEMORY_ALLOCATE_FLAGS_INFO),
                                       .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
    VkMemoryAllocateInfo allocation = {TYPE(MEMORY_ALLOCATE_INFO), &flags, needs.size, type};
    VULKAN(vkAllocateMemory(vk.device, &allocation, NULL, &buffer.memory));
    VULKAN(vkBindBufferMemory(vk.device, buffer.handle, buffer.memory, 0));
    VULKAN(vkMapMemory(vk.device, buffer.memory, 0, VK_WHOLE_SIZE, 0, &buffer.bytes));
    VkBufferDeviceAddressInfo address = {TYPE(BUFFER_DEVICE_ADDRESS_INFO), .buffer = buffer.handle};
    buffer.address = vkGetBufferDeviceAddress(vk.device, &address);
    return buffer;
}

static void run(const struct gdtool_vulkan_decoder *decoder, const struct gdtool_vulkan_job *job)
{
    VkCommandPoolCreateInfo pool = {TYPE(COMMAND_POOL_CREATE_INFO),
                                    .queueFamilyIndex = vk.queue_family};
    VkCommandBufferAllocateInfo one = {TYPE(COMMAND_BUFFER_ALLOCATE_INFO), .commandBufferCount = 1};
    VkCommandBuffer commands;
    VULKAN(vkCreateCommandPool(vk.device, &pool, NULL, &one.commandPool));
    VULKAN(vkAllocateCommandBuffers(vk.device, &one, &commands));
    VULKAN(vkBeginCommandBuffer(commands,
                                &(VkCommandBufferBeginInfo){TYPE(COMMAND_BUFFER_BEGIN_INFO)}));

    GDTOOL(gdtool_vulkan_record(decoder, commands, job, &error));
    VkMemoryBarrier to_host = {TYPE(MEMORY_BARRIER), NULL, GDTOOL_VULKAN_WRITES,
                               VK_ACCESS_HOST_READ_BIT};
    vkCmdPipelineBarrier(commands, GDTOOL_VULKAN_STAGES, VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &to_host,
                         0, NULL, 0, NULL);

    VULKAN(vkEndCommandBuffer(commands));
    VkSubmitInfo submit = {TYPE(SUBMIT_INFO), .commandBufferCount = 1,
                           .pCommandBuffers = &commands};
    VULKAN(vkQueueSubmit(vk.queue, 1, &submit, VK_NULL_HANDLE));
    VULKAN(vkQueueWaitIdle(vk.queue));
    vkDestroyCommandPool(vk.device, one.commandPool, NULL);
}

/* To be short, the whole file is one job. A game would cut a large one, to stay clear of the
 * watchdog. */
static void load(struct gdtool_reader *reader, const void *file, struct gdtool_sizes sizes)
{
    size_t ntiles = sizes.ntiles, nread;
    struct gdtool_region *regions = calloc(ntiles, sizeof *regions);
    uint32_t *filters = calloc(ntiles, sizeof *filters);
    struct gdtool_checksums *checksums = calloc(ntiles, sizeof *checksums);
    must(regions && filters && checksums, "out of memory");
    GDTOOL(gdtool_reader_regions_and_checksums(reader, 0, regions, filters, checksums, ntiles,
                                               &ntiles, &error));

    struct gdtool_vulkan_job job = GDTOOL_VULKAN_EMPTY_JOB;
    job.regions = regions;
    job.filters = filters;
    job.checksums = checksums;
    job.nregions = ntiles;
    struct buffer compressed = new_buffer(sizes.compressed_nbytes);
    struct buffer plain = new_buffer(sizes.plain_nbytes);
    struct buffer statuses = new_buffer(ntiles * sizeof(uint32_t));
    struct buffer crcs = new_buffer(ntiles * sizeof(uint32_t));
    struct buffer scratch = new_buffer(gdtool_vulkan_scratch_nbytes(&job));
    memcpy(compressed.bytes, file, sizes.compressed_nbytes);
    job.src_address = compressed.address;
    job.dst_address = plain.address;
    job.statuses = statuses.handle;
    job.plain_crcs_address = crcs.address;
    job.scratch = scratch.handle;

    struct gdtool_vulkan_decoder *decoder;
    GDTOOL(gdtool_vulkan_decoder_new(&decoder, &vk, &error));
    run(decoder, &job);
    gdtool_vulkan_decoder_free(decoder);

    for (size_t i = 0; i < ntiles; i++) {
        enum gdtool_result result = gdtool_vulkan_status(((uint32_t *)statuses.bytes)[i], &error);
        if (result == GDTOOL_DECLINED) {
            char *to = (char *)plain.bytes + regions[i].dst_offset;
            result = gdtool_reader_read(reader, regions[i].dst_offset, to, regions[i].plain_nbytes,
                                        &nread, &error);
            ((uint32_t *)crcs.bytes)[i] = gdtool_crc32(0, to, nread);
        }
        if (result != GDTOOL_OK) {
            fprintf(stderr, "vulkan_load: tile %zu: %s\n", i, error.text);
            exit(1);
        }
    }
    GDTOOL(gdtool_vulkan_verify_streams(reader, 0, crcs.bytes, ntiles, &error));
    must(fwrite(plain.bytes, sizes.plain_nbytes, 1, stdout) && !fflush(stdout), "cannot write");

    struct buffer buffers[] = {compressed, plain, statuses, crcs, scratch};
    for (size_t i = 0; i < sizeof buffers / sizeof *buffers; i++) {
        vkDestroyBuffer(vk.device, buffers[i].handle, NULL);
        vkFreeMemory(vk.device, buffers[i].memory, NULL);
    }
    free(regions);
    free(filters);
    free(checksums);
}

int main(int argc, char **argv)
{
    must(argc == 2, "usage: vulkan_load FILE >PLAIN");
#ifdef _WIN32
    _setmode(_fileno(stdout), _O_BINARY);
#endif
    FILE *stream = fopen(argv[1], "rb");
    long nbytes = stream && !fseek(stream, 0, SEEK_END) ? ftell(stream) : -1;
    void *file = nbytes >= 0 && !fseek(stream, 0, SEEK_SET) ? malloc((size_t)nbytes + 1) : NULL;
    if (!file || fread(file, 1, nbytes, stream) != (size_t)nbytes || fclose(stream)) {
        perror(argv[1]);
        exit(1);
    }
    struct gdtool_reader *reader;
    struct gdtool_sizes sizes;
    GDTOOL(gdtool_reader_new_memory(&reader, file, nbytes, NULL, &error));
    GDTOOL(gdtool_reader_sizes(reader, &sizes, &error));

    open_device();
    if (sizes.ntiles > 0)
        load(reader, file, sizes);
    vkDestroyDevice(vk.device, NULL);
    vkDestroyInstance(vk.instance, NULL);
    gdtool_reader_free(reader);
    free(file);
    return 0;
}
