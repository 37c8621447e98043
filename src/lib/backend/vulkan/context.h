/* A logical device set up for one method and for our shaders, and its queues. */
#ifndef GDTOOL_BACKEND_VULKAN_CONTEXT_H
#define GDTOOL_BACKEND_VULKAN_CONTEXT_H

#include <pthread.h>
#include <stdatomic.h>

#include "backend/vulkan/adapter.h"

/* A barrier orders everything on its queue, so one batch's copies overlap another's decoding only
 * if the two are on different queues. So each bay has its own, if there are enough. */
struct context_queue {
    VkQueue handle;
    pthread_mutex_t lock; /* held to submit, never to wait */
};

struct context {
    const struct adapter *adapter;
    enum gpu_method method;
    VkDevice device;
    struct VolkDeviceTable vk;
    PFN_vkCmdDecompressMemoryEXT decompress_ext;
    PFN_vkCmdDecompressMemoryIndirectCountEXT decompress_indirect_ext;

    struct context_queue queues[GPU_NBAYS];
    unsigned nqueues;

    /* Set when a wait has failed with work still running. Destroying what that work uses could
     * hang or crash, so from then on nothing of the device is destroyed, or submitted to. */
    atomic_bool is_stuck;
};

/* The adapter offers the method, and outlives the context. context_release is safe after a
 * failure and on a zeroed context. */
bool context_init(struct context *context, const struct adapter *adapter, enum gpu_method method,
                  struct error *error);
void context_release(struct context *context);

/* Fails once the context is stuck. */
bool context_is_well(const struct context *context, struct error *error);

/* Submits the commands and waits for them, for a time that suits `ntiles`. Any thread may call. */
bool context_run(struct context *context, unsigned bay, VkCommandBuffer commands, VkFence fence,
                 size_t ntiles, struct error *error);

/* Stages, and their accesses to memory. Only GPU_EXT may use bits above 31. */
struct context_scope {
    VkPipelineStageFlags2 stages;
    VkAccessFlags2 accesses;
};

void context_record_barrier(const struct context *context, VkCommandBuffer commands,
                            struct context_scope before, struct context_scope after);

#endif
