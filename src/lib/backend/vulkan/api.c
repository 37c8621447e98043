#include "backend/vulkan/api.h"

#include <string.h>

static const char *cause_of(VkResult result)
{
    switch (result) {
    case VK_TIMEOUT:
        return "timed out";
    case VK_ERROR_OUT_OF_HOST_MEMORY:
        return "out of memory";
    case VK_ERROR_OUT_OF_DEVICE_MEMORY:
        return "out of device memory";
    case VK_ERROR_INITIALIZATION_FAILED:
        return "the driver failed to start";
    case VK_ERROR_DEVICE_LOST:
        return "the device was lost";
    case VK_ERROR_MEMORY_MAP_FAILED:
        return "memory could not be mapped";
    case VK_ERROR_LAYER_NOT_PRESENT:
        return "a Vulkan layer is missing";
    case VK_ERROR_EXTENSION_NOT_PRESENT:
        return "an extension is missing";
    case VK_ERROR_FEATURE_NOT_PRESENT:
        return "a feature is missing";
    case VK_ERROR_INCOMPATIBLE_DRIVER:
        return "no Vulkan driver is installed";
    default:
        return NULL;
    }
}

bool api_check(VkResult result, const char *action, struct error *error)
{
    if (result == VK_SUCCESS)
        return true;
    const char *cause = cause_of(result);
    if (cause)
        return error_set(error, "cannot %s: %s", action, cause);
    return error_set(error, "cannot %s: Vulkan error %d", action, (int)result);
}

VkResult api_null_if_failed(VkResult result, void *handle)
{
    /* The handle of anything that a device makes has 64 bits on every platform. */
    if (result != VK_SUCCESS)
        memset(handle, 0, sizeof(uint64_t));
    return result;
}

void api_chain(void *head, void *structure)
{
    /* Copying bytes, unlike a cast to VkBaseOutStructure, keeps C's aliasing rules. */
    size_t next = offsetof(VkBaseOutStructure, pNext);
    memcpy((char *)structure + next, (char *)head + next, sizeof(void *));
    memcpy((char *)head + next, &structure, sizeof(void *));
}

bool api_lists(struct api_extensions extensions, const char *name)
{
    for (uint32_t i = 0; i < extensions.count; i++)
        if (strcmp(extensions.list[i].extensionName, name) == 0)
            return true;
    return false;
}

bool api_load(struct error *error)
{
    if (!vkCreateInstance && (volkInitialize() != VK_SUCCESS || !vkCreateInstance))
        return error_set(error, "cannot start Vulkan: no Vulkan loader is installed");
    return volkGetInstanceVersion() >= VK_API_VERSION_1_1 ||
           error_set(error, "cannot start Vulkan: the loader is older than Vulkan 1.1");
}
