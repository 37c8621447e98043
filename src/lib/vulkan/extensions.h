/* What the decoder needs of newer Vulkan, for headers that are older.
 * Include it after the Vulkan headers. `make check-vulkan-sid` compares it with the real ones. */
#ifndef GDTOOL_VULKAN_EXTENSIONS_H
#define GDTOOL_VULKAN_EXTENSIONS_H

/* Provisional, so the headers declare it only on request. */
#ifndef VK_KHR_PORTABILITY_SUBSET_EXTENSION_NAME
#define VK_KHR_PORTABILITY_SUBSET_EXTENSION_NAME "VK_KHR_portability_subset"
#endif

#ifndef VK_KHR_maintenance5
#define VK_KHR_MAINTENANCE_5_EXTENSION_NAME "VK_KHR_maintenance5"
#define VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_5_FEATURES_KHR ((VkStructureType)1000470000)
#define VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO_KHR ((VkStructureType)1000470006)

typedef struct VkPhysicalDeviceMaintenance5FeaturesKHR {
    VkStructureType sType;
    void *pNext;
    VkBool32 maintenance5;
} VkPhysicalDeviceMaintenance5FeaturesKHR;

typedef struct VkBufferUsageFlags2CreateInfoKHR {
    VkStructureType sType;
    const void *pNext;
    VkFlags64 usage;
} VkBufferUsageFlags2CreateInfoKHR;
#endif

/* The feature, the properties and the method's bit are those of VK_NV_memory_decompression. */
#ifndef VK_EXT_memory_decompression
#define VK_EXT_MEMORY_DECOMPRESSION_EXTENSION_NAME "VK_EXT_memory_decompression"
#define VK_STRUCTURE_TYPE_DECOMPRESS_MEMORY_INFO_EXT ((VkStructureType)1000550002)
#define VK_BUFFER_USAGE_2_MEMORY_DECOMPRESSION_BIT_EXT (1ULL << 32)
#define VK_PIPELINE_STAGE_2_MEMORY_DECOMPRESSION_BIT_EXT (1ULL << 45)
#define VK_ACCESS_2_MEMORY_DECOMPRESSION_READ_BIT_EXT (1ULL << 55)
#define VK_ACCESS_2_MEMORY_DECOMPRESSION_WRITE_BIT_EXT (1ULL << 56)

typedef struct VkDecompressMemoryRegionEXT {
    VkDeviceAddress srcAddress;
    VkDeviceAddress dstAddress;
    VkDeviceSize compressedSize;
    VkDeviceSize decompressedSize;
} VkDecompressMemoryRegionEXT;

typedef struct VkDecompressMemoryInfoEXT {
    VkStructureType sType;
    const void *pNext;
    VkFlags64 decompressionMethod;
    uint32_t regionCount;
    const VkDecompressMemoryRegionEXT *pRegions;
} VkDecompressMemoryInfoEXT;

typedef void(VKAPI_PTR *PFN_vkCmdDecompressMemoryEXT)(VkCommandBuffer commands,
                                                      const VkDecompressMemoryInfoEXT *info);
typedef void(VKAPI_PTR *PFN_vkCmdDecompressMemoryIndirectCountEXT)(
    VkCommandBuffer commands, VkFlags64 method, VkDeviceAddress regions, VkDeviceAddress count,
    uint32_t max_count, uint32_t stride);
#endif

/* Descriptor heaps, under names of our own. layer/newer.h holds them to new headers. */
#define PIPELINE_CREATE_2_DESCRIPTOR_HEAP_BIT (1ULL << 36)
#define TYPE_PIPELINE_FLAGS_2 ((VkStructureType)1000470005)
#define TYPE_PUSH_DATA ((VkStructureType)1000135004)

struct push_data {
    VkStructureType type;
    const void *next;
    uint32_t offset;
    const void *bytes;
    size_t nbytes;
};

struct pipeline_flags_2 {
    VkStructureType type;
    const void *next;
    VkFlags64 flags;
};

#endif
