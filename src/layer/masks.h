/* Turns the decompression stage and its accesses into a compute shader's, wherever they can be. */
#ifndef GDTOOL_LAYER_MASKS_H
#define GDTOOL_LAYER_MASKS_H

#include "layer/api.h"

extern const struct hook masks_hooks[];

#endif
