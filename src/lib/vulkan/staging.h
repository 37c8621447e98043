/* A batch's way through a device: staging memory, the upload, decoding, and what comes back. The
 * command's backend and the library's loader both run on this. */
#ifndef GDTOOL_VULKAN_STAGING_H
#define GDTOOL_VULKAN_STAGING_H

#include "vulkan/decoder.h"

/* The most that one submission should hold, to stay clear of the watchdog. docs/gpu.md states
 * these limits. */
struct batch_limits vulkan_submission_limits(const struct vulkan_physical *physical,
                                             enum gpu_method method);

/* The size of a batch. */
struct vulkan_extent {
    uint64_t ntiles, compressed_nbytes, plain_nbytes;
};

static inline struct vulkan_extent vulkan_extent_of(const struct batch *batch)
{
    return (struct vulkan_extent){batch->ntiles, batch->compressed_nbytes, batch->plain_nbytes};
}

/* What holds for all of an owner's batches. */
struct vulkan_route {
    const struct vulkan_decoder *decoder;
    uint32_t family;
    uint32_t transfer_family; /* for uploads, or VK_QUEUE_FAMILY_IGNORED */
    enum gpu_output output;
    bool may_map_device; /* stage in the device's own memory, where the host can map all of it */
    bool is_indirect;
    bool is_timed; /* uploads then stay on the queue that has the timestamps */

    /* Buffers grow on demand, and ahead of it only as far as these. */
    struct vulkan_extent most;
    uint64_t max_scratch_nbytes; /* a tile's worth or more */
};

/* The device's memory for one submission in flight. A zeroed one is empty. */
struct vulkan_workspace {
    struct vulkan_buffer input, output; /* empty where the device works in the staging memory */
    struct vulkan_buffer scratch;
};

/* Only for an owner that wants its memory at once, since submitting does this too. */
bool vulkan_workspace_reserve(struct vulkan_workspace *workspace, const struct vulkan_route *route,
                              struct vulkan_extent extent, struct error *error);
void vulkan_workspace_release(struct vulkan_workspace *workspace,
                              const struct vulkan_device *device);

/* The host's side of one batch, for one thread at a time. */
struct vulkan_staging {
    const struct vulkan_route *route;
    struct vulkan_buffer input, output;
    struct vulkan_commands commands, upload;
    VkSemaphore uploaded;
    struct vulkan_bindings bindings;
    VkQueryPool timestamps; /* if timed, and the device has them */
    uint32_t nsubmitted;    /* tiles, until they are collected */
    bool has_checksums;     /* those do */
};

/* The route must outlive it. The release must follow, even after a failure. */
bool vulkan_staging_init(struct vulkan_staging *staging, const struct vulkan_route *route,
                         struct error *error);
void vulkan_staging_release(struct vulkan_staging *staging);

/* Makes room, which may lose the bytes that were there, and points the batch's `compressed` and
 * `plain` at it. `plain` is NULL unless the route's output is GPU_RETURNS. */
bool vulkan_staging_reserve(struct vulkan_staging *staging, struct vulkan_extent extent,
                            struct batch *batch, struct error *error);

/* Starts to decode a staged batch, or a slice of one, but for the tiles that have a fault. It may
 * decline some first. If none is left it submits nothing. Unless it fails, the caller waits for
 * `commands` if `nsubmitted` is not 0, and collects. */
bool vulkan_staging_submit(struct vulkan_staging *staging, struct vulkan_workspace *workspace,
                           struct vulkan_submitter submitter, struct batch *tiles,
                           struct error *error);

/* Sets the faults of the same tiles. With GPU_VERIFIES, each good tile of a stream that has a
 * checksum gets its plain_crc. Plain bytes that do not return are in the workspace's output, at
 * their regions' offsets. Fails only if the device has. */
bool vulkan_staging_collect(struct vulkan_staging *staging, struct batch *tiles,
                            struct error *error);

/* Adds the times of the latest submission, if there are timestamps. */
bool vulkan_staging_add_times(const struct vulkan_staging *staging, struct gpu_times *times,
                              struct error *error);

/* Only moves the first `nbytes` of the input to the device, and waits. */
bool vulkan_staging_upload(struct vulkan_staging *staging, struct vulkan_workspace *workspace,
                           struct vulkan_submitter submitter, uint64_t nbytes, struct error *error);

#endif
