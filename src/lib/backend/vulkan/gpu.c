/* Opens a device with a method that works. */
#include <inttypes.h>
#include <stdlib.h>

#include "backend/vulkan/instance.h"
#include "backend/vulkan/known_tiles.h"
#include "backend/vulkan/state.h"

static void stop_method(struct gpu *gpu)
{
    gpu->instance->is_stuck |= gpu->context.is_stuck;
    bays_release(&gpu->bays, &gpu->context);
    compute_release(&gpu->compute, &gpu->context);
    context_release(&gpu->context);
}

static bool try_width(struct gpu *gpu, uint32_t width, struct error *error)
{
    compute_release(&gpu->compute, &gpu->context);
    if (!compute_init(&gpu->compute, &gpu->context, width, error) ||
        !known_tiles_try(gpu, GPU_COMPUTE, error))
        return false;
    gpu->info.shader_width = width;
    return true;
}

/* Each attempt has a logical device of its own, since a failed one may have lost it. */
static bool attempt(struct gpu *gpu, const struct adapter *adapter, enum gpu_method method,
                    uint32_t width, struct error *error)
{
    gpu->info.method = method;
    if (context_init(&gpu->context, adapter, method, error) &&
        (width ? try_width(gpu, width, error) : known_tiles_try(gpu, method, error)))
        return true;
    stop_method(gpu);
    return false;
}

static uint32_t first_width(const struct gpu *gpu, const struct adapter *adapter)
{
    return gpu->options.width ? gpu->options.width : compute_default_width(adapter);
}

/* After a failure; 0 if no other is to be tried. */
static uint32_t next_width(const struct gpu *gpu, uint32_t width)
{
    bool is_last = gpu->options.width || width <= gpu->info.device.min_width;
    return is_last || gpu->context.is_stuck ? 0 : width / 2;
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

static bool check_indirect(const struct adapter *adapter, enum gpu_method method, bool is_indirect,
                           struct error *error)
{
    return method == GPU_COMPUTE || !is_indirect || adapter->max_indirect_count ||
           error_set(error, "the device's maxDecompressionIndirectCount is 0");
}

static bool start_method(struct gpu *gpu, const struct adapter *adapter, enum gpu_method method,
                         struct error *error)
{
    if (!adapter->description.methods[method].offered) {
        *error = adapter->description.methods[method].why_not;
        return false;
    }
    if (method != GPU_COMPUTE)
        return check_indirect(adapter, method, gpu->options.indirect, error) &&
               attempt(gpu, adapter, method, 0, error);
    for (uint32_t width = first_width(gpu, adapter); width; width = next_width(gpu, width))
        if (attempt(gpu, adapter, method, width, error))
            return true;
    return false;
}

/* Gives every reason if none works. */
static bool start_first_that_works(struct gpu *gpu, const struct adapter *adapter,
                                   struct error *error)
{
    struct error reasons = {0};
    for (enum gpu_method method = 0; method < GPU_NMETHODS && !gpu->context.is_stuck; method++) {
        struct error *why_not = &gpu->info.device.methods[method].why_not;
        if (start_method(gpu, adapter, method, why_not))
            return true;
        gpu->info.device.methods[method].offered = false;
        error_format(error, "%s%s%s: %s", reasons.text, reasons.text[0] ? "; " : "",
                     gpu_method_name(method), why_not->text);
        reasons = *error;
    }
    return false;
}

static bool size_batches(struct gpu *gpu, const struct adapter *adapter, size_t wanted_ntiles,
                         struct error *error)
{
    if (!sizing_init(&gpu->sizing, adapter, wanted_ntiles, error))
        return false;
    gpu->info.limits = gpu->sizing.batch;
    gpu->info.max_batch_ntiles = gpu->sizing.max_batch_ntiles;
    gpu->info.max_nslots = gpu->sizing.max_nslots;
    return true;
}

struct gpu *gpu_open_on(struct gpu_instance *instance, size_t index,
                        const struct gpu_options *options, struct error *error)
{
    const struct adapter *adapter = &instance->adapters[index];
    struct gpu *gpu = malloc(sizeof *gpu);
    if (!gpu) {
        (void)error_no_memory(error);
        return NULL;
    }
    *gpu = (struct gpu){
        .info.device = adapter->description,
        .options = *options,
        .instance = instance,
        .bays = BAYS_INITIALIZER,
    };
    if ((!instance->is_stuck || error_set(error, "the device has not come back from a time-out")) &&
        size_batches(gpu, adapter, options->batch_ntiles, error) && check_width(gpu, error) &&
        (options->method == GPU_FIRST_THAT_WORKS
             ? start_first_that_works(gpu, adapter, error)
             : start_method(gpu, adapter, options->method, error)))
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

void gpu_trim(struct gpu *gpu)
{
    bays_trim(&gpu->bays, &gpu->context);
}

bool gpu_reshape(struct gpu *gpu, bool indirect, size_t batch_ntiles, struct error *error)
{
    const struct adapter *adapter = gpu->context.adapter;
    gpu_trim(gpu);
    if (!check_indirect(adapter, gpu->info.method, indirect, error) ||
        !size_batches(gpu, adapter, batch_ntiles, error))
        return false;
    gpu->options.indirect = indirect;
    return true;
}

uint64_t gpu_ntiles_left_to_cpu(const struct gpu *gpu)
{
    return gpu->ntiles_left_to_cpu;
}
