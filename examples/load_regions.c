/* From a .gdt file to an array of VkDecompressMemoryRegionEXT, written from docs/container.md.
 *
 *     cc load_regions.c -ldeflate && ./a.out FILE.gdt
 *
 * An engine would copy the whole file to a buffer at a multiple of 4, and pass that buffer's device
 * address and the output's. This program passes zeros, and prints the regions.
 *
 * A region that is printed with a fifth number decodes to filtered bytes. The engine must then undo
 * that filter, as docs/container.md says, or refuse the file. */
#include <inttypes.h>
#include <libdeflate.h> /* for CRC-32; zlib's is the same */
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <vulkan/vulkan_core.h>

#ifndef VK_EXT_memory_decompression
typedef struct {
    VkDeviceAddress srcAddress, dstAddress;
    VkDeviceSize compressedSize, decompressedSize;
} VkDecompressMemoryRegionEXT;
#endif

struct loader {
    const uint8_t *file;
    uint64_t size, at;
    VkDeviceAddress src_base, dst_base;
    uint64_t plain_size;
    VkDecompressMemoryRegionEXT *regions; /* room for one for each 128 bytes of the file */
    uint32_t *filters;                    /* one for each region; 0 for none */
    size_t count;
};

static uint64_t little_endian(const uint8_t *bytes, int size)
{
    uint64_t value = 0;
    while (size--)
        value = value << 8 | bytes[size];
    return value;
}

static bool crc_is(const uint8_t *stored, const uint8_t *bytes, uint64_t size)
{
    return little_endian(stored, 4) == libdeflate_crc32(0, bytes, size);
}

/* The next `size` bytes, or NULL if the file ends first. */
static const uint8_t *take(struct loader *loader, uint64_t size)
{
    if (size > loader->size - loader->at)
        return NULL;
    loader->at += size;
    return loader->file + loader->at - size;
}

static bool load_segment(struct loader *loader, const uint8_t *tag, uint64_t version,
                         uint64_t stream_plain_start)
{
    if (!take(loader, 20))
        return false;
    uint64_t ntiles = little_endian(tag + 20, 2), has_filters = little_endian(tag + 22, 2);
    uint64_t table_size = (24 + 4 * has_filters) * ntiles;
    const uint8_t *entry = take(loader, table_size);
    if (!entry || !crc_is(tag + 4, tag + 8, 16 + table_size) || has_filters > (version == 2) ||
        stream_plain_start + little_endian(tag + 8, 8) != loader->plain_size)
        return false;

    const uint8_t *filters = entry + 24 * ntiles;
    for (uint64_t i = 0; i < ntiles; i++, entry += 24) {
        VkDecompressMemoryRegionEXT region = {
            .srcAddress = loader->src_base + loader->at,
            .dstAddress = loader->dst_base + loader->plain_size,
            .compressedSize = little_endian(entry + 8, 4),
            .decompressedSize = little_endian(entry + 12, 4),
        };
        /* The GPU trusts its input, so check each tile here. Vulkan also wants addresses that are
         * multiples of 4, which joined files can break. */
        const uint8_t *tile = take(loader, region.compressedSize);
        if (!tile || !crc_is(entry + 16, tile, region.compressedSize) ||
            region.compressedSize < 128 || region.decompressedSize - 1 >= 65536 ||
            region.srcAddress % 4 || region.dstAddress % 4)
            return false;
        loader->filters[loader->count] = has_filters ? little_endian(filters + 4 * i, 4) : 0;
        loader->regions[loader->count++] = region;
        loader->plain_size += region.decompressedSize;
    }
    return true;
}

static bool load_stream(struct loader *loader)
{
    const uint8_t *header = take(loader, 16), *tag;
    if (!header || memcmp(header, "\x89GDT\r\n\x1A\n", 8) != 0 || !crc_is(header + 12, header, 12))
        return false;
    uint64_t version = little_endian(header + 8, 2);
    if (version < 1 || version > 2 || little_endian(header + 10, 2) != 0)
        return false;

    uint64_t plain_start = loader->plain_size, nsegments = 0;
    for (; (tag = take(loader, 4)) && memcmp(tag, "SEGM", 4) == 0; nsegments++)
        if (!load_segment(loader, tag, version, plain_start))
            return false;

    const uint8_t *footer = tag && take(loader, 12 * nsegments) ? take(loader, 32) : NULL;
    return footer && memcmp(tag, "INDX", 4) == 0 && memcmp(footer + 28, "GDT$", 4) == 0 &&
           crc_is(footer + 24, footer, 24) && little_endian(footer + 20, 4) == 0 &&
           little_endian(footer, 8) == loader->plain_size - plain_start;
}

static bool load(struct loader *loader)
{
    do {
        if (!load_stream(loader))
            return false;
        while (loader->at < loader->size && loader->file[loader->at] == 0)
            loader->at++;
    } while (loader->at < loader->size);
    return true;
}

int main(int argc, char **argv)
{
    FILE *stream = argc == 2 ? fopen(argv[1], "rb") : NULL;
    long size = stream && fseek(stream, 0, SEEK_END) == 0 ? ftell(stream) : -1;
    if (size <= 0 || fseek(stream, 0, SEEK_SET) != 0) {
        fputs("usage: load_regions FILE.gdt\n", stderr);
        return 1;
    }
    uint8_t *file = malloc(size);
    struct loader loader = {.file = file, .size = size};
    loader.regions = calloc(size / 128 + 1, sizeof *loader.regions);
    loader.filters = calloc(size / 128 + 1, sizeof *loader.filters);
    bool ok = file && loader.regions && loader.filters && fread(file, size, 1, stream) == 1 &&
              load(&loader);
    if (!ok)
        fprintf(stderr, "cannot load the file: stopped at byte %" PRIu64 "\n", loader.at);
    for (size_t i = 0; ok && i < loader.count; i++) {
        printf("%" PRIu64 " %" PRIu64 " %" PRIu64 " %" PRIu64, loader.regions[i].srcAddress,
               loader.regions[i].dstAddress, loader.regions[i].compressedSize,
               loader.regions[i].decompressedSize);
        if (loader.filters[i])
            printf(" 0x%08" PRIx32, loader.filters[i]);
        putchar('\n');
    }
    free(loader.filters);
    free(loader.regions);
    free(file);
    fclose(stream);
    return !ok;
}
