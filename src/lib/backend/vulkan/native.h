/* The `ext` and `nv` methods: the driver's own decompression commands. */
#ifndef GDTOOL_BACKEND_VULKAN_NATIVE_H
#define GDTOOL_BACKEND_VULKAN_NATIVE_H

#include "backend/vulkan/submission.h"

/* Writes the table and the indirect counts into the input's host view, and records the commands. */
void native_record(const struct submission *submission);

#endif
