/* ask_driver: prints what the first device reports and what the host chooses for it.
 * ask_driver SPIRV NINVOCATIONS: prints a shader's statistics and machine code. Up to 64
 * are one subgroup, and 0 is the width that the host chooses.
 *
 * A line is "name: value", and the rest after "== name" is a listing. Nothing is submitted. */
#include "backend/vulkan/state.h"
#include "base/bytes.h"
#include "shader/device.h"
#include "support/check.h"

enum {
    MAX_SPIRV_NWORDS = 1 << 18,
    MAX_NSTATISTICS = 64,
    MAX_NLISTINGS = 8
};

static struct test_device gpu = {.shows_machine_code = true};
static uint32_t latest_memory_type;

static VKAPI_ATTR VkResult VKAPI_CALL allocate_and_note(VkDevice device,
                                                        const VkMemoryAllocateInfo *info,
                                                        const VkAllocationCallbacks *allocator,
                                                        VkDeviceMemory *memory)
{
    latest_memory_type = info->memoryTypeIndex;
    return vkAllocateMemory(device, info, allocator, memory);
}

static VKAPI_ATTR VkResult VKAPI_CALL compile_and_keep(VkDevice device, VkPipelineCache cache,
                                                       uint32_t count,
                                                       const VkComputePipelineCreateInfo *infos,
                                                       const VkAllocationCallbacks *allocator,
                                                       VkPipeline *pipelines)
{
    CHECK(count == 1);
    VkComputePipelineCreateInfo info = infos[0];
    info.flags |= VK_PIPELINE_CREATE_CAPTURE_STATISTICS_BIT_KHR |
                  VK_PIPELINE_CREATE_CAPTURE_INTERNAL_REPRESENTATIONS_BIT_KHR;
    return vkCreateComputePipelines(device, cache, 1, &info, allocator, pipelines);
}

static void print_memory_choice(const char *name, enum vulkan_memory memory)
{
    struct vulkan_buffer buffer;
    struct error error;
    VkFlags64 usage = vulkan_needs(&gpu.physical, gpu_mode_for(GPU_COMPUTE)).usage;
    CHECK_THAT(vulkan_buffer_init(&buffer, &gpu.core, TILE_NBYTES, usage, memory, &error), "%s",
               error.text);
    printf("%s: %u\n", name, gpu.physical.memory.memoryTypes[latest_memory_type].propertyFlags);
    vulkan_buffer_release(&buffer, &gpu.core);
}

static void print_choices(void)
{
    const struct vulkan_physical *physical = &gpu.physical;
    struct sizing sizing;
    struct error error;
    CHECK_THAT(vulkan_is_fit(physical, gpu_mode_for(GPU_COMPUTE), &error) &&
                   sizing_init(&sizing, physical, 0, GPU_RETURNS, &error),
               "%s", error.text);
    printf("device: %s, %s\n", physical->properties.deviceName, physical->driver.driverInfo);
    printf("width: %u\n", vulkan_default_width(&physical->subgroups));
    printf("batch: %zu\n", sizing.batch.ntiles);
    printf("queue: %u\n", physical->families[gpu_choose_family(physical)].queueFlags);

    bool is_shared = vulkan_shares_memory(physical);
    printf("staged: %d\n", !is_shared);
    print_memory_choice("input memory", is_shared ? MEMORY_SHARED_INPUT : MEMORY_DEVICE);
    print_memory_choice("output memory", is_shared ? MEMORY_SHARED_OUTPUT : MEMORY_DEVICE);
    print_memory_choice("read-back memory", is_shared ? MEMORY_SHARED_OUTPUT : MEMORY_STAGING);

    printf("discrete: %d\n",
           physical->properties.deviceType == VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU);
    printf("least subgroup: %u\n", physical->subgroups.min_size);
    printf("queues:");
    for (uint32_t i = 0; i < physical->nfamilies; i++)
        printf(" %u", physical->families[i].queueFlags);
    printf("\nmemory types:");
    for (uint32_t i = 0; i < physical->memory.memoryTypeCount; i++)
        printf(" %u", physical->memory.memoryTypes[i].propertyFlags);
    printf("\nheap: %llu\n", (unsigned long long)physical->memory.memoryHeaps[0].size);
}

static void print_statistics(const VkPipelineExecutableInfoKHR *executable)
{
    VkPipelineExecutableStatisticKHR statistics[MAX_NSTATISTICS] = {0};
    uint32_t count = MAX_NSTATISTICS;
    for (uint32_t i = 0; i < count; i++)
        statistics[i].sType = VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_STATISTIC_KHR;
    CHECK(!vkGetPipelineExecutableStatisticsKHR(gpu.device, executable, &count, statistics));
    for (uint32_t i = 0; i < count; i++)
        if (statistics[i].format == VK_PIPELINE_EXECUTABLE_STATISTIC_FORMAT_UINT64_KHR)
            printf("%s: %llu\n", statistics[i].name, (unsigned long long)statistics[i].value.u64);
}

static void print_listings(const VkPipelineExecutableInfoKHR *executable)
{
    VkPipelineExecutableInternalRepresentationKHR listings[MAX_NLISTINGS] = {0};
    uint32_t count = MAX_NLISTINGS;
    for (uint32_t i = 0; i < count; i++)
        listings[i].sType = VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_INTERNAL_REPRESENTATION_KHR;
    PFN_vkGetPipelineExecutableInternalRepresentationsKHR get =
        vkGetPipelineExecutableInternalRepresentationsKHR;
    CHECK(!get(gpu.device, executable, &count, listings));
    for (uint32_t i = 0; i < count; i++)
        listings[i].pData = calloc(listings[i].dataSize + 1, 1);
    CHECK(!get(gpu.device, executable, &count, listings));
    for (uint32_t i = 0; i < count; i++) {
        printf("== %s\n%s\n", listings[i].name, (const char *)listings[i].pData);
        free(listings[i].pData);
    }
}

static void print_shader(const char *path, uint32_t ninvocations)
{
    static uint32_t spirv[MAX_SPIRV_NWORDS];
    FILE *file = fopen(path, "rb");
    CHECK_THAT(file, "%s", path);
    struct test_shader shader = {
        .spirv = spirv,
        .spirv_nbytes = fread(spirv, 1, sizeof spirv, file),
        .width = ninvocations ? ninvocations : vulkan_default_width(&gpu.physical.subgroups),
        .needs_no_subgroups = ninvocations > SHADER_MAX_WIDTH,
    };
    CHECK(feof(file) && fclose(file) == 0);
    for (size_t i = 0; i < DEVICE_MAX_NBINDINGS; i++)
        shader.bindings[i].nbytes = TILE_NBYTES;
    test_shader_init(&gpu, &shader);
    VkPipelineExecutableInfoKHR executable = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_INFO_KHR,
        .pipeline = shader.pipeline,
    };
    print_statistics(&executable);
    print_listings(&executable);
    test_shader_release(&gpu, &shader);
}

int main(int argc, char **argv)
{
    CHECK(argc == 1 || argc == 3);
    device_open(&gpu, TILE_NBYTES);
    gpu.core.vk.AllocateMemory = allocate_and_note;
    gpu.core.vk.CreateComputePipelines = compile_and_keep;
    if (argc == 1)
        print_choices();
    else
        print_shader(argv[1], strtoul(argv[2], NULL, 10));
    device_close(&gpu);
    return 0;
}
