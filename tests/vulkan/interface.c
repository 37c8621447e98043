/* interface TEST METHOD [MINOR_VERSION]: an engine that knows only gdtool_vulkan.h. The validation
 * layer reports any Vulkan object that is left, and the allocator here any memory. */
#include <dlfcn.h>
#include <stdatomic.h>
#include <string.h>
#include <volk.h>

#include "base/bytes.h"
#include "cli/self_test/cases.h"
#include "codec/filter.h"
#include "gdtool_vulkan.h"
#include "os/thread.h"
#include "support/check.h"
#include "vulkan/extensions.h"

#define TYPE(name) .sType = VK_STRUCTURE_TYPE_##name
#define MUST(call) CHECK((call) == VK_SUCCESS)
#define EXPECT(call, result) CHECK_THAT((call) == (result), "%s", error.text)

enum {
    MAX_NREGIONS = 1700, /* past one vkCmdUpdateBuffer, and three rounds of undoing filters */
    STRIDE = 44,
    NTHREADS = 4,
    UNTOUCHED = 0xA5,
};

static struct gdtool_vulkan_options options = GDTOOL_VULKAN_DEFAULT_OPTIONS;
static struct gdtool_vulkan_support support;
static struct gdtool_vulkan_decoder *decoder;
static _Thread_local struct gdtool_error error;
static struct built_tile tile;

/* ---- The allocator, which the driver uses too, though only ours fail ---- */

struct allocation {
    void *start;
    size_t nbytes;
    bool is_ours;
};

static atomic_int countdown = -1, nheld;

static bool is_library(const void *code)
{
    Dl_info caller, ours;
    CHECK(dladdr(code, &caller) && dladdr(gdtool_version(), &ours));
    return caller.dli_fbase == ours.dli_fbase;
}

static void *allocate_as(bool is_ours, size_t nbytes, size_t alignment)
{
    size_t offset = round_up(sizeof(struct allocation), max_u64(alignment, 16));
    uint8_t *start = malloc(offset + nbytes + alignment);
    CHECK(start);
    uint8_t *bytes = start + offset + -(uintptr_t)(start + offset) % alignment;
    ((struct allocation *)bytes)[-1] = (struct allocation){start, nbytes, is_ours};
    nheld += is_ours;
    return bytes;
}

static void *VKAPI_CALL allocate(void *context, size_t nbytes, size_t alignment,
                                 VkSystemAllocationScope scope)
{
    (void)context, (void)scope;
    bool is_ours = is_library(__builtin_return_address(0));
    return is_ours && countdown >= 0 && countdown-- == 0 ? NULL
                                                         : allocate_as(is_ours, nbytes, alignment);
}

static void VKAPI_CALL release(void *context, void *bytes)
{
    (void)context;
    if (bytes) {
        nheld -= ((struct allocation *)bytes)[-1].is_ours;
        free(((struct allocation *)bytes)[-1].start);
    }
}

static void *VKAPI_CALL reallocate(void *context, void *old, size_t nbytes, size_t alignment,
                                   VkSystemAllocationScope scope)
{
    (void)scope;
    void *bytes = nbytes ? allocate_as(false, nbytes, alignment) : NULL;
    if (bytes && old)
        memcpy(bytes, old, min_u64(nbytes, ((struct allocation *)old)[-1].nbytes));
    release(context, old);
    return bytes;
}

static const VkAllocationCallbacks allocator = {NULL, allocate, reallocate, release, NULL, NULL};

/* ---- The device ---- */

static void open_instance(void)
{
    VkApplicationInfo application = {TYPE(APPLICATION_INFO), .apiVersion = options.api_version};
    VkInstanceCreateInfo info = {TYPE(INSTANCE_CREATE_INFO), .pApplicationInfo = &application};
    MUST(volkInitialize());
    MUST(vkCreateInstance(&info, NULL, &options.instance));
    volkLoadInstance(options.instance);
    uint32_t count;
    MUST(vkEnumeratePhysicalDevices(options.instance, &count, NULL));
    CHECK(count == 1);
    MUST(vkEnumeratePhysicalDevices(options.instance, &count, &options.physical_device));
    options.get_instance_proc_addr = vkGetInstanceProcAddr;
    options.allocator = &allocator;
}

/* At Vulkan 1.2 it has feature structures of its own, and goes by the bits. */
static void open_device(void)
{
    VkPhysicalDeviceSubgroupSizeControlFeatures sizes = {
        TYPE(PHYSICAL_DEVICE_SUBGROUP_SIZE_CONTROL_FEATURES),
        .subgroupSizeControl = !!(support.features & GDTOOL_VULKAN_SUBGROUP_SIZE_CONTROL),
        .computeFullSubgroups = !!(support.features & GDTOOL_VULKAN_COMPUTE_FULL_SUBGROUPS),
    };
    VkPhysicalDeviceVulkan12Features own = {
        TYPE(PHYSICAL_DEVICE_VULKAN_1_2_FEATURES),
        .pNext = sizes.subgroupSizeControl || sizes.computeFullSubgroups ? &sizes : NULL,
        .bufferDeviceAddress = !!(support.features & GDTOOL_VULKAN_BUFFER_DEVICE_ADDRESS),
    };
    CHECK(support.queue_families & 1);
    VkDeviceQueueCreateInfo queue = {TYPE(DEVICE_QUEUE_CREATE_INFO), NULL, 0, 0, 1, &(float){1}};
    VkDeviceCreateInfo info = {
        TYPE(DEVICE_CREATE_INFO),
        .pNext = options.api_version == VK_API_VERSION_1_2 ? &own : support.feature_chain,
        .queueCreateInfoCount = 1,
        .pQueueCreateInfos = &queue,
        .enabledExtensionCount = support.nextensions,
        .ppEnabledExtensionNames = support.extensions,
    };
    MUST(vkCreateDevice(options.physical_device, &info, &allocator, &options.device));
    vkGetDeviceQueue(options.device, 0, 0, &options.queue);
    VkPipelineCacheCreateInfo cache = {TYPE(PIPELINE_CACHE_CREATE_INFO)};
    MUST(vkCreatePipelineCache(options.device, &cache, NULL, &options.pipeline_cache));
}

struct buffer {
    VkBuffer handle;
    VkDeviceMemory memory;
    VkDeviceAddress address;
    void *bytes;
};

static struct buffer buffer_new(size_t nbytes)
{
    struct buffer buffer;
    VkBufferUsageFlags2CreateInfoKHR usage = {TYPE(BUFFER_USAGE_FLAGS_2_CREATE_INFO_KHR), NULL,
                                              support.buffer_usage};
    VkBufferCreateInfo info = {TYPE(BUFFER_CREATE_INFO), usage.usage > UINT32_MAX ? &usage : NULL,
                               .size = nbytes, .usage = (VkBufferUsageFlags)usage.usage};
    MUST(vkCreateBuffer(options.device, &info, NULL, &buffer.handle));
    VkMemoryRequirements needs;
    vkGetBufferMemoryRequirements(options.device, buffer.handle, &needs);
    VkMemoryAllocateFlagsInfo flags = {TYPE(MEMORY_ALLOCATE_FLAGS_INFO),
                                       .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
    /* A software driver's first type of memory is coherent. */
    VkMemoryAllocateInfo memory = {TYPE(MEMORY_ALLOCATE_INFO), &flags, needs.size, 0};
    MUST(vkAllocateMemory(options.device, &memory, NULL, &buffer.memory));
    MUST(vkBindBufferMemory(options.device, buffer.handle, buffer.memory, 0));
    MUST(vkMapMemory(options.device, buffer.memory, 0, VK_WHOLE_SIZE, 0, &buffer.bytes));
    memset(buffer.bytes, UNTOUCHED, nbytes);
    VkBufferDeviceAddressInfo address = {TYPE(BUFFER_DEVICE_ADDRESS_INFO), NULL, buffer.handle};
    buffer.address = vkGetBufferDeviceAddress(options.device, &address);
    return buffer;
}

static void buffer_free(struct buffer buffer)
{
    vkDestroyBuffer(options.device, buffer.handle, NULL);
    vkFreeMemory(options.device, buffer.memory, NULL);
}

/* ---- A job, and what it should give ---- */

/* What the device sees. Each part is aligned to 4 and no more. */
struct memory {
    uint32_t count, statuses[MAX_NREGIONS], filters[MAX_NREGIONS];
    uint8_t table[MAX_NREGIONS][STRIDE];
    uint8_t compressed[2 << 20], plain[3 << 20];
};

struct load {
    struct buffer buffer, scratch;
    struct memory *memory;
    struct gdtool_vulkan_job job;
    struct gdtool_region regions[MAX_NREGIONS];
    enum gdtool_result results[MAX_NREGIONS];
    size_t compressed_nbytes, plain_nbytes, scratch_nbytes;
    uint8_t expected[sizeof((struct memory *)0)->plain];
    VkCommandPool pool;
    VkCommandBuffer commands;
};

#define ADDRESS_OF(load, field) ((load)->buffer.address + offsetof(struct memory, field))

static struct load *load_new(void)
{
    struct load *load = calloc(1, sizeof *load);
    CHECK(load);
    load->buffer = buffer_new(sizeof *load->memory);
    load->memory = load->buffer.bytes;
    load->job = (struct gdtool_vulkan_job)GDTOOL_VULKAN_EMPTY_JOB;
    load->job.statuses = load->buffer.handle;
    load->job.statuses_offset = offsetof(struct memory, statuses);
    memset(load->expected, UNTOUCHED, sizeof load->expected);
    VkCommandPoolCreateInfo pool = {TYPE(COMMAND_POOL_CREATE_INFO)};
    MUST(vkCreateCommandPool(options.device, &pool, NULL, &load->pool));
    VkCommandBufferAllocateInfo one = {TYPE(COMMAND_BUFFER_ALLOCATE_INFO), NULL, load->pool,
                                       .commandBufferCount = 1};
    MUST(vkAllocateCommandBuffers(options.device, &one, &load->commands));
    MUST(vkBeginCommandBuffer(load->commands,
                              &(VkCommandBufferBeginInfo){TYPE(COMMAND_BUFFER_BEGIN_INFO)}));
    return load;
}

static void load_free(struct load *load)
{
    vkDestroyCommandPool(options.device, load->pool, NULL);
    buffer_free(load->buffer);
    buffer_free(load->scratch);
    free(load);
}

static void add_tile(struct load *load, size_t plain_nbytes, uint32_t filter,
                     enum gdtool_result result)
{
    uint32_t i = load->job.nregions++;
    load->regions[i] = (struct gdtool_region){load->compressed_nbytes, load->plain_nbytes,
                                              tile.nbytes, plain_nbytes};
    load->memory->filters[i] = filter;
    load->results[i] = result;
    load->compressed_nbytes += round_up(tile.nbytes, 4);
    load->plain_nbytes += round_up(plain_nbytes, 4) + 4;
    CHECK(load->compressed_nbytes <= sizeof load->memory->compressed &&
          load->plain_nbytes <= sizeof load->expected);
    memcpy(load->memory->compressed + load->regions[i].src_offset, tile.bytes, tile.nbytes);
    uint8_t *expected = load->expected + load->regions[i].dst_offset;
    if (result == GDTOOL_OK && filter)
        filter_undo(SIMD_NONE, filter, tile.plain, plain_nbytes, expected);
    else if (result == GDTOOL_OK)
        memcpy(expected, tile.plain, plain_nbytes);
}

static void add_good_tiles(struct load *load, unsigned first_seed, unsigned count, bool has_filters)
{
    static const uint32_t filters[] = {0, 0x00044089, 0, 0x00880002, 0x00044089};
    for (unsigned seed = first_seed; seed < first_seed + count; seed++) {
        random_tile_build(&tile, seed, seed % 200 ? 150 : TILE_NBYTES);
        add_tile(load, tile.plain_nbytes, has_filters ? filters[seed % ARRAY_LENGTH(filters)] : 0,
                 GDTOOL_OK);
    }
}

/* Just as much as is asked for, between bytes that must stay. */
static void give_scratch(struct load *load)
{
    load->scratch_nbytes = gdtool_vulkan_scratch_nbytes(&load->job);
    load->scratch = buffer_new(4 + load->scratch_nbytes + 4);
    load->job.scratch = load->scratch_nbytes ? load->scratch.handle : VK_NULL_HANDLE;
    load->job.scratch_offset = 4;
}

static void use_host_regions(struct load *load, bool has_filters)
{
    load->job.regions = load->regions;
    load->job.filters = has_filters ? load->memory->filters : NULL;
    load->job.src_address = ADDRESS_OF(load, compressed);
    load->job.dst_address = ADDRESS_OF(load, plain);
    load->memory->count = load->job.nregions;
    give_scratch(load);
}

static void use_device_regions(struct load *load, uint32_t count, bool has_filters)
{
    for (uint32_t i = 0; i < load->job.nregions; i++) {
        const struct gdtool_region *region = &load->regions[i];
        VkDecompressMemoryRegionNV entry = {ADDRESS_OF(load, compressed) + region->src_offset,
                                            ADDRESS_OF(load, plain) + region->dst_offset,
                                            region->compressed_nbytes, region->plain_nbytes,
                                            VK_MEMORY_DECOMPRESSION_METHOD_GDEFLATE_1_0_BIT_NV};
        memcpy(load->memory->table[i], &entry, sizeof entry);
        if (i >= count)
            memset(load->expected + region->dst_offset, UNTOUCHED, region->plain_nbytes);
    }
    load->job.regions_address = ADDRESS_OF(load, table);
    load->job.count_address = ADDRESS_OF(load, count);
    load->job.filters_address = has_filters ? ADDRESS_OF(load, filters) : 0;
    load->job.stride = STRIDE;
    give_scratch(load);

    /* The device writes the count, and we owe the barrier. */
    vkCmdFillBuffer(load->commands, load->buffer.handle, offsetof(struct memory, count), 4, count);
    VkMemoryBarrier before = {TYPE(MEMORY_BARRIER), NULL, VK_ACCESS_TRANSFER_WRITE_BIT,
                              GDTOOL_VULKAN_READS | GDTOOL_VULKAN_WRITES};
    vkCmdPipelineBarrier(load->commands, VK_PIPELINE_STAGE_TRANSFER_BIT, GDTOOL_VULKAN_STAGES, 0, 1,
                         &before, 0, NULL, 0, NULL);
}

static void *record(void *argument)
{
    struct load *load = argument;
    EXPECT(gdtool_vulkan_record(decoder, load->commands, &load->job, &error), GDTOOL_OK);
    return NULL;
}

static VkResult run(struct load *load)
{
    VkMemoryBarrier after = {TYPE(MEMORY_BARRIER), NULL, GDTOOL_VULKAN_WRITES,
                             VK_ACCESS_HOST_READ_BIT};
    vkCmdPipelineBarrier(load->commands, GDTOOL_VULKAN_STAGES, VK_PIPELINE_STAGE_HOST_BIT, 0, 1,
                         &after, 0, NULL, 0, NULL);
    MUST(vkEndCommandBuffer(load->commands));
    VkFence fence;
    MUST(
        vkCreateFence(options.device, &(VkFenceCreateInfo){TYPE(FENCE_CREATE_INFO)}, NULL, &fence));
    VkSubmitInfo info = {TYPE(SUBMIT_INFO), .commandBufferCount = 1,
                         .pCommandBuffers = &load->commands};
    MUST(vkQueueSubmit(options.queue, 1, &info, fence));
    VkResult result = vkWaitForFences(options.device, 1, &fence, VK_TRUE, 3600 * 1000000000ULL);
    vkDestroyFence(options.device, fence, NULL);
    return result;
}

static void run_and_check(struct load *load)
{
    MUST(run(load));
    const struct memory *memory = load->memory;
    for (uint32_t i = 0; i < memory->count; i++) {
        enum gdtool_result result = gdtool_vulkan_status(memory->statuses[i], &error);
        CHECK_THAT(result == load->results[i] && !memory->statuses[i] == !result,
                   "region %u has status %u", i, memory->statuses[i]);
        size_t at = load->regions[i].dst_offset;
        if (result != GDTOOL_OK)
            memcpy(load->expected + at, memory->plain + at, load->regions[i].plain_nbytes);
    }
    CHECK(memcmp(memory->plain, load->expected, sizeof load->expected) == 0);
    const uint8_t *scratch = load->scratch.bytes;
    CHECK(scratch[3] == UNTOUCHED && scratch[4 + load->scratch_nbytes] == UNTOUCHED);
    load_free(load);
}

/* ---- The tests ---- */

static void regions_come_from_the_host_or_the_device(void)
{
    for (unsigned way = 0; way < 4; way++) {
        bool has_filters = way & 1, is_on_device = way & 2;
        struct load *load = load_new();
        unsigned count = has_filters ? MAX_NREGIONS : 20;
        add_good_tiles(load, way, count, has_filters);
        if (is_on_device)
            use_device_regions(load, count - 7, has_filters);
        else
            use_host_regions(load, has_filters);
        record(load);
        run_and_check(load);
    }
}

static void a_count_of_0_decodes_nothing(void)
{
    struct load *load = load_new();
    add_good_tiles(load, 1, 5, true);
    use_device_regions(load, 0, true);
    record(load);
    run_and_check(load);
}

static void the_hosts_arrays_need_not_last(void)
{
    struct load *load = load_new();
    add_good_tiles(load, 1, 9, true);
    use_host_regions(load, true);
    struct gdtool_region regions[9];
    load->job.regions = memcpy(regions, load->regions, sizeof regions);
    record(load);
    memset(regions, 0xFF, sizeof regions);
    memset(load->memory->filters, 0xFF, sizeof load->memory->filters);
    run_and_check(load);
}

static void an_unknown_filter_fails_alone(void)
{
    struct load *load = load_new();
    add_good_tiles(load, 1, 3, true);
    add_tile(load, tile.plain_nbytes, 7, GDTOOL_BAD_DATA);
    add_good_tiles(load, 4, 3, true);
    use_host_regions(load, true);
    record(load);
    run_and_check(load);
}

static void bad_tiles_fail_alone(void)
{
    struct load *load = load_new();
    for (unsigned i = 0; broken_cases[i].name; i++) {
        tile_case_build(&broken_cases[i], &tile);
        add_tile(load, broken_cases[i].status == TILE_TOO_LONG ? TILE_NBYTES : 5000, 0x00044089,
                 GDTOOL_BAD_DATA);
        add_good_tiles(load, 1 + i, 1, true);
    }
    random_tile_build(&tile, 1, 3000);
    add_tile(load, tile.plain_nbytes + 1, 0, GDTOOL_BAD_DATA);
    add_tile(load, tile.plain_nbytes - 1, 0, GDTOOL_BAD_DATA);
    add_tile(load, tile.plain_nbytes, 0, GDTOOL_BAD_ARGUMENT);
    load->regions[load->job.nregions - 1].dst_offset += 2;

    struct builder builder;
    builder_start(&builder, &tile);
    for (unsigned i = 0; i <= 3000; i++)
        builder_stored(&builder, i < 3000 ? MORE_BLOCKS : FINAL_BLOCK, "x", 1);
    add_tile(load, tile.plain_nbytes, 0, GDTOOL_DECLINED);
    use_device_regions(load, load->job.nregions, true);
    record(load);
    run_and_check(load);
    EXPECT(gdtool_vulkan_status(0xA5A5A5A5, &error), GDTOOL_DEVICE_FAILED);
}

static void threads_record_at_once(void)
{
    struct load *loads[NTHREADS];
    pthread_t threads[NTHREADS];
    for (unsigned i = 0; i < NTHREADS; i++) {
        loads[i] = load_new();
        add_good_tiles(loads[i], 100 * i + 1, 60, true);
        use_host_regions(loads[i], true);
    }
    for (unsigned i = 0; i < NTHREADS; i++)
        CHECK(thread_start(&threads[i], record, loads[i]));
    for (unsigned i = 0; i < NTHREADS; i++) {
        CHECK(pthread_join(threads[i], NULL) == 0);
        run_and_check(loads[i]);
    }
}

#define EXPECT_REFUSED(load, change)                                                               \
    do {                                                                                           \
        struct gdtool_vulkan_job job = (load)->job;                                                \
        change;                                                                                    \
        EXPECT(gdtool_vulkan_record(decoder, (load)->commands, &job, &error),                      \
               GDTOOL_BAD_ARGUMENT);                                                               \
    } while (0)

/* A job that was recorded all the same would write, and its count says that nothing may. */
static void bad_jobs_record_nothing(void)
{
    struct load *load = load_new();
    add_good_tiles(load, 1, 1, true);
    use_host_regions(load, true);
    struct gdtool_region large = {0, 0, 200, GDTOOL_TILE_NBYTES + 1};
    EXPECT_REFUSED(load, job.struct_nbytes = 8);
    EXPECT_REFUSED(load, job.statuses = VK_NULL_HANDLE);
    EXPECT_REFUSED(load, job.scratch = VK_NULL_HANDLE);
    EXPECT_REFUSED(load, job.scratch_offset = 2);
    EXPECT_REFUSED(load, job.dst_address += 1);
    EXPECT_REFUSED(load, job.regions = &large);
    EXPECT_REFUSED(load, job.regions = NULL);
    EXPECT_REFUSED(load, job.count_address = job.src_address);
    countdown = 0;
    EXPECT(gdtool_vulkan_record(decoder, load->commands, &load->job, NULL), GDTOOL_NO_MEMORY);
    load->job.nregions = load->memory->count = 0;
    record(load);
    memset(load->expected, UNTOUCHED, sizeof load->expected);
    run_and_check(load);

    load = load_new();
    add_good_tiles(load, 1, 1, false);
    use_device_regions(load, 0, false);
    EXPECT_REFUSED(load, job.stride = 28);
    EXPECT_REFUSED(load, job.stride = 42);
    EXPECT_REFUSED(load, job.count_address = 0);
    EXPECT_REFUSED(load, job.src_address = 4);
    run_and_check(load);
}

static void structures_can_grow(void)
{
    struct {
        struct gdtool_vulkan_options known;
        uint64_t newer;
    } later = {options, 0};
    struct gdtool_vulkan_support same;
    later.known.struct_nbytes = sizeof later;
    EXPECT(gdtool_vulkan_query(&later.known, &same, &error), GDTOOL_OK);
    later.newer = 1;
    EXPECT(gdtool_vulkan_query(&later.known, &same, &error), GDTOOL_BAD_ARGUMENT);
    later.newer = 0;
    later.known.flags = 1;
    EXPECT(gdtool_vulkan_query(&later.known, &same, &error), GDTOOL_BAD_ARGUMENT);
}

static void a_failed_allocation_is_a_result(void)
{
    struct gdtool_vulkan_decoder *second;
    int nheld_before = nheld, nfailed = 0;
    for (;; nfailed++) {
        countdown = nfailed;
        enum gdtool_result result = gdtool_vulkan_decoder_new(&second, &options, &error);
        if (result == GDTOOL_OK)
            break;
        CHECK_THAT(result == GDTOOL_NO_MEMORY && !second && nheld == nheld_before, "%s",
                   error.text);
    }
    CHECK(nfailed >= 2 && countdown == 0);
    countdown = -1;
    gdtool_vulkan_decoder_free(second);
}

static void a_lost_device_lets_the_decoder_go(void)
{
    struct load *load = load_new();
    add_good_tiles(load, 1, 3, true);
    use_host_regions(load, true);
    record(load);
    CHECK(run(load) == VK_ERROR_DEVICE_LOST);
    load_free(load);
    struct gdtool_vulkan_decoder *second;
    EXPECT(gdtool_vulkan_decoder_new(&second, &options, &error), GDTOOL_DEVICE_LOST);
}

static void run_tests(const char *test)
{
    if (strcmp(test, "lose") == 0) {
        RUN(a_lost_device_lets_the_decoder_go);
        return;
    }
    RUN(the_hosts_arrays_need_not_last);
    if (strcmp(test, "all") != 0)
        return;
    RUN(regions_come_from_the_host_or_the_device);
    RUN(a_count_of_0_decodes_nothing);
    RUN(an_unknown_filter_fails_alone);
    if (options.method == GDTOOL_VULKAN_SHADER)
        RUN(bad_tiles_fail_alone);
    RUN(threads_record_at_once);
    RUN(bad_jobs_record_nothing);
    RUN(structures_can_grow);
    RUN(a_failed_allocation_is_a_result);
}

int main(int argc, char **argv)
{
    static const char *const methods[] = {"shader", "ext", "nv"};
    CHECK(argc == 3 || argc == 4);
    while (strcmp(argv[2], methods[options.method]) != 0)
        CHECK(++options.method < ARRAY_LENGTH(methods));
    options.api_version = VK_MAKE_API_VERSION(0, 1, argc == 4 ? strtoul(argv[3], NULL, 10) : 3, 0);
    open_instance();
    enum gdtool_result result = gdtool_vulkan_query(&options, &support, &error);
    if (result == GDTOOL_OK) {
        open_device();
        result = gdtool_vulkan_decoder_new(&decoder, &options, &error);
    }
    printf("%s: %s\n", gdtool_result_text(result), error.text);
    CHECK(!decoder == (result != GDTOOL_OK));

    /* The test layer objects if anything of a hung device is destroyed. */
    if (strcmp(argv[1], "hang") == 0)
        return result != GDTOOL_DEVICE_FAILED || nheld != 0;
    if (strcmp(argv[1], "start") != 0) {
        EXPECT(result, GDTOOL_OK);
        run_tests(argv[1]);
    }
    gdtool_vulkan_decoder_free(decoder);
    CHECK(nheld == 0);
    if (options.device) {
        vkDestroyPipelineCache(options.device, options.pipeline_cache, NULL);
        vkDestroyDevice(options.device, &allocator);
    }
    vkDestroyInstance(options.instance, NULL);
    return 0;
}
