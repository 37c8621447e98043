#include "cli/benchmark/rig.h"

#include "base/clock.h"

void rig_open(struct rig *rig, const struct gpu_options *options)
{
    double started = clock_seconds();
    struct error why_not = {0};
    size_t index = 0;
    rig->instance = gpu_instance_new(options->method != GPU_COMPUTE, &why_not);
    bool is_found =
        rig->instance && gpu_instance_find(rig->instance, options->device, &index, &why_not);
    double instance_seconds = clock_seconds() - started;

    for (enum gpu_method method = 0; method < GPU_NMETHODS; method++) {
        rig->methods[method].why_not = why_not;
        if (!is_found || !rig_wants(options, method))
            continue;
        struct gpu_options own = {method, .indirect = options->indirect, .timed = true,
                                  .width = options->width};
        started = clock_seconds();
        struct gpu *gpu = gpu_open_on(rig->instance, index, &own, &rig->methods[method].why_not);
        rig->methods[method].gpu = gpu;
        rig->methods[method].startup_seconds = instance_seconds + clock_seconds() - started;
        rig->methods[method].default_ntiles = gpu ? gpu_get_info(gpu)->limits.ntiles : 0;
    }
}

void rig_close(struct rig *rig)
{
    for (enum gpu_method method = 0; method < GPU_NMETHODS; method++)
        gpu_close(rig->methods[method].gpu);
    gpu_instance_free(rig->instance);
}
