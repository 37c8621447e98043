#include "vulkan/layer/physical.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/bytes.h"
#include "vulkan/layer/switches.h"

enum {
    LOCAL = VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT,
    COHERENT = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT,
    CACHED = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_CACHED_BIT,
    MAX_NDEVICES = 8,
};

static VkPhysicalDevice devices[MAX_NDEVICES];

uint64_t physical_max_indirect_count(void)
{
    return switch_number("LAYER_MAX_COUNT", UINT64_MAX);
}

VkPhysicalDeviceMemoryProperties physical_memory(void)
{
    uint64_t nbytes = switch_number("LAYER_HEAP_MIB", 2048) << 20;
    VkMemoryHeap on_device = {nbytes, VK_MEMORY_HEAP_DEVICE_LOCAL_BIT}, on_host = {nbytes, 0};
    VkMemoryHeap window = {nbytes / 8, VK_MEMORY_HEAP_DEVICE_LOCAL_BIT};
    bool is_windowed = switch_lists("LAYER_MEMORY", "windowed");
    if (switch_lists("LAYER_MEMORY", "discrete"))
        return (VkPhysicalDeviceMemoryProperties){5,
                                                  {{0, 1},
                                                   {LOCAL, 0},
                                                   {COHERENT, 1},
                                                   {CACHED, 1},
                                                   {LOCAL | COHERENT, is_windowed ? 2 : 0}},
                                                  2 + is_windowed,
                                                  {on_device, on_host, window}};
    if (switch_lists("LAYER_MEMORY", "carved"))
        return (VkPhysicalDeviceMemoryProperties){
            4,
            {{LOCAL, 0}, {COHERENT, 1}, {LOCAL | COHERENT, 0}, {COHERENT | CACHED, 1}},
            2,
            {on_device, on_host}};
    if (switch_lists("LAYER_MEMORY", "noncoherent"))
        return (VkPhysicalDeviceMemoryProperties){
            2, {{LOCAL | COHERENT, 0}, {LOCAL | CACHED, 0}}, 1, {on_device}};
    return (VkPhysicalDeviceMemoryProperties){1, {{LOCAL | COHERENT | CACHED, 0}}, 1, {on_device}};
}

static void get_memory(VkPhysicalDevice physical, VkPhysicalDeviceMemoryProperties *memory)
{
    (void)physical;
    *memory = physical_memory();
}

static void get_families(VkPhysicalDevice physical, uint32_t *count, VkQueueFamilyProperties *list)
{
    bool adds = switch_number("LAYER_TRANSFER", 0) && (!list || *count > TRANSFER_FAMILY);
    layer.get_families(physical, count, list);
    *count += adds;
    if (adds && list)
        list[TRANSFER_FAMILY] = (VkQueueFamilyProperties){VK_QUEUE_TRANSFER_BIT, .queueCount = 1};
}

static VkResult list_devices(VkInstance instance, uint32_t *count, VkPhysicalDevice *list)
{
    VkResult result = layer.list_devices(instance, count, list);
    for (uint32_t i = 0; list && result == VK_SUCCESS && i < min_u64(*count, MAX_NDEVICES); i++)
        devices[i] = list[i];
    return result;
}

static void get_properties(VkPhysicalDevice physical, VkPhysicalDeviceProperties *properties)
{
    layer.get_properties(physical, properties);
    const char *types = getenv("LAYER_TYPES");
    char *name = properties->deviceName;
    for (int i = 0, length; types && i < MAX_NDEVICES; i++, types += length)
        if (sscanf(types, "%255s%n", name, &length) != 1 || devices[i] == physical)
            break;
    if (strcmp(name, "discrete") == 0)
        properties->deviceType = VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU;
    if (strcmp(name, "integrated") == 0)
        properties->deviceType = VK_PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU;
}

static VkResult list_extensions(VkPhysicalDevice physical, const char *of_layer, uint32_t *count,
                                VkExtensionProperties *list)
{
    if (of_layer)
        return layer.list_extensions(physical, of_layer, count, list);
    static const VkExtensionProperties own[] = {
        {VK_EXT_MEMORY_DECOMPRESSION_EXTENSION_NAME, 1},
        {VK_NV_MEMORY_DECOMPRESSION_EXTENSION_NAME, 1},
        {VK_KHR_MAINTENANCE_5_EXTENSION_NAME, 1},
        {VK_KHR_PORTABILITY_SUBSET_EXTENSION_NAME, 1},
    };
    uint32_t nown = ARRAY_LENGTH(own) - !switch_number("LAYER_PORTABILITY", 0);
    uint32_t nbelow = 0, nkept = 0;
    layer.list_extensions(physical, NULL, &nbelow, NULL);
    VkExtensionProperties *all = layer_allocate(nbelow * sizeof *all + sizeof own);
    layer.list_extensions(physical, NULL, &nbelow, all);
    memcpy(all + nbelow, own, sizeof own);
    for (uint32_t i = 0; i < nbelow + nown; i++)
        if (!switch_lists("LAYER_LACKS", all[i].extensionName))
            all[nkept++] = all[i];

    *count = list ? min_u64(*count, nkept) : nkept;
    if (list)
        memcpy(list, all, *count * sizeof *all);
    free(all);
    return *count < nkept ? VK_INCOMPLETE : VK_SUCCESS;
}

static void get_properties2(VkPhysicalDevice physical, VkPhysicalDeviceProperties2 *head)
{
    struct detached own =
        chain_detach(head, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_DECOMPRESSION_PROPERTIES_NV);
    layer.get_properties2(physical, head);
    chain_restore(own);
    VkPhysicalDeviceMemoryDecompressionPropertiesNV *properties = own.structure;
    if (properties) {
        properties->decompressionMethods = switch_lists("LAYER_LACKS", "GDeflate") ? 2 : GDEFLATE;
        properties->maxDecompressionIndirectCount = physical_max_indirect_count();
    }
}

static void get_features2(VkPhysicalDevice physical, VkPhysicalDeviceFeatures2 *head)
{
    static const struct {
        VkStructureType type;
        const char *name;
    } features[] = {
        {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_DECOMPRESSION_FEATURES_NV, "memoryDecompression"},
        {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_5_FEATURES_KHR, "maintenance5"},
        {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SYNCHRONIZATION_2_FEATURES, "synchronization2"},
        {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_BUFFER_DEVICE_ADDRESS_FEATURES, "bufferDeviceAddress"},
        {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES, "timelineSemaphore"},
    };
    struct detached own[ARRAY_LENGTH(features)];
    for (size_t i = 0; i < ARRAY_LENGTH(features); i++)
        own[i] = chain_detach(head, features[i].type);
    layer.get_features2(physical, head);
    for (size_t i = ARRAY_LENGTH(features); i-- > 0;) {
        chain_restore(own[i]);
        if (own[i].structure)
            store_le32((VkBaseOutStructure *)own[i].structure + 1,
                       !switch_lists("LAYER_LACKS", features[i].name));
    }
}

const struct hook physical_hooks[] = {
    HOOK(vkEnumeratePhysicalDevices, list_devices),
    HOOK(vkEnumerateDeviceExtensionProperties, list_extensions),
    HOOK(vkGetPhysicalDeviceProperties, get_properties),
    HOOK(vkGetPhysicalDeviceProperties2, get_properties2),
    HOOK(vkGetPhysicalDeviceFeatures2, get_features2),
    HOOK(vkGetPhysicalDeviceMemoryProperties, get_memory),
    HOOK(vkGetPhysicalDeviceQueueFamilyProperties, get_families),
    {0},
};
