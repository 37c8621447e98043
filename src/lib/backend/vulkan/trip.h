/* One submission's way through the device: copy in, upload, decode, read back, copy out. */
#ifndef GDTOOL_BACKEND_VULKAN_TRIP_H
#define GDTOOL_BACKEND_VULKAN_TRIP_H

#include "backend/vulkan/state.h"

/* For one thread at a time, and for any number of runs. */
struct trip {
    struct gpu *gpu;
    VkCommandPool pool;
    VkCommandBuffer commands;
    VkFence fence;
    VkQueryPool timestamps; /* if timed, and the device has them */
    struct compute_bindings bindings;
    struct allocation input, output; /* the host's views, grown on demand */

    /* Of the last run. The statuses in its output can be read until the next. */
    struct submission submission;
    struct staged_buffer staged_input, staged_output;
};

/* trip_release must follow, even after a failure. */
bool trip_init(struct trip *trip, struct gpu *gpu, struct error *error);
void trip_release(struct trip *trip);

/* Fills batch->plain, and adds to `times`. The batch is within the limits of a submission. */
bool trip_run(struct trip *trip, enum gpu_method method, const struct batch *batch,
              struct gpu_times *times, struct error *error);

#endif
