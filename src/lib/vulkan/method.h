/* The ways to decode on a Vulkan device, and what a batch there yields. This header needs none of
 * Vulkan's. */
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

/* What becomes of the plain bytes. */
enum gpu_output {
    GPU_RETURNS,  /* they come back to the host, which verifies them */
    GPU_KEEPS,    /* they stay, and only statuses come back */
    GPU_VERIFIES, /* the same, and the device verifies the tiles' checksums */
};

/* Seconds. `decode` is from timestamp queries, with the tiles already on the device, and is
 * negative if the device has none. The others count the host's copies and the device's. */
struct gpu_times {
    double upload, decode, readback;
};

#endif
