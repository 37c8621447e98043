/* The inside of struct gpu_instance. */
#ifndef GDTOOL_BACKEND_VULKAN_INSTANCE_H
#define GDTOOL_BACKEND_VULKAN_INSTANCE_H

#include "backend/vulkan/adapter.h"

struct gpu_instance {
    VkInstance handle;
    struct adapter *adapters;
    size_t nadapters;
    bool is_stuck; /* a device was left with work still running, so the handle must stay */
};

#endif
