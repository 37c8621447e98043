/* What an open device holds, and shares with its slots. */
#ifndef GDTOOL_BACKEND_VULKAN_STATE_H
#define GDTOOL_BACKEND_VULKAN_STATE_H

#include "backend/vulkan/compute.h"

struct gpu {
    struct gpu_info info;
    bool is_indirect, is_timed;
    VkInstance instance;
    struct adapter adapter;
    struct context context;
    struct compute compute; /* for GPU_COMPUTE */
};

#endif
