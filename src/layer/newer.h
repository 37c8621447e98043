/* The parts of newer Vulkan that the layer must understand, whatever headers built it. The names
 * are our own, so that every build compiles the same code; new headers check them at the end. */
#ifndef GDTOOL_LAYER_NEWER_H
#define GDTOOL_LAYER_NEWER_H

#include "vulkan/api.h"

#define VULKAN_1_4 VK_MAKE_API_VERSION(0, 1, 4, 0)

#define TYPE_DESCRIPTOR_HEAP_FEATURES ((VkStructureType)1000135009)
#define TYPE_INHERITED_HEAPS ((VkStructureType)1000135010)
#define TYPE_LAYER_SETTINGS ((VkStructureType)1000496000)
#define TYPE_PUSH_BANK ((VkStructureType)1000580000)
#define TYPE_PUSH_CONSTANTS ((VkStructureType)1000545004)
#define TYPE_RANGE_BARRIERS ((VkStructureType)1000318004)
#define TYPE_STRIPE_SEMAPHORES ((VkStructureType)1000424004)
#define TYPE_TENSOR_BARRIER ((VkStructureType)1000460008)
#define TYPE_TENSOR_BARRIERS ((VkStructureType)1000460013)
#define TYPE_USAGE_2 VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO_KHR

/* The shape of TYPE_LAYER_SETTINGS, _RANGE_BARRIERS, _STRIPE_SEMAPHORES and _TENSOR_BARRIERS. */
struct chained_array {
    VkStructureType type;
    const void *next;
    uint32_t count;
    const void *elements;
};

enum {
    SETTING_IS_BOOL32 = 0,
};

struct layer_setting {
    const char *layer, *name;
    int32_t type;
    uint32_t nvalues;
    const void *values;
};

struct range_barrier {
    VkMemoryBarrier2 masks;
    uint32_t src_family, dst_family;
    VkDeviceSize address, nbytes;
    VkFlags address_flags;
};

struct tensor_barrier {
    VkMemoryBarrier2 masks;
    uint32_t src_family, dst_family;
    uint64_t tensor;
};

struct condition_2 {
    VkStructureType type;
    const void *next;
    VkDeviceSize address, nbytes;
    VkFlags address_flags, flags;
};

struct memory_marker {
    VkStructureType type;
    const void *next;
    VkPipelineStageFlags2 stage;
    VkDeviceSize address, nbytes;
    VkFlags address_flags;
    uint32_t marker;
};

struct push_constants {
    VkStructureType type;
    const void *next;
    VkPipelineLayout layout;
    VkShaderStageFlags stages;
    uint32_t offset, nbytes;
    const void *bytes;
};

struct push_bank {
    VkStructureType type;
    const void *next;
    uint32_t bank;
};

struct descriptor_heap_features {
    VkStructureType type;
    void *next;
    VkBool32 has_heaps, has_capture_replay;
};

struct inherited_heaps {
    VkStructureType type;
    const void *next;
    const void *samplers, *resources;
};

/* A command with one structure, which the layer passes on unread. */
typedef void(VKAPI_PTR *opaque_command)(VkCommandBuffer, const void *);
typedef void(VKAPI_PTR *bind_shaders_command)(VkCommandBuffer, uint32_t,
                                              const VkShaderStageFlagBits *, const uint64_t *);
typedef void(VKAPI_PTR *condition_2_command)(VkCommandBuffer, const struct condition_2 *);
typedef void(VKAPI_PTR *marker_command)(VkCommandBuffer, const struct memory_marker *);
typedef void(VKAPI_PTR *push_constants_command)(VkCommandBuffer, const struct push_constants *);

#if defined VK_VERSION_1_4 && VK_HEADER_VERSION >= 359
#define SAME_VALUE(ours, theirs) _Static_assert((ours) == (theirs), #theirs)
#define SAME_TYPE(ours, theirs) SAME_VALUE(TYPE_##ours, VK_STRUCTURE_TYPE_##theirs)
#define SAME_LAYOUT(ours, field, theirs, their_field)                                              \
    SAME_VALUE(sizeof(struct ours), sizeof(theirs));                                               \
    SAME_VALUE(offsetof(struct ours, field), offsetof(theirs, their_field))

SAME_VALUE(VULKAN_1_4, VK_API_VERSION_1_4);
SAME_VALUE((int)SETTING_IS_BOOL32, (int)VK_LAYER_SETTING_TYPE_BOOL32_EXT);
SAME_TYPE(DESCRIPTOR_HEAP_FEATURES, PHYSICAL_DEVICE_DESCRIPTOR_HEAP_FEATURES_EXT);
SAME_TYPE(INHERITED_HEAPS, COMMAND_BUFFER_INHERITANCE_DESCRIPTOR_HEAP_INFO_EXT);
SAME_TYPE(LAYER_SETTINGS, LAYER_SETTINGS_CREATE_INFO_EXT);
SAME_TYPE(PIPELINE_FLAGS_2, PIPELINE_CREATE_FLAGS_2_CREATE_INFO);
SAME_TYPE(PUSH_BANK, PUSH_CONSTANT_BANK_INFO_NV);
SAME_TYPE(PUSH_CONSTANTS, PUSH_CONSTANTS_INFO);
SAME_TYPE(PUSH_DATA, PUSH_DATA_INFO_EXT);
SAME_TYPE(RANGE_BARRIERS, MEMORY_RANGE_BARRIERS_INFO_KHR);
SAME_TYPE(STRIPE_SEMAPHORES, RENDER_PASS_STRIPE_SUBMIT_INFO_ARM);
SAME_TYPE(TENSOR_BARRIER, TENSOR_MEMORY_BARRIER_ARM);
SAME_TYPE(TENSOR_BARRIERS, TENSOR_DEPENDENCY_INFO_ARM);
SAME_LAYOUT(chained_array, elements, VkLayerSettingsCreateInfoEXT, pSettings);
SAME_LAYOUT(chained_array, elements, VkMemoryRangeBarriersInfoKHR, pMemoryRangeBarriers);
SAME_LAYOUT(chained_array, elements, VkRenderPassStripeSubmitInfoARM, pStripeSemaphoreInfos);
SAME_LAYOUT(chained_array, elements, VkTensorDependencyInfoARM, pTensorMemoryBarriers);
SAME_LAYOUT(layer_setting, nvalues, VkLayerSettingEXT, valueCount);
SAME_LAYOUT(range_barrier, masks.dstAccessMask, VkMemoryRangeBarrierKHR, dstAccessMask);
SAME_LAYOUT(tensor_barrier, masks.dstAccessMask, VkTensorMemoryBarrierARM, dstAccessMask);
SAME_LAYOUT(condition_2, flags, VkConditionalRenderingBeginInfo2EXT, flags);
SAME_LAYOUT(memory_marker, stage, VkMemoryMarkerInfoAMD, stage);
SAME_LAYOUT(push_constants, nbytes, VkPushConstantsInfo, size);
SAME_LAYOUT(push_data, nbytes, VkPushDataInfoEXT, data.size);
SAME_LAYOUT(push_bank, bank, VkPushConstantBankInfoNV, bank);
SAME_LAYOUT(descriptor_heap_features, has_heaps, VkPhysicalDeviceDescriptorHeapFeaturesEXT,
            descriptorHeap);
SAME_LAYOUT(inherited_heaps, resources, VkCommandBufferInheritanceDescriptorHeapInfoEXT,
            pResourceHeapBindInfo);
SAME_LAYOUT(pipeline_flags_2, flags, VkPipelineCreateFlags2CreateInfo, flags);
#endif

#endif
