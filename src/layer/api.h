/* The Vulkan API as the layer sees it, and the form of a function that it intercepts. */
#ifndef GDTOOL_LAYER_API_H
#define GDTOOL_LAYER_API_H

#ifndef VK_NO_PROTOTYPES
#define VK_NO_PROTOTYPES
#endif

#include <stdbool.h>
#include <vulkan/vk_layer.h>

#include "layer/newer.h"
#include "vulkan/extensions.h"

#define LAYER_NAME "VK_LAYER_GDTOOL_memory_decompression"

/* A table of hooks ends with a null name. Each also serves its name with KHR at the end. */
struct hook {
    const char *name;
    PFN_vkVoidFunction function;
};

#define HOOK(name, function)                                                                       \
    {                                                                                              \
        "vk" #name, (PFN_vkVoidFunction)(function)                                                 \
    }

#endif
