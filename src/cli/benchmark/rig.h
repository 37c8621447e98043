/* The GPU of a benchmark: one Vulkan instance, and the device opened once for each method. */
#ifndef GDTOOL_CLI_BENCHMARK_RIG_H
#define GDTOOL_CLI_BENCHMARK_RIG_H

#include "backend/gpu.h"

/* A zeroed one has nothing open. */
struct rig {
    struct gpu_instance *instance;
    struct {
        struct gpu *gpu;
        struct error why_not;   /* if it is NULL, and was wanted */
        double startup_seconds; /* of Vulkan, the device, and the method with its self-test */
        size_t default_ntiles;  /* in a batch */
    } methods[GPU_NMETHODS];
};

static inline bool rig_wants(const struct gpu_options *options, enum gpu_method method)
{
    return options->method == GPU_FIRST_THAT_WORKS || options->method == method;
}

void rig_open(struct rig *rig, const struct gpu_options *options);
void rig_close(struct rig *rig);

#endif
