/* The Vulkan API, loaded at run time through volk, and its results in words. */
#ifndef GDTOOL_BACKEND_VULKAN_API_H
#define GDTOOL_BACKEND_VULKAN_API_H

#include <stdbool.h>
#include <volk.h>

#include "base/error.h"
#include "vulkan/extensions.h"

/* True for VK_SUCCESS. Otherwise the error reads "cannot ACTION: cause". */
bool api_check(VkResult result, const char *action, struct error *error);

/* Calls a vkCreate function, or vkAllocateMemory. A driver may leave anything in the handle when it
 * fails; this leaves null there, so that the clean-up may destroy it. */
#define api_create(function, device, info, handle)                                                 \
    api_null_if_failed(function(device, info, NULL, handle), handle)
VkResult api_null_if_failed(VkResult result, void *handle);

/* Puts a structure at the front of the pNext chain of `head`. */
void api_chain(void *head, void *structure);

struct api_extensions {
    VkExtensionProperties *list;
    uint32_t count;
};

bool api_lists(struct api_extensions extensions, const char *name);

/* Finds the loader, if this is the first call. One thread at a time. */
bool api_load(struct error *error);

#endif
