#include "backend/vulkan/native.h"

#define GDEFLATE VK_MEMORY_DECOMPRESSION_METHOD_GDEFLATE_1_0_BIT_NV

_Static_assert(offsetof(VkDecompressMemoryRegionNV, decompressionMethod) ==
                   sizeof(VkDecompressMemoryRegionEXT),
               "an EXT region is an NV region without the method");

static uint32_t stride_of(const struct submission *submission)
{
    return submission->method == GPU_EXT ? sizeof(VkDecompressMemoryRegionEXT)
                                         : sizeof(VkDecompressMemoryRegionNV);
}

static void write_table(const struct submission *submission)
{
    uint8_t *table = submission->input->bytes + submission->layout.table_offset;
    for (size_t i = 0; i < submission->batch->ntiles; i++) {
        const struct region *region = &submission->batch->regions[i];
        VkDecompressMemoryRegionNV entry = {
            .srcAddress = submission->input->device.address + submission->layout.compressed_offset +
                          region->src_offset,
            .dstAddress = submission->output->device.address + region->dst_offset,
            .compressedSize = region->compressed_size,
            .decompressedSize = region->decompressed_size,
            .decompressionMethod = GDEFLATE,
        };
        memcpy(table + i * stride_of(submission), &entry, stride_of(submission));
    }
}

static void record_direct(const struct submission *submission)
{
    const void *table = submission->input->bytes + submission->layout.table_offset;
    if (submission->method == GPU_EXT) {
        VkDecompressMemoryInfoEXT info = {
            .sType = VK_STRUCTURE_TYPE_DECOMPRESS_MEMORY_INFO_EXT,
            .decompressionMethod = GDEFLATE,
            .regionCount = submission->batch->ntiles,
            .pRegions = table,
        };
        submission->context->decompress_ext(submission->commands, &info);
    } else {
        submission->context->vk.vkCmdDecompressMemoryNV(submission->commands,
                                                        submission->batch->ntiles, table);
    }
}

/* A batch past the device's limit takes several commands. All but the last share the first count
 * in the input, and the last has the second. */
static void record_indirect(const struct submission *submission)
{
    const struct context *context = submission->context;
    uint32_t ntiles = submission->batch->ntiles, stride = stride_of(submission);
    uint32_t max_count = min_u64(ntiles, context->adapter->max_indirect_count);
    for (uint32_t first = 0; first < ntiles; first += max_count) {
        uint32_t count = min_u64(ntiles - first, max_count);
        size_t count_offset = count == max_count ? 0 : sizeof count;
        store_le32(submission->input->bytes + count_offset, count);

        VkDeviceAddress count_address = submission->input->device.address + count_offset;
        VkDeviceAddress regions =
            submission->input->device.address + submission->layout.table_offset + first * stride;
        if (submission->method == GPU_EXT)
            context->decompress_indirect_ext(submission->commands, GDEFLATE, regions, count_address,
                                             count, stride);
        else
            context->vk.vkCmdDecompressMemoryIndirectCountNV(submission->commands, regions,
                                                             count_address, stride);
    }
}

void native_record(const struct submission *submission)
{
    write_table(submission);
    if (submission->is_indirect)
        record_indirect(submission);
    else
        record_direct(submission);
}
