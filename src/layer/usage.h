/* Takes the decompression bit out of the usage of buffers. */
#ifndef GDTOOL_LAYER_USAGE_H
#define GDTOOL_LAYER_USAGE_H

#include "layer/host.h"

/* Whether this extension lets a device below Vulkan 1.4 take VkBufferUsageFlags2CreateInfo. */
bool usage_2_comes_with(const char *extension);

bool usage_is_chained(const void *head);

/* `head` is the caller's own copy of a structure, and `usage` is the 32-bit field in it. That takes
 * the place of a VkBufferUsageFlags2CreateInfo if the driver does not know one. */
void usage_translate(struct scratch *scratch, bool takes_usage_2, void *head,
                     VkBufferUsageFlags *usage);

extern const struct hook usage_hooks[];

#endif
