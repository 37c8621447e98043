/* Lists the devices, and opens one with a method that works. */
#include <stdlib.h>

#include "backend/vulkan/choice.h"
#include "backend/vulkan/selftest.h"
#include "backend/vulkan/state.h"
#include "base/gdeflate.h"
#include "shaders/interface.h"

enum {
    /* A tile is one subgroup's serial work, so a GPU needs hundreds at once to be busy. These
     * 16 MiB still take a slow GPU far less than the 2 seconds of Windows's watchdog. */
    DEFAULT_BATCH_NTILES = 256,
    SOFTWARE_BATCH_NTILES = 32,

    /* Three slots have six buffers, and other programs need memory too. */
    NBUFFERS_IN_HEAP = 16,
};

static bool list_adapters(VkInstance *instance, struct adapter **adapters, size_t *nadapters,
                          struct error *error)
{
    if (!api_create_instance(instance, error) ||
        !adapter_list(*instance, adapters, nadapters, error))
        return false;
    (*adapters)[choice_default(*adapters, *nadapters)].description.is_default = true;
    return true;
}

bool gpu_list_devices(struct gpu_device **devices, size_t *ndevices, struct error *error)
{
    VkInstance instance = VK_NULL_HANDLE;
    struct adapter *adapters = NULL;
    size_t nadapters = 0;
    *devices = NULL;
    *ndevices = 0;
    bool ok = list_adapters(&instance, &adapters, &nadapters, error) &&
              ((*devices = malloc(nadapters * sizeof **devices)) || error_no_memory(error));
    for (; ok && *ndevices < nadapters; ++*ndevices)
        (*devices)[*ndevices] = adapters[*ndevices].description;
    free(adapters);
    if (instance)
        vkDestroyInstance(instance, NULL);
    return ok;
}

static bool choose_adapter(struct gpu *gpu, const char *wanted, struct error *error)
{
    struct adapter *adapters;
    size_t nadapters, index;
    if (!list_adapters(&gpu->instance, &adapters, &nadapters, error))
        return false;
    bool ok = choice_find(adapters, nadapters, wanted, &index, error);
    if (ok) {
        gpu->adapter = adapters[index];
        gpu->info.device = gpu->adapter.description;
    }
    free(adapters);
    return ok;
}

static size_t max_batch_ntiles(const struct adapter *adapter)
{
    uint64_t heap_nbytes = 0;
    for (uint32_t i = 0; i < adapter->memory.memoryHeapCount; i++)
        if (adapter->memory.memoryHeaps[i].flags & VK_MEMORY_HEAP_DEVICE_LOCAL_BIT)
            heap_nbytes = max_u64(heap_nbytes, adapter->memory.memoryHeaps[i].size);
    uint64_t buffer_nbytes = min_u64(heap_nbytes / NBUFFERS_IN_HEAP, adapter->max_buffer_nbytes);

    /* The input is the larger buffer, and no tile adds more to it than the first. */
    uint64_t tile_nbytes = submission_lay_out(1, TILE_MAX_ENCODED_NBYTES, TILE_NBYTES).input_nbytes;
    return min_u64(max_u64(buffer_nbytes / tile_nbytes, 1), BATCH_MAX_NTILES);
}

static bool size_batches(struct gpu *gpu, size_t wanted_ntiles, struct error *error)
{
    size_t max_ntiles = max_batch_ntiles(&gpu->adapter);
    if (wanted_ntiles > max_ntiles)
        return error_set(error, "a batch of %zu tiles is past the device's limit of %zu",
                         wanted_ntiles, max_ntiles);
    size_t default_ntiles =
        gpu->info.device.is_software ? SOFTWARE_BATCH_NTILES : DEFAULT_BATCH_NTILES;
    gpu->info.limits =
        batch_limits_for(wanted_ntiles ? wanted_ntiles : min_u64(default_ntiles, max_ntiles));
    return true;
}

static void stop_method(struct gpu *gpu)
{
    compute_release(&gpu->compute, &gpu->context);
    context_release(&gpu->context);
}

/* Each attempt has a logical device of its own, since a failed one may have lost it. */
static bool attempt(struct gpu *gpu, enum gpu_method method, uint32_t width,
                    const struct batch *tiles, struct error *error)
{
    gpu->info.method = method;
    gpu->info.shader_width = width;
    if (context_init(&gpu->context, &gpu->adapter, method, error) &&
        (method != GPU_COMPUTE || compute_init(&gpu->compute, &gpu->context, width, error)) &&
        selftest_run(tiles, gpu, error))
        return true;
    stop_method(gpu);
    return false;
}

static bool start_method(struct gpu *gpu, enum gpu_method method, const struct batch *tiles,
                         struct error *error)
{
    if (!gpu->adapter.description.methods[method].offered) {
        *error = gpu->adapter.description.methods[method].why_not;
        return false;
    }
    if (method != GPU_COMPUTE) {
        if (gpu->is_indirect && gpu->adapter.max_indirect_count == 0)
            return error_set(error, "the device's maxDecompressionIndirectCount is 0");
        return attempt(gpu, method, 0, tiles, error);
    }
    for (uint32_t width = compute_max_width(&gpu->adapter);; width /= 2) {
        if (attempt(gpu, method, width, tiles, error))
            return true;
        if (width <= SHADER_MIN_WIDTH || gpu->context.is_stuck)
            return false;
    }
}

/* Tries the wanted methods in order, and gives every reason if none works. */
static bool start_first_that_works(struct gpu *gpu, enum gpu_method wanted,
                                   const struct batch *tiles, struct error *error)
{
    struct error reasons = {0};
    for (enum gpu_method method = 0; method < GPU_NMETHODS && !gpu->context.is_stuck; method++) {
        if (wanted != GPU_FIRST_THAT_WORKS && wanted != method)
            continue;
        struct error *why_not = &gpu->info.device.methods[method].why_not;
        if (start_method(gpu, method, tiles, why_not))
            return true;
        gpu->info.device.methods[method].offered = false;
        error_format(error, "%s%s%s: %s", reasons.text, reasons.text[0] ? "; " : "",
                     gpu_method_name(method), why_not->text);
        reasons = *error;
    }
    return false;
}

static bool start(struct gpu *gpu, const struct gpu_options *options, struct error *error)
{
    gpu->is_indirect = options->indirect;
    gpu->is_timed = options->timed;
    if (!choose_adapter(gpu, options->device, error))
        return false;
    struct batch tiles = {0};
    bool ok = size_batches(gpu, options->batch_ntiles, error) && selftest_build(&tiles, error) &&
              start_first_that_works(gpu, options->method, &tiles, error);
    batch_release(&tiles);
    if (!ok)
        error_prefix(error, "%s", gpu->info.device.name);
    return ok;
}

struct gpu *gpu_open(const struct gpu_options *options, struct error *error)
{
    struct gpu *gpu = calloc(1, sizeof *gpu);
    if (gpu ? start(gpu, options, error) : error_no_memory(error))
        return gpu;
    gpu_close(gpu);
    return NULL;
}

void gpu_close(struct gpu *gpu)
{
    if (!gpu)
        return;
    stop_method(gpu);
    if (gpu->instance && !gpu->context.is_stuck)
        vkDestroyInstance(gpu->instance, NULL);
    free(gpu);
}

const struct gpu_info *gpu_get_info(const struct gpu *gpu)
{
    return &gpu->info;
}
