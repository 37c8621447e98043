#include "backend/vulkan/adapter.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "backend/vulkan/compute.h"
#include "backend/vulkan/shader.h"
#include "base/bytes.h"

enum {
    MAX_NFAMILIES = 32,
    MAX_NLAYERS = 64,
};

/* What the driver says of a device. Whatever it is too old to say stays zero. */
struct survey {
    uint32_t version;
    bool has_ext, has_nv, has_maintenance5, has_address, has_size_control, has_driver;
    bool has_portability_subset;

    VkPhysicalDeviceDriverProperties driver;
    VkPhysicalDeviceMaintenance3Properties allocation;
    VkPhysicalDeviceMaintenance4Properties buffer;
    VkPhysicalDeviceSubgroupProperties subgroup;
    VkPhysicalDeviceSubgroupSizeControlProperties sizes;
    VkPhysicalDeviceMemoryDecompressionPropertiesNV decompression;

    VkPhysicalDeviceSubgroupSizeControlFeatures size_feature;
    VkPhysicalDeviceBufferDeviceAddressFeatures address_feature;
    VkPhysicalDeviceSynchronization2Features synchronization2_feature;
    VkPhysicalDeviceMaintenance5FeaturesKHR maintenance5_feature;
    VkPhysicalDeviceMemoryDecompressionFeaturesNV decompression_feature;
};

/* Those of one layer, or all if it is NULL. The caller frees the list, even after a failure. */
static bool list_extensions(VkPhysicalDevice handle, const char *layer,
                            struct api_extensions *extensions, struct error *error)
{
    const char *action = "list a device's extensions";
    *extensions = (struct api_extensions){0};
    if (!api_check(vkEnumerateDeviceExtensionProperties(handle, layer, &extensions->count, NULL),
                   action, error))
        return false;
    extensions->list = calloc(extensions->count + 1, sizeof *extensions->list);
    if (!extensions->list)
        return error_no_memory(error);
    return api_check(
        vkEnumerateDeviceExtensionProperties(handle, layer, &extensions->count, extensions->list),
        action, error);
}

static bool survey_extensions(VkPhysicalDevice handle, struct survey *survey, struct error *error)
{
    const struct {
        const char *name;
        bool *found;
    } wanted[] = {
        {VK_EXT_MEMORY_DECOMPRESSION_EXTENSION_NAME, &survey->has_ext},
        {VK_NV_MEMORY_DECOMPRESSION_EXTENSION_NAME, &survey->has_nv},
        {VK_KHR_MAINTENANCE_5_EXTENSION_NAME, &survey->has_maintenance5},
        {VK_KHR_BUFFER_DEVICE_ADDRESS_EXTENSION_NAME, &survey->has_address},
        {VK_EXT_SUBGROUP_SIZE_CONTROL_EXTENSION_NAME, &survey->has_size_control},
        {VK_KHR_DRIVER_PROPERTIES_EXTENSION_NAME, &survey->has_driver},
        {VK_KHR_PORTABILITY_SUBSET_EXTENSION_NAME, &survey->has_portability_subset},
    };
    struct api_extensions extensions;
    bool ok = list_extensions(handle, NULL, &extensions, error);
    for (size_t i = 0; ok && i < ARRAY_LENGTH(wanted); i++)
        *wanted[i].found = api_lists(extensions, wanted[i].name);
    free(extensions.list);
    survey->has_size_control |= survey->version >= VK_API_VERSION_1_3;
    survey->has_driver |= survey->version >= VK_API_VERSION_1_2;
    return ok;
}

static void ask_if(bool is_known, void *head, void *structure, VkStructureType type)
{
    memcpy(structure, &type, sizeof type);
    if (is_known)
        api_chain(head, structure);
}

static void survey_properties(VkPhysicalDevice handle, struct survey *survey)
{
    VkPhysicalDeviceProperties2 head = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2};
    ask_if(true, &head, &survey->subgroup, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_PROPERTIES);
    ask_if(true, &head, &survey->allocation,
           VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_3_PROPERTIES);
    ask_if(survey->version >= VK_API_VERSION_1_3, &head, &survey->buffer,
           VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_4_PROPERTIES);
    ask_if(survey->has_driver, &head, &survey->driver,
           VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES);
    ask_if(survey->has_size_control, &head, &survey->sizes,
           VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_SIZE_CONTROL_PROPERTIES);
    ask_if(survey->has_ext || survey->has_nv, &head, &survey->decompression,
           VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_DECOMPRESSION_PROPERTIES_NV);
    vkGetPhysicalDeviceProperties2(handle, &head);
}

static void survey_features(VkPhysicalDevice handle, struct survey *survey)
{
    VkPhysicalDeviceFeatures2 head = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2};
    ask_if(survey->has_size_control, &head, &survey->size_feature,
           VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_SIZE_CONTROL_FEATURES);
    ask_if(survey->version >= VK_API_VERSION_1_2, &head, &survey->address_feature,
           VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_BUFFER_DEVICE_ADDRESS_FEATURES);
    ask_if(survey->version >= VK_API_VERSION_1_3, &head, &survey->synchronization2_feature,
           VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SYNCHRONIZATION_2_FEATURES);
    ask_if(survey->has_maintenance5, &head, &survey->maintenance5_feature,
           VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_5_FEATURES_KHR);
    ask_if(survey->has_ext || survey->has_nv, &head, &survey->decompression_feature,
           VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_DECOMPRESSION_FEATURES_NV);
    vkGetPhysicalDeviceFeatures2(handle, &head);
}

/* A family without graphics is best: its work does not hold up the desktop. */
static void choose_queue_family(struct adapter *adapter)
{
    VkQueueFamilyProperties families[MAX_NFAMILIES];
    /* Asked first, because SwiftShader fills whatever room it is given. */
    uint32_t count;
    vkGetPhysicalDeviceQueueFamilyProperties(adapter->handle, &count, NULL);
    count = min_u64(count, MAX_NFAMILIES);
    vkGetPhysicalDeviceQueueFamilyProperties(adapter->handle, &count, families);
    for (uint32_t i = 0; i < count; i++) {
        if (!(families[i].queueFlags & VK_QUEUE_COMPUTE_BIT))
            continue;
        adapter->queue_family = i;
        adapter->nqueues = families[i].queueCount;
        adapter->timestamp_nbits = families[i].timestampValidBits;
        if (!(families[i].queueFlags & VK_QUEUE_GRAPHICS_BIT))
            return;
    }
}

/* Each of these names the first thing that a device lacks, or returns NULL. */

static const char *lacks_for_native(const struct survey *survey)
{
    if (survey->version < VK_API_VERSION_1_2)
        return "Vulkan 1.2";
    if (!survey->decompression_feature.memoryDecompression)
        return "the memoryDecompression feature";
    if (!(survey->decompression.decompressionMethods &
          VK_MEMORY_DECOMPRESSION_METHOD_GDEFLATE_1_0_BIT_NV))
        return "the GDeflate 1.0 decompression method";
    if (!survey->address_feature.bufferDeviceAddress)
        return "the bufferDeviceAddress feature";
    return NULL;
}

static const char *lacks_for_ext(const struct survey *survey, const char *layer)
{
    if (!survey->has_ext)
        return VK_EXT_MEMORY_DECOMPRESSION_EXTENSION_NAME;
    if (survey->version < VK_API_VERSION_1_3)
        return "Vulkan 1.3";
    /* It carries the buffers' usage bit, which our layer can do without. */
    if (!survey->maintenance5_feature.maintenance5 && strcmp(layer, OUR_LAYER) != 0)
        return VK_KHR_MAINTENANCE_5_EXTENSION_NAME;
    if (!survey->has_address)
        return VK_KHR_BUFFER_DEVICE_ADDRESS_EXTENSION_NAME;
    if (!survey->synchronization2_feature.synchronization2)
        return "the synchronization2 feature";
    return lacks_for_native(survey);
}

static const char *lacks_for_nv(const struct survey *survey)
{
    return survey->has_nv ? lacks_for_native(survey) : VK_NV_MEMORY_DECOMPRESSION_EXTENSION_NAME;
}

static const char *lacks_for_compute(const struct survey *survey)
{
    if (survey->version < VK_API_VERSION_1_1)
        return "Vulkan 1.1";
    if (survey->subgroup.subgroupSize < SHADER_MIN_WIDTH)
        return "subgroups of 4 or more";
    if (!shader_can_run(&survey->subgroup))
        return "subgroup ballot, shuffle or arithmetic in compute shaders";
    return NULL;
}

static void describe_methods(struct adapter *adapter, const struct survey *survey)
{
    const char *lacks[GPU_NMETHODS] = {
        [GPU_EXT] = lacks_for_ext(survey, adapter->description.methods[GPU_EXT].layer),
        [GPU_NV] = lacks_for_nv(survey),
        [GPU_COMPUTE] = lacks_for_compute(survey),
    };
    for (int method = 0; method < GPU_NMETHODS; method++) {
        const char *lack = adapter->nqueues ? lacks[method] : "a compute queue";
        adapter->description.methods[method].offered = !lack;
        if (!lack)
            continue;
        error_format(&adapter->description.methods[method].why_not, "the device lacks %s", lack);
        adapter->description.methods[method].layer[0] = '\0';
    }
}

static const char *type_name(VkPhysicalDeviceType type)
{
    switch (type) {
    case VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU:
        return "discrete";
    case VK_PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU:
        return "integrated";
    case VK_PHYSICAL_DEVICE_TYPE_VIRTUAL_GPU:
        return "virtual";
    case VK_PHYSICAL_DEVICE_TYPE_CPU:
        return "software";
    default:
        return "other";
    }
}

static void describe(struct adapter *adapter, const struct survey *survey)
{
    struct gpu_device *device = &adapter->description;
    snprintf(device->name, sizeof device->name, "%s", adapter->properties.deviceName);
    snprintf(device->driver, sizeof device->driver, "%s%s%s",
             survey->driver.driverName[0] ? survey->driver.driverName : "unknown",
             survey->driver.driverInfo[0] ? " " : "", survey->driver.driverInfo);
    device->type = type_name(adapter->properties.deviceType);
    device->is_software = adapter->properties.deviceType == VK_PHYSICAL_DEVICE_TYPE_CPU;

    uint32_t size = survey->subgroup.subgroupSize;
    device->subgroup_size = size;
    device->min_subgroup_size = survey->has_size_control ? survey->sizes.minSubgroupSize : size;
    device->max_subgroup_size = survey->has_size_control ? survey->sizes.maxSubgroupSize : size;
    describe_methods(adapter, survey);
    if (device->methods[GPU_COMPUTE].offered) {
        device->min_width = SHADER_MIN_WIDTH;
        device->max_width = compute_max_width(adapter);
    }
}

static void credit_layer(struct adapter *adapter, const char *layer)
{
    static const char *const names[] = {
        [GPU_EXT] = VK_EXT_MEMORY_DECOMPRESSION_EXTENSION_NAME,
        [GPU_NV] = VK_NV_MEMORY_DECOMPRESSION_EXTENSION_NAME,
    };
    struct gpu_device *device = &adapter->description;
    struct api_extensions extensions;
    struct error ignored;
    if (list_extensions(adapter->handle, layer, &extensions, &ignored))
        for (size_t method = 0; method < ARRAY_LENGTH(names); method++)
            if (!device->methods[method].layer[0] && api_lists(extensions, names[method]))
                memcpy(device->methods[method].layer, layer, VK_MAX_EXTENSION_NAME_SIZE);
    free(extensions.list);
}

/* A device's layers are those in force, whoever enabled them, from the program down. */
static bool credit_layers(struct adapter *adapter, struct error *error)
{
    uint32_t count = MAX_NLAYERS;
    VkLayerProperties *layers = calloc(count, sizeof *layers);
    if (!layers)
        return error_no_memory(error);
    if (vkEnumerateDeviceLayerProperties(adapter->handle, &count, layers) >= VK_SUCCESS)
        for (uint32_t i = 0; i < count; i++)
            credit_layer(adapter, layers[i].layerName);
    free(layers);
    return true;
}

static uint64_t max_buffer_nbytes(const struct adapter *adapter, const struct survey *survey)
{
    uint64_t nbytes = min_u64(adapter->properties.limits.maxStorageBufferRange,
                              survey->allocation.maxMemoryAllocationSize);
    return survey->buffer.maxBufferSize ? min_u64(nbytes, survey->buffer.maxBufferSize) : nbytes;
}

static bool probe(struct adapter *adapter, VkPhysicalDevice handle, struct error *error)
{
    adapter->handle = handle;
    vkGetPhysicalDeviceProperties(handle, &adapter->properties);
    vkGetPhysicalDeviceMemoryProperties(handle, &adapter->memory);
    choose_queue_family(adapter);

    struct survey survey = {.version = adapter->properties.apiVersion};
    if (survey.version >= VK_API_VERSION_1_1) {
        if (!survey_extensions(handle, &survey, error))
            return false;
        survey_properties(handle, &survey);
        survey_features(handle, &survey);
    }
    adapter->max_buffer_nbytes = max_buffer_nbytes(adapter, &survey);
    adapter->max_indirect_count = survey.decompression.maxDecompressionIndirectCount;
    adapter->has_address_extension = survey.has_address;
    adapter->can_pin_subgroup_size =
        survey.size_feature.subgroupSizeControl &&
        (survey.sizes.requiredSubgroupSizeStages & VK_SHADER_STAGE_COMPUTE_BIT);
    adapter->can_require_full_subgroups = survey.size_feature.computeFullSubgroups;
    adapter->is_portability_subset = survey.has_portability_subset;
    adapter->has_maintenance5 = survey.maintenance5_feature.maintenance5;
    if ((survey.has_ext || survey.has_nv) && !credit_layers(adapter, error))
        return false;
    describe(adapter, &survey);
    return true;
}

bool adapter_list(VkInstance instance, struct adapter **adapters, size_t *nadapters,
                  struct error *error)
{
    const char *action = "list the Vulkan devices";
    uint32_t count = 0;
    VkResult result = vkEnumeratePhysicalDevices(instance, &count, NULL);
    /* The loader's answer when there are drivers, but no hardware for any of them. */
    if (result == VK_ERROR_INITIALIZATION_FAILED || (result == VK_SUCCESS && count == 0))
        return error_set(error, "no Vulkan device was found");
    if (!api_check(result, action, error))
        return false;

    VkPhysicalDevice *handles = calloc(count, sizeof(VkPhysicalDevice));
    struct adapter *list = calloc(count, sizeof *list);
    bool ok = handles && list
                  ? api_check(vkEnumeratePhysicalDevices(instance, &count, handles), action, error)
                  : error_no_memory(error);
    for (uint32_t i = 0; ok && i < count; i++)
        ok = probe(&list[i], handles[i], error);
    free(handles);
    if (!ok) {
        free(list);
        return false;
    }
    *adapters = list;
    *nadapters = count;
    return true;
}
