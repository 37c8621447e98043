/* The inside of the structures of backend/gpu.h. */
#ifndef GDTOOL_BACKEND_VULKAN_STATE_H
#define GDTOOL_BACKEND_VULKAN_STATE_H

#include <volk.h>

#include "backend/gpu.h"
#include "os/thread.h"
#include "vulkan/decoder.h"

struct listed_device {
    struct gpu_device description;
    struct vulkan_physical physical;
};

struct gpu_instance {
    struct vulkan_instance vulkan;
    struct listed_device *devices;
    size_t ndevices;
    bool is_stuck; /* a device was left with work still running, so the instance must stay */
};

/* Bound buffers ask less of a device than addresses do, but the drivers' commands need those. */
static inline struct vulkan_mode gpu_mode_for(enum gpu_method method)
{
    return (struct vulkan_mode){method, .is_bound = method == GPU_COMPUTE};
}

/* How much a device is given at once. docs/gpu.md states these limits. */
struct sizing {
    struct batch_limits batch;
    struct batch_limits submission; /* a larger batch is cut, to stay clear of the watchdog */
    size_t max_batch_ntiles;
    size_t max_nslots;
};

/* `wanted_ntiles` is 0 for the default batch. */
bool sizing_init(struct sizing *sizing, const struct vulkan_physical *physical,
                 size_t wanted_ntiles, struct error *error);

/* A barrier orders everything on its queue, so one batch's copies overlap another's decoding only
 * if the two are on different queues. */
struct queue {
    VkQueue handle;
    pthread_mutex_t lock; /* held to submit, never to wait */
};

/* The device's memory for one submission in flight. A slot holds it only for that long. */
struct submission {
    struct vulkan_buffer input, output; /* grown on demand; empty where memory is shared */
    struct vulkan_buffer scratch;
    bool is_in_flight;
};

struct gpu {
    struct gpu_info info;
    struct gpu_options options;
    struct gpu_instance *instance;
    bool owns_instance;
    const struct vulkan_physical *physical;
    struct sizing sizing;

    struct vulkan_device device;
    struct vulkan_decoder decoder;
    uint32_t family, nqueues;
    struct queue queues[GPU_NSUBMISSIONS];

    pthread_mutex_t lock; /* for is_in_flight, and to compile SHADER_UNFILTER at the first filter */
    pthread_cond_t one_is_free;
    struct submission submissions[GPU_NSUBMISSIONS];
    atomic_uint_fast64_t ntiles_left_to_cpu;
};

#endif
