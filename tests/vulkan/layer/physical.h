/* What the layer says of a physical device. */
#ifndef GDTOOL_TESTS_VULKAN_LAYER_PHYSICAL_H
#define GDTOOL_TESTS_VULKAN_LAYER_PHYSICAL_H

#include "vulkan/layer/layer.h"

uint64_t physical_max_indirect_count(void);

/* Every type stands for lavapipe's only one. */
VkPhysicalDeviceMemoryProperties physical_memory(void);

#endif
