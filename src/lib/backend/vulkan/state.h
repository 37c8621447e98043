/* The inside of the structures of backend/gpu.h. */
#ifndef GDTOOL_BACKEND_VULKAN_STATE_H
#define GDTOOL_BACKEND_VULKAN_STATE_H

#include <volk.h>

#include "backend/gpu.h"
#include "os/thread.h"
#include "vulkan/staging.h"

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
    size_t max_batch_ntiles;
    size_t max_nslots;
};

/* `wanted_ntiles` is 0 for the default batch. */
bool sizing_init(struct sizing *sizing, const struct vulkan_physical *physical,
                 size_t wanted_ntiles, enum gpu_output output, struct error *error);
uint32_t gpu_choose_family(const struct vulkan_physical *physical);

/* A barrier orders everything on its queue, so one batch's copies overlap another's decoding only
 * if the two are on different queues. */
struct queue {
    struct vulkan_queue own;
    pthread_mutex_t lock; /* held to submit, never to wait */
};

/* The means for one submission in flight. A slot holds them only for that long. */
struct turn {
    struct vulkan_workspace workspace;
    struct queue *queue, *transfer_queue;
    bool is_taken;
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
    struct vulkan_route route;
    uint32_t nqueues;
    struct queue queues[GPU_NSUBMISSIONS], transfer_queue;

    pthread_mutex_t lock; /* for is_taken, and to compile a shader at its first use */
    pthread_cond_t one_is_free;
    struct turn turns[GPU_NSUBMISSIONS];
    atomic_uint_fast64_t ntiles_left_to_cpu;
};

#endif
