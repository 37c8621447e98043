/* Streams compressed files into a Vulkan buffer, through a loader with a budget of 1 MiB. A game
 * would leave the bytes there; this writes them out, a buffer's worth at a time.
 *
 *     cc vulkan_stream.c $(pkg-config --cflags --libs gdtool vulkan) -o vulkan_stream
 *     ./vulkan_stream rock.gdt tree.gdeflate >both
 */
#include <gdtool_vulkan.h>
#include <stdio.h>
#include <stdlib.h>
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
        fprintf(stderr, "vulkan_stream: %s\n", complaint);
        exit(1);
    }
}

static void open_device(void)
{
    vk.flags = GDTOOL_VULKAN_LOADER;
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

enum {
    TARGET_NBYTES = 4 << 20,
    MAX_NOPEN = 128
};

static VkBuffer target;
static VkDeviceMemory target_memory;
static void *target_bytes;

/* A game's would be device-local. */
static void make_target(void)
{
    VkBufferCreateInfo info = {TYPE(BUFFER_CREATE_INFO), .size = TARGET_NBYTES,
                               .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    VULKAN(vkCreateBuffer(vk.device, &info, NULL, &target));
    VkMemoryRequirements needs;
    VkPhysicalDeviceMemoryProperties memory;
    vkGetBufferMemoryRequirements(vk.device, target, &needs);
    vkGetPhysicalDeviceMemoryProperties(vk.physical_device, &memory);
    VkMemoryAllocateInfo allocation = {TYPE(MEMORY_ALLOCATE_INFO), .allocationSize = needs.size};
    for (uint32_t type = 0, best = 0; type < memory.memoryTypeCount; type++) {
        /* Memory that is not cached is slow to read. */
        uint32_t flags = memory.memoryTypes[type].propertyFlags &
                         (VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_CACHED_BIT);
        if (needs.memoryTypeBits >> type & 1 && flags > best) {
            best = flags;
            allocation.memoryTypeIndex = type;
        }
    }
    VULKAN(vkAllocateMemory(vk.device, &allocation, NULL, &target_memory));
    VULKAN(vkBindBufferMemory(vk.device, target, target_memory, 0));
    VULKAN(vkMapMemory(vk.device, target_memory, 0, VK_WHOLE_SIZE, 0, &target_bytes));
}

static void write_target(uint64_t nbytes)
{
    VkMappedMemoryRange all = {TYPE(MAPPED_MEMORY_RANGE), NULL, target_memory, 0, VK_WHOLE_SIZE};
    VULKAN(vkInvalidateMappedMemoryRanges(vk.device, 1, &all));
    must(fwrite(target_bytes, 1, nbytes, stdout) == nbytes && !fflush(stdout), "cannot write");
}

struct file {
    const char *name;
    FILE *stream;
    struct gdtool_reader *reader;
    struct gdtool_sizes sizes;
};

static void check(const struct file *file, enum gdtool_result result)
{
    if (result != GDTOOL_OK) {
        vkDeviceWaitIdle(vk.device);
        fprintf(stderr, "vulkan_stream: %s: %s\n", file->name, error.text);
        exit(1);
    }
}

static int read_file(void *stream, uint64_t offset, void *to, size_t nbytes, size_t *nread)
{
    if (fseek(stream, (long)offset, SEEK_SET))
        return 1;
    *nread = fread(to, 1, nbytes, stream);
    return ferror(stream);
}

static void open_file(struct file *file, const char *name)
{
    file->name = name;
    file->stream = fopen(name, "rb");
    long nbytes = -1;
    if (file->stream && !setvbuf(file->stream, NULL, _IONBF, 0) &&
        !fseek(file->stream, 0, SEEK_END))
        nbytes = ftell(file->stream);
    if (nbytes < 0) {
        perror(name);
        exit(1);
    }
    check(file, gdtool_reader_new(&file->reader, read_file, file->stream, nbytes, NULL, &error));
    check(file, gdtool_reader_sizes(file->reader, &file->sizes, &error));
}

static void close_file(struct file *file)
{
    gdtool_reader_free(file->reader);
    fclose(file->stream);
}

/* ---- The loader's part ---- */

static struct gdtool_vulkan_loader *new_loader(const struct gdtool_vulkan_decoder *decoder)
{
    struct gdtool_vulkan_loader *loader;
    struct gdtool_vulkan_loader_options options = GDTOOL_VULKAN_DEFAULT_LOADER_OPTIONS;
    options.budget_nbytes = 1 << 20;
    options.queue_family = vk.queue_family;
    options.queue = vk.queue;
    GDTOOL(gdtool_vulkan_loader_new(&loader, decoder, &options, &error));
    return loader;
}

static void add(struct gdtool_vulkan_loader *loader, const struct file *files, int i, uint64_t from,
                uint64_t to, uint64_t nbytes)
{
    struct gdtool_vulkan_request request = GDTOOL_VULKAN_EMPTY_REQUEST;
    request.tag = i;
    request.plain_offset = from;
    request.nbytes = nbytes;
    request.buffer = target;
    request.buffer_offset = to;
    GDTOOL(gdtool_vulkan_loader_add(loader, files[i].reader, &request, &error));
}

static void finish(struct gdtool_vulkan_loader *loader, const struct file *files)
{
    for (struct gdtool_vulkan_outcome outcome; gdtool_vulkan_loader_wait(loader, &outcome, &error);)
        check(&files[outcome.tag], outcome.result);
}

/* ---- The rest ---- */

/* The files lie end to end in the target, which is written out whenever it is full. */
static void stream(struct gdtool_vulkan_loader *loader, char **names, int nfiles)
{
    static struct file files[MAX_NOPEN];
    uint64_t to = 0;
    for (int i = 0; i < nfiles; i++) {
        open_file(&files[i], names[i]);
        for (uint64_t from = 0, nbytes; from < files[i].sizes.plain_nbytes; from += nbytes) {
            nbytes = files[i].sizes.plain_nbytes - from;
            nbytes = nbytes < TARGET_NBYTES - to ? nbytes : TARGET_NBYTES - to;
            add(loader, files, i, from, to, nbytes);
            to = (to + nbytes) % TARGET_NBYTES;
            if (to == 0) {
                finish(loader, files);
                write_target(TARGET_NBYTES);
            }
        }
    }
    finish(loader, files);
    write_target(to);
    for (int i = 0; i < nfiles; i++)
        close_file(&files[i]);
}

int main(int argc, char **argv)
{
    must(argc > 1, "usage: vulkan_stream FILE... >PLAIN");
#ifdef _WIN32
    _setmode(_fileno(stdout), _O_BINARY);
#endif
    open_device();
    make_target();
    struct gdtool_vulkan_decoder *decoder;
    GDTOOL(gdtool_vulkan_decoder_new(&decoder, &vk, &error));
    struct gdtool_vulkan_loader *loader = new_loader(decoder);
    for (int i = 1; i < argc; i += MAX_NOPEN)
        stream(loader, argv + i, argc - i < MAX_NOPEN ? argc - i : MAX_NOPEN);

    gdtool_vulkan_loader_free(loader);
    gdtool_vulkan_decoder_free(decoder);
    vkDestroyBuffer(vk.device, target, NULL);
    vkFreeMemory(vk.device, target_memory, NULL);
    vkDestroyDevice(vk.device, NULL);
    vkDestroyInstance(vk.instance, NULL);
    return 0;
}
