/* What the files behind gdtool_vulkan.h share. */
#ifndef GDTOOL_API_VULKAN_H
#define GDTOOL_API_VULKAN_H

#include "api/result.h"
#include "vulkan/decoder.h"

#pragma GCC visibility push(default)
#include "gdtool_vulkan.h"
#pragma GCC visibility pop

#define refuse(error, ...) error_set_kind(error, ERROR_ARGUMENT, __VA_ARGS__)

struct gdtool_vulkan_decoder {
    struct vulkan_physical physical;
    struct vulkan_device device;
    struct vulkan_decoder core;
};

static inline bool has_family(uint64_t families, uint32_t family)
{
    return family < VULKAN_MAX_NFAMILIES && families >> family & 1;
}

#endif
