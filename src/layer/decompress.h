/* The four commands. */
#ifndef GDTOOL_LAYER_DECOMPRESS_H
#define GDTOOL_LAYER_DECOMPRESS_H

#include "layer/api.h"

extern const struct hook decompress_ext_hooks[], decompress_nv_hooks[];

#endif
