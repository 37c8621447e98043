/* One batch as it lies in a slot's two buffers, for whichever method decodes it. */
#ifndef GDTOOL_BACKEND_VULKAN_SUBMISSION_H
#define GDTOOL_BACKEND_VULKAN_SUBMISSION_H

#include "backend/vulkan/staged_buffer.h"
#include "base/batch.h"
#include "base/bytes.h"
#include "shaders/interface.h"

/* Input:  the arguments of an indirect command, the table of regions, the filters to undo, the
 *         compressed tiles.
 * Output: the plain bytes, a status for each tile. */
struct submission_layout {
    uint64_t table_offset, filters_offset, compressed_offset, input_nbytes;
    uint64_t statuses_offset, output_nbytes;
};

static inline struct submission_layout
submission_lay_out(uint64_t ntiles, uint64_t compressed_nbytes, uint64_t plain_nbytes)
{
    /* The most that a device may ask of a storage buffer's offset. */
    const uint64_t alignment = 256;
    uint64_t table_nbytes = round_up(ntiles * sizeof(VkDecompressMemoryRegionNV), alignment);
    uint64_t filters_offset = alignment + table_nbytes;
    uint64_t compressed_offset =
        filters_offset + round_up(ntiles * UNFILTER_ENTRY_NBYTES, alignment);
    uint64_t statuses_offset = round_up(plain_nbytes, alignment);
    return (struct submission_layout){
        .table_offset = alignment,
        .filters_offset = filters_offset,
        .compressed_offset = compressed_offset,
        .input_nbytes = compressed_offset + compressed_nbytes,
        .statuses_offset = statuses_offset,
        .output_nbytes = statuses_offset + ntiles * sizeof(uint32_t),
    };
}

struct submission {
    const struct context *context;
    enum gpu_method method;
    const struct batch *batch;
    struct submission_layout layout;
    const struct staged_buffer *input, *output;
    VkCommandBuffer commands;
    bool is_indirect;
};

#endif
