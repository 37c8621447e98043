/* The four decompression commands: their rules, and their work. */
#ifndef GDTOOL_TESTS_VULKAN_LAYER_DECOMPRESS_H
#define GDTOOL_TESTS_VULKAN_LAYER_DECOMPRESS_H

#include "vulkan/layer/hazards.h"

struct decompression {
    const char *command;
    bool is_ext;

    /* A direct command's table, which this owns. */
    VkDecompressMemoryRegionNV *regions;
    uint32_t nregions;

    /* An indirect command's arguments. */
    VkDeviceAddress table, count;
    uint32_t max_count, stride;
};

/* Decodes on the CPU. All that comes before it in the queue must be done. */
void decompression_run(const struct decompression *decompression, struct hazards *hazards);

#endif
