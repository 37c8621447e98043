/* Opens a device with a method that works, and sizes its batches. */
#include <inttypes.h>
#include <stdlib.h>

#include "backend/vulkan/state.h"
#include "base/bytes.h"
#include "vulkan/known_tiles.h"

enum {
    SOFTWARE_BATCH_NTILES = 32,

    /* Each submission in flight has two buffers, and other programs need memory too. */
    NBUFFERS_IN_HEAP = 16,
};

static uint64_t clamp(uint64_t value, uint64_t least, uint64_t most)
{
    return min_u64(max_u64(value, least), most);
}

bool sizing_init(struct sizing *sizing, const struct vulkan_physical *physical,
                 size_t wanted_ntiles, enum gpu_output output, struct error *error)
{
    /* The input is the larger buffer. This covers a tile, its table entries and their padding. */
    const uint64_t tile_nbytes = TILE_MAX_ENCODED_NBYTES + 512;
    uint64_t local_nbytes = vulkan_heap_nbytes(physical, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT);
    uint64_t buffer_nbytes = min_u64(local_nbytes / NBUFFERS_IN_HEAP, physical->max_buffer_nbytes);
    size_t max_ntiles = clamp(buffer_nbytes / tile_nbytes, 1, BATCH_MAX_NTILES);
    if (wanted_ntiles > max_ntiles)
        return error_set(error, "a batch of %zu tiles is past the device's limit of %zu",
                         wanted_ntiles, max_ntiles);

    size_t default_ntiles = vulkan_is_software(physical)
                                ? SOFTWARE_BATCH_NTILES
                                : vulkan_submission_limits(physical, GPU_COMPUTE).ntiles;
    size_t ntiles = wanted_ntiles ? wanted_ntiles : clamp(max_ntiles, 1, default_ntiles);

    /* Slots get the share of the host's heap that submissions get of the device's. */
    uint64_t host_nbytes = vulkan_heap_nbytes(physical, VK_MEMORY_PROPERTY_HOST_CACHED_BIT);
    uint64_t slots_nbytes = host_nbytes / NBUFFERS_IN_HEAP * 2 * GPU_NSUBMISSIONS;
    uint64_t slot_nbytes = (output == GPU_RETURNS ? 2 : 1) * ntiles * tile_nbytes;
    *sizing = (struct sizing){
        .batch = batch_limits_for(ntiles),
        .max_batch_ntiles = max_ntiles,
        .max_nslots = clamp(slots_nbytes / slot_nbytes, GPU_NSUBMISSIONS, GPU_MAX_NSLOTS),
    };
    return true;
}

/* A family without graphics is best: its work does not hold up the desktop. */
uint32_t gpu_choose_family(const struct vulkan_physical *physical)
{
    uint32_t chosen = 0;
    for (uint32_t i = 0; i < physical->nfamilies; i++) {
        if (!(physical->compute_families >> i & 1))
            continue;
        chosen = i;
        if (!(physical->families[i].queueFlags & VK_QUEUE_GRAPHICS_BIT))
            break;
    }
    return chosen;
}

static uint32_t choose_transfer_family(const struct vulkan_physical *physical)
{
    uint32_t family = 0;
    while (!(physical->transfer_families >> family & 1))
        family++;
    return family;
}

static void get_queue(struct gpu *gpu, uint32_t family, uint32_t index, struct queue *queue)
{
    queue->own = (struct vulkan_queue){.family = family, .device = &gpu->device};
    gpu->device.vk.GetDeviceQueue(gpu->device.handle, family, index, &queue->own.handle);
}

static bool create_device(struct gpu *gpu, struct vulkan_mode mode, struct error *error)
{
    const struct vulkan_physical *physical = gpu->physical;
    uint32_t family = gpu->route.family = gpu_choose_family(physical);
    bool has_transfer = physical->transfer_families && !vulkan_shares_memory(physical);
    uint32_t transfer_family = gpu->route.transfer_family =
        has_transfer ? choose_transfer_family(physical) : VK_QUEUE_FAMILY_IGNORED;
    gpu->nqueues = min_u64(physical->families[family].queueCount, GPU_NSUBMISSIONS);
    const float priorities[GPU_NSUBMISSIONS] = {0};
    VkDeviceQueueCreateInfo queues[] = {
        {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, NULL, 0, family, gpu->nqueues, priorities},
        {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, NULL, 0, transfer_family, 1, priorities},
    };
    struct vulkan_needs needs = vulkan_needs(physical, mode);
    struct vulkan_feature_structure features[VULKAN_NFEATURES];
    const char *extensions[VULKAN_NEXTENSIONS];
    VkDeviceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
        .pNext = vulkan_chain_features(needs.features, VK_TRUE, features),
        .queueCreateInfoCount = 1 + has_transfer,
        .pQueueCreateInfos = queues,
        .enabledExtensionCount = vulkan_extension_names(needs.extensions, extensions),
        .ppEnabledExtensionNames = extensions,
    };
    VkDevice handle;
    if (!vulkan_check(vkCreateDevice(physical->handle, &info, NULL, &handle), "open the device",
                      error))
        return false;
    vulkan_device_init(&gpu->device, physical, handle, vkGetDeviceProcAddr, vulkan_host_of(NULL));
    for (uint32_t i = 0; i < gpu->nqueues; i++)
        get_queue(gpu, family, i, &gpu->queues[i]);
    if (has_transfer)
        get_queue(gpu, transfer_family, 0, &gpu->transfer_queue);
    return true;
}

void gpu_trim(struct gpu *gpu)
{
    for (size_t i = 0; i < GPU_NSUBMISSIONS; i++)
        vulkan_workspace_release(&gpu->turns[i].workspace, &gpu->device);
}

static void stop_method(struct gpu *gpu)
{
    gpu->instance->is_stuck |= gpu->device.is_stuck;
    gpu_trim(gpu);
    vulkan_decoder_release(&gpu->decoder);
    if (gpu->device.handle && !gpu->device.is_stuck)
        gpu->device.vk.DestroyDevice(gpu->device.handle, NULL);
    gpu->device.handle = VK_NULL_HANDLE;
}

static bool check_width(const struct gpu *gpu, struct error *error)
{
    const struct gpu_device *device = &gpu->info.device;
    uint32_t width = gpu->options.width;
    if (!width || !device->methods[GPU_COMPUTE].offered ||
        (width >= device->min_width && width <= device->max_width && !(width & (width - 1))))
        return true;
    return error_set(error,
                     "cannot run the shader at width %" PRIu32
                     ": the device takes powers of two from %" PRIu32 " to %" PRIu32,
                     width, device->min_width, device->max_width);
}

static bool check_indirect(const struct gpu *gpu, bool is_indirect, struct error *error)
{
    return gpu->info.method == GPU_COMPUTE || !is_indirect ||
           gpu->physical->decompression.maxDecompressionIndirectCount ||
           error_set(error, "the device's maxDecompressionIndirectCount is 0");
}

/* Each method has a logical device of its own, since one that failed may have lost it. */
static bool start_method(struct gpu *gpu, enum gpu_method method, struct error *error)
{
    struct vulkan_mode mode = gpu_mode_for(method);
    gpu->info.method = method;
    gpu->decoder = (struct vulkan_decoder){&gpu->device, mode,
                                           .width = method == GPU_COMPUTE ? gpu->options.width : 0,
                                           .has_checksums = gpu->options.output == GPU_VERIFIES,
                                           .is_proved_indirectly = gpu->options.indirect};
    bool ok = vulkan_is_fit(gpu->physical, mode, error) &&
              check_indirect(gpu, gpu->options.indirect, error) &&
              create_device(gpu, mode, error) &&
              vulkan_decoder_start(&gpu->decoder, gpu->queues[0].own, error);
    if (!ok)
        stop_method(gpu);
    gpu->info.shader_width = gpu->decoder.width;
    return ok;
}

/* Gives every reason if none works. */
static bool start_first_that_works(struct gpu *gpu, struct error *error)
{
    struct error reasons = {0};
    for (enum gpu_method method = 0; method < GPU_NMETHODS && !gpu->device.is_stuck; method++) {
        struct error *why_not = &gpu->info.device.methods[method].why_not;
        if (start_method(gpu, method, why_not))
            return true;
        gpu->info.device.methods[method].offered = false;
        error_format(error, "%s%s%s: %s", reasons.text, reasons.text[0] ? "; " : "",
                     gpu_method_name(method), why_not->text);
        reasons = *error;
    }
    return false;
}

static bool size_batches(struct gpu *gpu, size_t wanted_ntiles, struct error *error)
{
    if (!sizing_init(&gpu->sizing, gpu->physical, wanted_ntiles, gpu->route.output, error))
        return false;
    struct batch_limits limits = gpu->info.limits = gpu->sizing.batch;
    gpu->route.most = (struct vulkan_extent){limits.ntiles, limits.compressed_nbytes,
                                             (uint64_t)limits.ntiles * TILE_NBYTES};
    gpu->route.max_scratch_nbytes = vulkan_scratch_nbytes(limits.ntiles);
    gpu->info.max_batch_ntiles = gpu->sizing.max_batch_ntiles;
    gpu->info.max_nslots = gpu->sizing.max_nslots;
    return true;
}

struct gpu *gpu_open_on(struct gpu_instance *instance, size_t index,
                        const struct gpu_options *options, struct error *error)
{
    struct gpu *gpu = malloc(sizeof *gpu);
    if (!gpu) {
        (void)error_no_memory(error);
        return NULL;
    }
    *gpu = (struct gpu){
        .info.device = instance->devices[index].description,
        .options = *options,
        .instance = instance,
        .physical = &instance->devices[index].physical,
        .route = {&gpu->decoder, .output = options->output, .is_indirect = options->indirect,
                  .is_timed = options->timed},
        .transfer_queue.lock = PTHREAD_MUTEX_INITIALIZER,
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .one_is_free = PTHREAD_COND_INITIALIZER,
    };
    for (size_t i = 0; i < GPU_NSUBMISSIONS; i++)
        gpu->queues[i] = (struct queue){.lock = PTHREAD_MUTEX_INITIALIZER};
    if ((!instance->is_stuck || error_set(error, "the device has not come back from a time-out")) &&
        size_batches(gpu, options->batch_ntiles, error) && check_width(gpu, error) &&
        (options->method == GPU_FIRST_THAT_WORKS ? start_first_that_works(gpu, error)
                                                 : start_method(gpu, options->method, error)))
        return gpu;
    gpu_close(gpu);
    return NULL;
}

struct gpu *gpu_open(const struct gpu_options *options, struct error *error)
{
    /* Our layer has nothing to add to GPU_COMPUTE, whose shader it runs. */
    struct gpu_instance *instance = gpu_instance_new(options->method < GPU_COMPUTE, error);
    size_t index;
    if (instance && gpu_instance_find(instance, options->device, &index, error)) {
        struct gpu *gpu = gpu_open_on(instance, index, options, error);
        if (gpu) {
            gpu->owns_instance = true;
            return gpu;
        }
        if (options->method != GPU_FIRST_THAT_WORKS)
            error_prefix(error, "%s", gpu_method_name(options->method));
        error_prefix(error, "%s", gpu_instance_device(instance, index)->name);
    }
    gpu_instance_free(instance);
    return NULL;
}

void gpu_close(struct gpu *gpu)
{
    if (!gpu)
        return;
    stop_method(gpu);
    if (gpu->owns_instance)
        gpu_instance_free(gpu->instance);
    free(gpu);
}

const struct gpu_info *gpu_get_info(const struct gpu *gpu)
{
    return &gpu->info;
}

bool gpu_reshape(struct gpu *gpu, bool indirect, size_t batch_ntiles, struct error *error)
{
    gpu_trim(gpu);
    if (!check_indirect(gpu, indirect, error) || !size_batches(gpu, batch_ntiles, error))
        return false;
    gpu->route.is_indirect = indirect;
    return true;
}

void gpu_reroute(struct gpu *gpu, enum gpu_output output, bool timed)
{
    gpu_trim(gpu);
    gpu->route.output = output;
    gpu->route.is_timed = timed;
}

uint64_t gpu_ntiles_left_to_cpu(const struct gpu *gpu)
{
    return gpu->ntiles_left_to_cpu;
}
