/* The Vulkan API with no loader: an instance's functions, host memory, and results as errors. */
#ifndef GDTOOL_VULKAN_API_H
#define GDTOOL_VULKAN_API_H

#ifndef VK_NO_PROTOTYPES
#define VK_NO_PROTOTYPES
#endif

#include <stddef.h>
#include <vulkan/vulkan_core.h>

#include "base/error.h"
#include "vulkan/extensions.h"

#define OUR_LAYER "VK_LAYER_GDTOOL_memory_decompression"
#define VULKAN_GDEFLATE VK_MEMORY_DECOMPRESSION_METHOD_GDEFLATE_1_0_BIT_NV

typedef void(VKAPI_PTR *push_data_command)(VkCommandBuffer, const struct push_data *);

/* True for VK_SUCCESS. Otherwise the error reads "cannot ACTION: cause". */
bool vulkan_check(VkResult result, const char *action, struct error *error);

/* The owner's allocation callbacks, or zeros for malloc. */
struct vulkan_host {
    VkAllocationCallbacks callbacks;
};

static inline struct vulkan_host vulkan_host_of(const VkAllocationCallbacks *callbacks)
{
    return callbacks ? (struct vulkan_host){*callbacks} : (struct vulkan_host){0};
}

void *vulkan_allocate(const struct vulkan_host *host, size_t nbytes); /* zeroed, or NULL */
void vulkan_free(const struct vulkan_host *host, void *memory);

#define VULKAN_INSTANCE_FUNCTIONS(X)                                                               \
    X(EnumerateDeviceExtensionProperties)                                                          \
    X(GetPhysicalDeviceFeatures2)                                                                  \
    X(GetPhysicalDeviceMemoryProperties)                                                           \
    X(GetPhysicalDeviceProperties)                                                                 \
    X(GetPhysicalDeviceProperties2)                                                                \
    X(GetPhysicalDeviceQueueFamilyProperties)

#define VULKAN_FUNCTION_FIELD(name) PFN_vk##name name;

struct vulkan_instance {
    VkInstance handle;
    uint32_t version; /* that it was created with: 1.1 or later */
    struct vulkan_host host;
    struct {
        VULKAN_INSTANCE_FUNCTIONS(VULKAN_FUNCTION_FIELD)
    } vk;
};

struct vulkan_instance vulkan_instance_of(VkInstance handle, uint32_t version,
                                          PFN_vkGetInstanceProcAddr find, struct vulkan_host host);

/* These walk a pNext chain by copying bytes, since its structures are of every type. */
void *vulkan_next(const void *structure);
void vulkan_set_next(void *structure, const void *next);
void vulkan_chain(void *head, void *structure); /* at the front */

#endif
