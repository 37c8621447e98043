/* Decodes a known tile on a new device. The commands return no status, so a driver that
 * miscompiles the shader, or misreports its subgroups, must be found out beforehand. */
#ifndef GDTOOL_LAYER_SELFTEST_H
#define GDTOOL_LAYER_SELFTEST_H

#include "layer/device.h"

/* Uses the first of these queues, which the application does not have yet. */
VkResult selftest_decode(struct device *device, const VkDeviceQueueCreateInfo *queues,
                         bool *has_passed);

#endif
