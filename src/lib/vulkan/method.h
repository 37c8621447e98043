/* The ways to decode on a Vulkan device. This header needs none of Vulkan's. */
#ifndef GDTOOL_VULKAN_METHOD_H
#define GDTOOL_VULKAN_METHOD_H

/* In order of preference, for input that is trusted. */
enum gpu_method {
    GPU_EXT,     /* the driver's commands, which do not check their input */
    GPU_NV,      /* likewise */
    GPU_COMPUTE, /* our shader, which does */
    GPU_NMETHODS,
    GPU_FIRST_THAT_WORKS = GPU_NMETHODS,
};

#endif
