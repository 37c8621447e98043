/* What an open device holds, and shares with its slots. */
#ifndef GDTOOL_BACKEND_VULKAN_STATE_H
#define GDTOOL_BACKEND_VULKAN_STATE_H

#include "backend/vulkan/bays.h"
#include "backend/vulkan/compute.h"
#include "backend/vulkan/sizing.h"

struct gpu {
    struct gpu_info info;
    struct gpu_options options;
    struct gpu_instance *instance;
    bool owns_instance;
    struct sizing sizing;
    struct context context;
    struct bays bays;
    struct compute compute; /* once GPU_COMPUTE has started */

    atomic_uint_fast64_t ntiles_left_to_cpu;
};

/* gpu_decode_each, with a method that has started or is being tested. */
bool slot_decode(struct gpu_slot *slot, enum gpu_method method, struct batch *batch,
                 struct gpu_times *times, struct error *error);

#endif
