/* Failing to create an object. */
#ifndef GDTOOL_TESTS_VULKAN_LAYER_OBJECTS_H
#define GDTOOL_TESTS_VULKAN_LAYER_OBJECTS_H

#include "vulkan/layer/layer.h"

enum {
    STALE_BYTE = 0xA5 /* fills whatever the specification leaves undefined */
};

/* Leaves rubbish in the handle, as a driver may, and returns `result`. */
VkResult fail_to_create(void *handle, VkResult result);

#endif
