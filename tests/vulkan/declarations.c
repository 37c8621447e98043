/* Holds extensions.h to Vulkan headers that are new enough to have the real declarations. */
#include <stddef.h>
#include <string.h>
#include <vulkan/vulkan_core.h>

#include "base/bytes.h"
#include "support/check.h"

struct fact {
    const char *text;
    uint64_t value;
};

#define FACT(expression) {#expression, (expression)},
#define MEMBER(type, member) FACT(offsetof(type, member)) FACT(sizeof((type *)0)->member)
#define FUNCTION(name, ...)                                                                        \
    FACT(__builtin_types_compatible_p(PFN_##name, void(VKAPI_PTR *)(VkCommandBuffer, __VA_ARGS__)))

#define FACTS                                                                                      \
    FACT(strcmp(VK_KHR_MAINTENANCE_5_EXTENSION_NAME, "VK_KHR_maintenance5"))                       \
    FACT(strcmp(VK_EXT_MEMORY_DECOMPRESSION_EXTENSION_NAME, "VK_EXT_memory_decompression"))        \
    FACT(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_5_FEATURES_KHR)                             \
    FACT(VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO_KHR)                                   \
    FACT(VK_STRUCTURE_TYPE_DECOMPRESS_MEMORY_INFO_EXT)                                             \
    FACT(VK_BUFFER_USAGE_2_MEMORY_DECOMPRESSION_BIT_EXT)                                           \
    FACT(VK_PIPELINE_STAGE_2_MEMORY_DECOMPRESSION_BIT_EXT)                                         \
    FACT(VK_ACCESS_2_MEMORY_DECOMPRESSION_READ_BIT_EXT)                                            \
    FACT(VK_ACCESS_2_MEMORY_DECOMPRESSION_WRITE_BIT_EXT)                                           \
    FACT(sizeof(VkPhysicalDeviceMaintenance5FeaturesKHR))                                          \
    MEMBER(VkPhysicalDeviceMaintenance5FeaturesKHR, maintenance5)                                  \
    FACT(sizeof(VkBufferUsageFlags2CreateInfoKHR))                                                 \
    MEMBER(VkBufferUsageFlags2CreateInfoKHR, usage)                                                \
    FACT(sizeof(VkDecompressMemoryRegionEXT))                                                      \
    MEMBER(VkDecompressMemoryRegionEXT, srcAddress)                                                \
    MEMBER(VkDecompressMemoryRegionEXT, dstAddress)                                                \
    MEMBER(VkDecompressMemoryRegionEXT, compressedSize)                                            \
    MEMBER(VkDecompressMemoryRegionEXT, decompressedSize)                                          \
    FACT(sizeof(VkDecompressMemoryInfoEXT))                                                        \
    MEMBER(VkDecompressMemoryInfoEXT, decompressionMethod)                                         \
    MEMBER(VkDecompressMemoryInfoEXT, regionCount)                                                 \
    FACT(offsetof(VkDecompressMemoryInfoEXT, pRegions))                                            \
    FUNCTION(vkCmdDecompressMemoryEXT, const VkDecompressMemoryInfoEXT *)                          \
    FUNCTION(vkCmdDecompressMemoryIndirectCountEXT, uint64_t, uint64_t, uint64_t, uint32_t,        \
             uint32_t)

int main(void)
{
#ifdef VK_EXT_memory_decompression
    const struct fact real[] = {FACTS};

    /* The product uses the NV names for these. */
    CHECK(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_DECOMPRESSION_FEATURES_EXT ==
          VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_DECOMPRESSION_FEATURES_NV);
    CHECK(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_DECOMPRESSION_PROPERTIES_EXT ==
          VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_DECOMPRESSION_PROPERTIES_NV);
    CHECK(VK_MEMORY_DECOMPRESSION_METHOD_GDEFLATE_1_0_BIT_EXT ==
          VK_MEMORY_DECOMPRESSION_METHOD_GDEFLATE_1_0_BIT_NV);

    /* From here on, our macros and types hide the real ones. */
#pragma GCC diagnostic ignored "-Wshadow"
#undef VK_KHR_maintenance5
#undef VK_EXT_memory_decompression
#include "vulkan/extensions.h"
    const struct fact ours[] = {FACTS};

    for (size_t i = 0; i < ARRAY_LENGTH(real); i++)
        CHECK_THAT(ours[i].value == real[i].value, "%s", real[i].text);
    printf("%zu facts agree with Vulkan-Headers %d\n", ARRAY_LENGTH(real), VK_HEADER_VERSION);
    return 0;
#else
    fputs("These Vulkan headers are too old to compare with.\n", stderr);
    return 1;
#endif
}
