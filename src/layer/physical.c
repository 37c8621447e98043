#include "layer/physical.h"

#include <string.h>

#include "base/bytes.h"
#include "layer/chain.h"
#include "layer/usage.h"

#define FEATURES VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_DECOMPRESSION_FEATURES_NV
#define PROPERTIES VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_DECOMPRESSION_PROPERTIES_NV

enum {
    MAX_NFAMILIES = 64,
};

/* In the order of their bits. */
static const VkExtensionProperties ours[] = {
    {VK_EXT_MEMORY_DECOMPRESSION_EXTENSION_NAME, 1},
    {VK_NV_MEMORY_DECOMPRESSION_EXTENSION_NAME, 1},
};

unsigned extension_named(const char *name)
{
    for (unsigned i = 0; i < ARRAY_LENGTH(ours); i++)
        if (strcmp(name, ours[i].extensionName) == 0)
            return 1U << i;
    return 0;
}

struct list {
    VkExtensionProperties *extensions; /* with room for ours */
    uint32_t count;
};

static VkResult list_extensions(VkPhysicalDevice physical, struct scratch *scratch,
                                struct list *list)
{
    PFN_vkEnumerateDeviceExtensionProperties enumerate =
        instance_of(physical)->next.EnumerateDeviceExtensionProperties;
    VkResult result = enumerate(physical, NULL, &list->count, NULL);
    if (result != VK_SUCCESS)
        return result;
    list->extensions = scratch_allocate(scratch, list->count * sizeof ours[0] + sizeof ours);
    return list->extensions ? enumerate(physical, NULL, &list->count, list->extensions)
                            : VK_ERROR_OUT_OF_HOST_MEMORY;
}

static bool is_listed(const struct list *list, const char *name)
{
    for (uint32_t i = 0; i < list->count; i++)
        if (strcmp(list->extensions[i].extensionName, name) == 0)
            return true;
    return false;
}

/* The commands are valid on a graphics queue too, so each of those must be able to dispatch. */
static bool survey_families(VkPhysicalDevice physical, struct survey *survey)
{
    PFN_vkGetPhysicalDeviceQueueFamilyProperties get =
        instance_of(physical)->next.GetPhysicalDeviceQueueFamilyProperties;
    VkQueueFamilyProperties families[MAX_NFAMILIES];
    uint32_t count;
    get(physical, &count, NULL);
    if (count > MAX_NFAMILIES)
        return false;
    get(physical, &count, families);
    for (uint32_t i = 0; i < count; i++) {
        if (families[i].queueFlags & VK_QUEUE_COMPUTE_BIT)
            survey->compute_families |= 1ULL << i;
        else if (families[i].queueFlags & VK_QUEUE_GRAPHICS_BIT)
            return false;
    }
    return survey->compute_families != 0;
}

/* Whether the device can run the shader. */
static bool survey_shader(VkPhysicalDevice physical, const struct list *list, struct survey *survey)
{
    if (survey->version < VK_API_VERSION_1_1 ||
        (survey->version < VK_API_VERSION_1_2 &&
         !is_listed(list, VK_KHR_BUFFER_DEVICE_ADDRESS_EXTENSION_NAME)))
        return false;
    bool has_size_control = survey->version >= VK_API_VERSION_1_3 ||
                            is_listed(list, VK_EXT_SUBGROUP_SIZE_CONTROL_EXTENSION_NAME);

    VkPhysicalDeviceSubgroupSizeControlProperties sizes = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_SIZE_CONTROL_PROPERTIES,
    };
    VkPhysicalDeviceSubgroupProperties subgroup = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_PROPERTIES,
        .pNext = has_size_control ? &sizes : NULL,
    };
    VkPhysicalDeviceDriverProperties driver = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES,
        .pNext = &subgroup,
    };
    VkPhysicalDeviceProperties2 properties = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2,
        .pNext =
            is_listed(list, VK_KHR_DRIVER_PROPERTIES_EXTENSION_NAME) ? (void *)&driver : &subgroup,
    };
    VkPhysicalDeviceSubgroupSizeControlFeatures control = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_SIZE_CONTROL_FEATURES,
    };
    VkPhysicalDeviceBufferDeviceAddressFeatures address = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_BUFFER_DEVICE_ADDRESS_FEATURES,
        .pNext = has_size_control ? &control : NULL,
    };
    VkPhysicalDeviceFeatures2 features = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2,
        .pNext = &address,
    };
    const struct instance *instance = instance_of(physical);
    instance->next.GetPhysicalDeviceProperties2(physical, &properties);
    instance->next.GetPhysicalDeviceFeatures2(physical, &features);

    survey->subgroups = (struct shader_subgroups){
        .size = subgroup.subgroupSize,
        .min_size = has_size_control ? sizes.minSubgroupSize : subgroup.subgroupSize,
        .max_size = has_size_control ? sizes.maxSubgroupSize : subgroup.subgroupSize,
        .can_pin = control.subgroupSizeControl &&
                   (sizes.requiredSubgroupSizeStages & VK_SHADER_STAGE_COMPUTE_BIT),
        .can_require_full = control.computeFullSubgroups,
    };
    /* The commands have no status by which to say that a driver cut the shader's loops short. */
    bool cuts_loops = driver.driverID == VK_DRIVER_ID_MESA_LLVMPIPE &&
                      properties.properties.driverVersion < VK_MAKE_API_VERSION(0, 25, 0, 0);
    return (instance->is_forced || !cuts_loops) && address.bufferDeviceAddress &&
           shader_can_run(&subgroup) && survey_families(physical, survey);
}

static void survey_with(VkPhysicalDevice physical, const struct list *list, struct survey *survey)
{
    const struct instance *instance = instance_of(physical);
    VkPhysicalDeviceProperties properties;
    instance->next.GetPhysicalDeviceProperties(physical, &properties);
    survey->version = min_u64(instance->version, properties.apiVersion);
    survey->takes_usage_2 = survey->version >= VULKAN_1_4;
    for (uint32_t i = 0; i < list->count; i++) {
        survey->from_driver |= extension_named(list->extensions[i].extensionName);
        survey->takes_usage_2 |= usage_2_comes_with(list->extensions[i].extensionName);
    }
    if (survey_shader(physical, list, survey)) {
        if (instance->is_forced)
            survey->from_driver = 0;
        survey->from_layer = (EXTENSION_EXT | EXTENSION_NV) & ~survey->from_driver;
    }
}

VkResult physical_survey(VkPhysicalDevice physical, struct survey *survey)
{
    *survey = (struct survey){0};
    struct scratch scratch = {.host = &instance_of(physical)->host};
    struct list list;
    VkResult result = list_extensions(physical, &scratch, &list);
    if (result == VK_SUCCESS)
        survey_with(physical, &list, survey);
    scratch_release(&scratch);
    return result;
}

/* Under the layer's own name the list is what it serves on this device, where the loader would
 * answer from the manifest. That is how a program can tell whose commands it has. */
static VkResult VKAPI_CALL enumerate_extensions(VkPhysicalDevice physical, const char *layer,
                                                uint32_t *count, VkExtensionProperties *extensions)
{
    const struct instance *instance = instance_of(physical);
    bool is_ours_alone = layer && *layer;
    if (is_ours_alone && strcmp(layer, LAYER_NAME) != 0)
        return instance->next.EnumerateDeviceExtensionProperties(physical, layer, count,
                                                                 extensions);
    struct scratch scratch = {.host = &instance->host};
    struct list list;
    VkResult result = list_extensions(physical, &scratch, &list);
    if (result == VK_SUCCESS) {
        struct survey survey = {0};
        survey_with(physical, &list, &survey);
        if (is_ours_alone)
            list.count = 0;
        for (unsigned i = 0; i < ARRAY_LENGTH(ours); i++)
            if ((survey.from_layer & 1U << i) && !is_listed(&list, ours[i].extensionName))
                list.extensions[list.count++] = ours[i];

        if (extensions && *count < list.count)
            result = VK_INCOMPLETE;
        else
            *count = list.count;
        if (extensions)
            memcpy(extensions, list.extensions, *count * sizeof *extensions);
    }
    scratch_release(&scratch);
    return result;
}

/* A query cannot fail, so when out of memory it gives the driver's answer. */
static struct survey survey_if(bool is_needed, VkPhysicalDevice physical)
{
    struct survey survey = {0};
    if (is_needed)
        physical_survey(physical, &survey);
    return survey;
}

/* A driver skips the structures of extensions that it lacks, so queries go down as they are. */
static void VKAPI_CALL get_features(VkPhysicalDevice physical, VkPhysicalDeviceFeatures2 *features)
{
    instance_of(physical)->next.GetPhysicalDeviceFeatures2(physical, features);
    VkPhysicalDeviceMemoryDecompressionFeaturesNV *decompression =
        (void *)chain_find(features, FEATURES);
    VkPhysicalDeviceConditionalRenderingFeaturesEXT *conditions = (void *)chain_find(
        features, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_CONDITIONAL_RENDERING_FEATURES_EXT);
    if (!survey_if(decompression || conditions, physical).from_layer)
        return;
    if (decompression)
        decompression->memoryDecompression = VK_TRUE;
    /* A secondary command buffer cannot suspend a condition that it inherits, and would lose its
     * decodes without a word. */
    if (conditions)
        conditions->inheritedConditionalRendering = VK_FALSE;
}

static void VKAPI_CALL get_properties(VkPhysicalDevice physical,
                                      VkPhysicalDeviceProperties2 *properties)
{
    instance_of(physical)->next.GetPhysicalDeviceProperties2(physical, properties);
    VkPhysicalDeviceMemoryDecompressionPropertiesNV *decompression =
        (void *)chain_find(properties, PROPERTIES);
    /* Where the driver has one extension, both share what holds for each. */
    if (decompression && survey_if(true, physical).from_layer) {
        decompression->decompressionMethods = VK_MEMORY_DECOMPRESSION_METHOD_GDEFLATE_1_0_BIT_NV;
        decompression->maxDecompressionIndirectCount = MAX_INDIRECT_COUNT;
    }
}

static void VKAPI_CALL get_external_buffer(VkPhysicalDevice physical,
                                           const VkPhysicalDeviceExternalBufferInfo *given,
                                           VkExternalBufferProperties *properties)
{
    const struct instance *instance = instance_of(physical);
    struct survey survey = survey_if(usage_is_chained(given), physical);
    struct scratch scratch = {.host = &instance->host};
    VkPhysicalDeviceExternalBufferInfo info = *given;
    if (survey.from_layer & EXTENSION_EXT)
        usage_translate(&scratch, survey.takes_usage_2, &info, &info.usage);
    instance->next.GetPhysicalDeviceExternalBufferProperties(physical, &info, properties);
    scratch_release(&scratch);
}

const struct hook physical_hooks[] = {
    HOOK(EnumerateDeviceExtensionProperties, enumerate_extensions),
    HOOK(GetPhysicalDeviceExternalBufferProperties, get_external_buffer),
    HOOK(GetPhysicalDeviceFeatures2, get_features),
    HOOK(GetPhysicalDeviceProperties2, get_properties),
    {0},
};
