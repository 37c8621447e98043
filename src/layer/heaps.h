/* On a device with descriptor heaps, follows whether a command buffer uses them or sets. */
#ifndef GDTOOL_LAYER_HEAPS_H
#define GDTOOL_LAYER_HEAPS_H

#include "layer/api.h"

extern const struct hook heaps_hooks[];

#endif
