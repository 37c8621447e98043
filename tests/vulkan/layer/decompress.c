#include "vulkan/layer/decompress.h"

#include "base/bytes.h"
#include "base/gdeflate.h"
#include "codec/decoder.h"
#include "vulkan/layer/physical.h"
#include "vulkan/layer/recording.h"
#include "vulkan/layer/switches.h"

static void check_method(VkFlags64 method)
{
    REQUIRE(method && !(method & (method - 1)), "07690: the method must be a single bit");
    REQUIRE(method == GDEFLATE, "11763: the method must be one that the device offers");
}

static void decode_region(const VkDecompressMemoryRegionNV *region, bool is_ext,
                          struct decoder *decoder, struct hazards *hazards)
{
    check_method(region->decompressionMethod);
    REQUIRE(region->srcAddress % 4 == 0, "07685: the source must be aligned");
    REQUIRE(region->dstAddress % 4 == 0, "07687: the destination must be aligned");
    REQUIRE(region->compressedSize, "11795: the compressed size must not be 0");
    REQUIRE(region->decompressedSize, "11796: the decompressed size must not be 0");
    REQUIRE(region->decompressedSize <= TILE_NBYTES, "11762, 09395: a tile has at most 64 KiB");

    struct span in = span_at(region->srcAddress, region->compressedSize,
                             "07686: the source must lie in a buffer");
    struct span out = span_at(region->dstAddress, region->decompressedSize,
                              "07688: the destination must lie in a buffer");
    REQUIRE(!spans_overlap(in, out), "07691: the source must not overlap the destination");
    VkFlags64 usage = is_ext ? VK_BUFFER_USAGE_2_MEMORY_DECOMPRESSION_BIT_EXT : 0;
    REQUIRE((in.buffer->usage & usage) == usage, "11764: the source must have the usage bit");
    REQUIRE((out.buffer->usage & usage) == usage, "11765: the destination must have the usage bit");
    REQUIRE(switch_lists("LAYER_MEMORY", "carved") || in.buffer->memory->flags &
                                                          out.buffer->memory->flags &
                                                          VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT,
            "for speed, the device decodes only in its own memory");
    hazards_access(hazards, in, is_ext ? USE_EXT_READ : USE_NV_READ);
    hazards_access(hazards, out, is_ext ? USE_EXT_WRITE : USE_NV_WRITE);

    enum tile_status status =
        decoder_decode(decoder, span_bytes(in), in.nbytes, span_bytes(out), out.nbytes).status;
    REQUIRE(status != TILE_TOO_LONG, "07689: the decompressed size must hold the tile");
    REQUIRE(status == TILE_OK, "an invalid tile is undefined behaviour");
}

static uint32_t region_nbytes(const struct decompression *decompression)
{
    return decompression->is_ext ? sizeof(VkDecompressMemoryRegionEXT)
                                 : sizeof(VkDecompressMemoryRegionNV);
}

static uint32_t read_count(const struct decompression *decompression, struct hazards *hazards)
{
    struct span span = span_at(decompression->count, 4, "07696: the count must lie in a buffer");
    REQUIRE(span.buffer->usage & VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT,
            "07697: the count must have indirect usage");
    hazards_access(hazards, span, USE_INDIRECT_READ);
    uint32_t count = load_le32(span_bytes(span));
    REQUIRE(count <= physical_max_indirect_count(), "07699: the count must be within the limit");
    return min_u64(count, decompression->max_count);
}

static VkDecompressMemoryRegionNV read_region(const struct decompression *decompression,
                                              uint64_t index, struct hazards *hazards)
{
    uint64_t offset = index * decompression->stride, nbytes = region_nbytes(decompression);
    struct span table = span_at(decompression->table, offset + nbytes,
                                "07693, 07701, 07702: the table must lie in a buffer");
    REQUIRE(table.buffer->usage & VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT,
            "07694: the table must have indirect usage");
    struct span entry = {table.buffer, table.offset + offset, nbytes};
    hazards_access(hazards, entry, USE_INDIRECT_READ);
    VkDecompressMemoryRegionNV region = {.decompressionMethod = GDEFLATE};
    memcpy(&region, span_bytes(entry), nbytes);
    return region;
}

void decompression_run(const struct decompression *decompression, struct hazards *hazards)
{
    struct decoder *decoder = decoder_new(SIMD_AUTO);
    REQUIRE(decoder, "the layer must have memory");
    bool is_direct = decompression->regions;
    uint32_t count = is_direct ? decompression->nregions : read_count(decompression, hazards);
    trace("%s %u", decompression->command, count);
    for (uint32_t i = 0; i < count; i++) {
        VkDecompressMemoryRegionNV region =
            is_direct ? decompression->regions[i] : read_region(decompression, i, hazards);
        decode_region(&region, decompression->is_ext, decoder, hazards);
    }
    decoder_free(decoder);
}

static void record(VkCommandBuffer commands, struct decompression decompression)
{
    LOCKED;
    REQUIRE(device_of(commands)->enabled.decompression,
            "11761, 07684, 07692: the memoryDecompression feature must be enabled");
    recording_add_decompression(commands, decompression);
}

static void record_direct(VkCommandBuffer commands, struct decompression decompression,
                          const void *table)
{
    REQUIRE(decompression.nregions && table, "a direct command must have regions");
    size_t nbytes = region_nbytes(&decompression);
    decompression.regions = layer_allocate(decompression.nregions * sizeof *decompression.regions);
    for (uint32_t i = 0; i < decompression.nregions; i++) {
        decompression.regions[i].decompressionMethod = GDEFLATE;
        memcpy(&decompression.regions[i], (const char *)table + i * nbytes, nbytes);
    }
    record(commands, decompression);
}

static void record_indirect(VkCommandBuffer commands, struct decompression decompression)
{
    REQUIRE(decompression.table % 4 == 0, "07695: the table must be aligned");
    REQUIRE(decompression.count % 4 == 0, "07698: the count must be aligned");
    REQUIRE(decompression.stride % 4 == 0 && decompression.stride >= region_nbytes(&decompression),
            "11767, 07700: the stride must be aligned, and hold a region");
    record(commands, decompression);
}

static void direct_ext(VkCommandBuffer commands, const VkDecompressMemoryInfoEXT *info)
{
    REQUIRE(info->sType == VK_STRUCTURE_TYPE_DECOMPRESS_MEMORY_INFO_EXT && !info->pNext,
            "the info must have its sType and no pNext");
    check_method(info->decompressionMethod);
    record_direct(commands,
                  (struct decompression){"vkCmdDecompressMemoryEXT", .is_ext = true,
                                         .nregions = info->regionCount},
                  info->pRegions);
}

static void indirect_ext(VkCommandBuffer commands, VkFlags64 method, VkDeviceAddress table,
                         VkDeviceAddress count, uint32_t max_count, uint32_t stride)
{
    check_method(method);
    REQUIRE(max_count <= physical_max_indirect_count(),
            "11768: the maximum count must be within the limit");
    record_indirect(commands, (struct decompression){"vkCmdDecompressMemoryIndirectCountEXT",
                                                     .is_ext = true, .table = table, .count = count,
                                                     .max_count = max_count, .stride = stride});
}

static void direct_nv(VkCommandBuffer commands, uint32_t nregions,
                      const VkDecompressMemoryRegionNV *regions)
{
    record_direct(commands, (struct decompression){"vkCmdDecompressMemoryNV", .nregions = nregions},
                  regions);
}

static void indirect_nv(VkCommandBuffer commands, VkDeviceAddress table, VkDeviceAddress count,
                        uint32_t stride)
{
    record_indirect(commands, (struct decompression){"vkCmdDecompressMemoryIndirectCountNV",
                                                     .table = table, .count = count,
                                                     .max_count = UINT32_MAX, .stride = stride});
}

const struct hook ext_hooks[] = {
    HOOK(vkCmdDecompressMemoryEXT, direct_ext),
    HOOK(vkCmdDecompressMemoryIndirectCountEXT, indirect_ext),
    {0},
};

const struct hook nv_hooks[] = {
    HOOK(vkCmdDecompressMemoryNV, direct_nv),
    HOOK(vkCmdDecompressMemoryIndirectCountNV, indirect_nv),
    {0},
};
