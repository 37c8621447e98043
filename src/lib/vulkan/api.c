#include "vulkan/api.h"

#include <stdlib.h>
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

static enum error_kind kind_of(VkResult result)
{
    switch (result) {
    case VK_ERROR_OUT_OF_HOST_MEMORY:
    case VK_ERROR_MEMORY_MAP_FAILED:
        return ERROR_MEMORY;
    case VK_ERROR_OUT_OF_DEVICE_MEMORY:
        return ERROR_DEVICE_MEMORY;
    case VK_ERROR_DEVICE_LOST:
        return ERROR_DEVICE_LOST;
    default:
        return ERROR_DEVICE;
    }
}

bool vulkan_check(VkResult result, const char *action, struct error *error)
{
    if (result == VK_SUCCESS)
        return true;
    const char *cause = cause_of(result);
    if (cause)
        return error_set_kind(error, kind_of(result), "cannot %s: %s", action, cause);
    return error_set_kind(error, ERROR_DEVICE, "cannot %s: Vulkan error %d", action, (int)result);
}

void *vulkan_allocate(const struct vulkan_host *host, size_t nbytes)
{
    const VkAllocationCallbacks *callbacks = &host->callbacks;
    if (!callbacks->pfnAllocation)
        return calloc(1, nbytes);
    void *memory = callbacks->pfnAllocation(callbacks->pUserData, nbytes, _Alignof(max_align_t),
                                            VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);
    return memory ? memset(memory, 0, nbytes) : NULL;
}

void vulkan_free(const struct vulkan_host *host, void *memory)
{
    if (host->callbacks.pfnFree)
        host->callbacks.pfnFree(host->callbacks.pUserData, memory);
    else
        free(memory);
}

struct vulkan_instance vulkan_instance_of(VkInstance handle, uint32_t version,
                                          PFN_vkGetInstanceProcAddr find, struct vulkan_host host)
{
    struct vulkan_instance instance = {handle, version, .host = host};
#define LOAD(name) instance.vk.name = (PFN_vk##name)find(handle, "vk" #name);
    VULKAN_INSTANCE_FUNCTIONS(LOAD)
    return instance;
}

void *vulkan_next(const void *structure)
{
    void *next;
    memcpy(&next, (const char *)structure + offsetof(VkBaseInStructure, pNext), sizeof next);
    return next;
}

void vulkan_set_next(void *structure, const void *next)
{
    memcpy((char *)structure + offsetof(VkBaseInStructure, pNext), &next, sizeof next);
}

void vulkan_chain(void *head, void *structure)
{
    vulkan_set_next(structure, vulkan_next(head));
    vulkan_set_next(head, structure);
}
