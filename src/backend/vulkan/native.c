#include "backend/vulkan/native.h"

#define GDEFLATE VK_MEMORY_DECOMPRESSION_METHOD_GDEFLATE_1_0_BIT_NV

_Static_assert(offsetof(VkDecompressMemoryRegionNV, decompressionMethod) ==
                   sizeof(VkDecompressMemoryRegionEXT),
               "an EXT region is an NV region without the method");

static uint32_t stride_of(const struct job *job)
{
    return job->context->method == GPU_EXT ? sizeof(VkDecompressMemoryRegionEXT)
                                           : sizeof(VkDecompressMemoryRegionNV);
}

static void write_table(const struct job *job)
{
    uint8_t *table = job->input->bytes + job->layout.table_offset;
    for (size_t i = 0; i < job->batch->ntiles; i++) {
        const struct region *region = &job->batch->regions[i];
        VkDecompressMemoryRegionNV entry = {
            .srcAddress = job->input->address + job->layout.compressed_offset + region->src_offset,
            .dstAddress = job->output->address + region->dst_offset,
            .compressedSize = region->compressed_size,
            .decompressedSize = region->decompressed_size,
            .decompressionMethod = GDEFLATE,
        };
        memcpy(table + i * stride_of(job), &entry, stride_of(job));
    }
}

static void record_direct(const struct job *job)
{
    const void *table = job->input->bytes + job->layout.table_offset;
    if (job->context->method == GPU_EXT) {
        VkDecompressMemoryInfoEXT info = {
            .sType = VK_STRUCTURE_TYPE_DECOMPRESS_MEMORY_INFO_EXT,
            .decompressionMethod = GDEFLATE,
            .regionCount = job->batch->ntiles,
            .pRegions = table,
        };
        job->context->decompress_ext(job->commands, &info);
    } else {
        job->context->vk.vkCmdDecompressMemoryNV(job->commands, job->batch->ntiles, table);
    }
}

/* A batch past the device's limit takes several commands. All but the last share the first count
 * in the input, and the last has the second. */
static void record_indirect(const struct job *job)
{
    const struct context *context = job->context;
    uint32_t ntiles = job->batch->ntiles, stride = stride_of(job);
    uint32_t max_count = min_u64(ntiles, context->adapter->max_indirect_count);
    for (uint32_t first = 0; first < ntiles; first += max_count) {
        uint32_t count = min_u64(ntiles - first, max_count);
        size_t count_offset = count == max_count ? 0 : sizeof count;
        store_le32(job->input->bytes + count_offset, count);

        VkDeviceAddress count_address = job->input->address + count_offset;
        VkDeviceAddress regions = job->input->address + job->layout.table_offset + first * stride;
        if (context->method == GPU_EXT)
            context->decompress_indirect_ext(job->commands, GDEFLATE, regions, count_address, count,
                                             stride);
        else
            context->vk.vkCmdDecompressMemoryIndirectCountNV(job->commands, regions, count_address,
                                                             stride);
    }
}

void native_record(const struct job *job)
{
    write_table(job);
    if (job->is_indirect)
        record_indirect(job);
    else
        record_direct(job);
}
