/* Follows the accesses of one submission, and finds those that lack a barrier between them. */
#ifndef GDTOOL_TESTS_VULKAN_LAYER_HAZARDS_H
#define GDTOOL_TESTS_VULKAN_LAYER_HAZARDS_H

#include "vulkan/layer/memory.h"

/* A stage with an access. */
enum use {
    USE_COPY_READ,
    USE_COPY_WRITE,
    USE_INDIRECT_READ,
    USE_EXT_READ,
    USE_EXT_WRITE,
    USE_NV_READ,
    USE_NV_WRITE,
    USE_HOST_READ,
    NUSES,
};

struct hazards {
    struct access *latest;
    const struct buffer *last_written;
};

void hazards_access(struct hazards *hazards, struct span span, enum use use);
void hazards_barrier(struct hazards *hazards, const VkMemoryBarrier2 *barrier);

/* The host reads what has been written to mapped memory. Frees the record. */
void hazards_finish(struct hazards *hazards);

#endif
