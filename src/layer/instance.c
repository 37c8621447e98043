/* An instance and its one setting; what the layer offers on each of its physical devices, and the
 * queries that must say so. */
#include <stdlib.h>
#include <string.h>
#include <vulkan/vk_layer.h>

#include "base/bytes.h"
#include "layer/layer.h"

#define FEATURES VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_DECOMPRESSION_FEATURES_NV
#define PROPERTIES VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_DECOMPRESSION_PROPERTIES_NV

/* The user's variable overrides the application's VK_EXT_layer_settings. */
static bool is_forced(const VkInstanceCreateInfo *info)
{
    const char *variable = getenv("GDTOOL_LAYER_FORCE");
    if (variable && *variable)
        return strcmp(variable, "0") != 0 && strcmp(variable, "false") != 0;

    for (const struct chained_array *settings = chain_find(info, TYPE_LAYER_SETTINGS); settings;
         settings = chain_find(settings, TYPE_LAYER_SETTINGS)) {
        const struct layer_setting *setting = settings->elements;
        for (uint32_t i = 0; i < settings->count; i++, setting++)
            if (strcmp(setting->layer, OUR_LAYER) == 0 &&
                strcmp(setting->name, "force_enable") == 0 && setting->type == SETTING_IS_BOOL32 &&
                setting->nvalues > 0)
                return *(const VkBool32 *)setting->values;
    }
    return false;
}

/* Each layer takes its link off the list, which is the loader's own. */
static PFN_vkGetInstanceProcAddr take_link(const VkInstanceCreateInfo *info)
{
    VkLayerInstanceCreateInfo *loader = (void *)info;
    do
        loader = (void *)chain_find(loader, VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO);
    while (loader->function != VK_LAYER_LINK_INFO);
    const VkLayerInstanceLink *link = loader->u.pLayerInfo;
    loader->u.pLayerInfo = link->pNext;
    return link->pfnNextGetInstanceProcAddr;
}

VkResult VKAPI_CALL instance_create(const VkInstanceCreateInfo *given,
                                    const VkAllocationCallbacks *allocator, VkInstance *handle)
{
    struct vulkan_host host = vulkan_host_of(allocator);
    struct instance *instance = vulkan_allocate(&host, sizeof *instance);
    if (!instance)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    /* The shader needs Vulkan 1.1, which takes nothing from an application of 1.0. */
    VkApplicationInfo application = {.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO};
    if (given->pApplicationInfo)
        application = *given->pApplicationInfo;
    if (application.apiVersion < VK_API_VERSION_1_1)
        application.apiVersion = VK_API_VERSION_1_1;
    VkInstanceCreateInfo info = *given;
    info.pApplicationInfo = &application;

    PFN_vkGetInstanceProcAddr find = take_link(given);
    VkResult result =
        ((PFN_vkCreateInstance)find(VK_NULL_HANDLE, "vkCreateInstance"))(&info, allocator, handle);
    if (result != VK_SUCCESS) {
        vulkan_free(&host, instance);
        return result;
    }

    *instance = (struct instance){
        .core = vulkan_instance_of(*handle, application.apiVersion, find, host),
        .is_forced = is_forced(given),
        .next.GetInstanceProcAddr = find,
    };
#define LOAD(name) instance->next.name = (PFN_vk##name)find(*handle, "vk" #name)
    LOAD(DestroyInstance);
    LOAD(GetPhysicalDeviceExternalBufferProperties);
    registry_add(&instance->entry, dispatch_key(*handle));
    return VK_SUCCESS;
}

static void VKAPI_CALL destroy_instance(VkInstance handle, const VkAllocationCallbacks *allocator)
{
    if (!handle)
        return;
    struct instance *instance = instance_of(handle);
    struct vulkan_host host = instance->core.host;
    registry_remove(&instance->entry);
    instance->next.DestroyInstance(handle, allocator);
    vulkan_free(&host, instance);
}

/* The commands are valid on a graphics queue too, so each of those must be able to dispatch. */
static bool all_queues_dispatch(const struct vulkan_physical *physical)
{
    for (uint32_t i = 0; i < physical->nfamilies; i++)
        if ((physical->families[i].queueFlags & VK_QUEUE_GRAPHICS_BIT) &&
            !(physical->compute_families >> i & 1))
            return false;
    return physical->nfamilies < VULKAN_MAX_NFAMILIES;
}

bool offer_on(VkPhysicalDevice physical, struct offer *offer, struct error *error)
{
    const struct instance *instance = instance_of(physical);
    *offer = (struct offer){0};
    if (!vulkan_survey(&offer->physical, &instance->core, physical, error))
        return false;
    offer->from_driver = offer->physical.extensions & BOTH_EXTENSIONS;
    struct error lack;
    if (!vulkan_is_fit(&offer->physical, LAYER_MODE, &lack) ||
        !all_queues_dispatch(&offer->physical))
        return true;
    /* The commands have no status by which to say that a driver cut the shader's loops short. */
    if (instance->is_forced)
        offer->from_driver = 0;
    if (instance->is_forced || !vulkan_is_known_to_cut_loops(&offer->physical))
        offer->from_layer = BOTH_EXTENSIONS & ~offer->from_driver;
    return true;
}

static void add_ours(struct vulkan_extension_list *list, unsigned extensions)
{
    static const VkExtensionProperties ours[] = {
        {VK_EXT_MEMORY_DECOMPRESSION_EXTENSION_NAME, 1},
        {VK_NV_MEMORY_DECOMPRESSION_EXTENSION_NAME, 1},
    };
    for (size_t i = 0; i < ARRAY_LENGTH(ours); i++)
        if (vulkan_extension_named(ours[i].extensionName) & extensions & ~list->known)
            list->at[list->count++] = ours[i];
}

/* Under the layer's own name the list is what it serves on this device, where the loader would
 * answer from the manifest. That is how a program can tell whose commands it has. */
static VkResult VKAPI_CALL enumerate_extensions(VkPhysicalDevice physical, const char *layer,
                                                uint32_t *count, VkExtensionProperties *extensions)
{
    const struct instance *instance = instance_of(physical);
    bool is_ours_alone = layer && *layer;
    if (is_ours_alone && strcmp(layer, OUR_LAYER) != 0)
        return instance->core.vk.EnumerateDeviceExtensionProperties(physical, layer, count,
                                                                    extensions);
    struct vulkan_extension_list list;
    struct offer offer;
    struct error error;
    VkResult result = VK_SUCCESS;
    if (vulkan_list_extensions(&list, &instance->core, physical, NULL, &error) &&
        offer_on(physical, &offer, &error)) {
        if (is_ours_alone)
            list = (struct vulkan_extension_list){.at = list.at};
        add_ours(&list, offer.from_layer);
        if (extensions && *count < list.count)
            result = VK_INCOMPLETE;
        else
            *count = list.count;
        if (extensions)
            memcpy(extensions, list.at, *count * sizeof *extensions);
    } else {
        result = result_of(&error);
    }
    vulkan_free(&instance->core.host, list.at);
    return result;
}

/* A query cannot fail, so when out of memory it gives the driver's answer. */
static struct offer offer_if(bool is_needed, VkPhysicalDevice physical)
{
    struct offer offer = {0};
    struct error ignored;
    if (is_needed)
        offer_on(physical, &offer, &ignored);
    return offer;
}

/* A driver skips the structures of extensions that it lacks, so queries go down as they are. */
static void VKAPI_CALL get_features(VkPhysicalDevice physical, VkPhysicalDeviceFeatures2 *features)
{
    instance_of(physical)->core.vk.GetPhysicalDeviceFeatures2(physical, features);
    VkPhysicalDeviceMemoryDecompressionFeaturesNV *decompression =
        (void *)chain_find(features, FEATURES);
    VkPhysicalDeviceConditionalRenderingFeaturesEXT *conditions = (void *)chain_find(
        features, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_CONDITIONAL_RENDERING_FEATURES_EXT);
    if (!offer_if(decompression || conditions, physical).from_layer)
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
    instance_of(physical)->core.vk.GetPhysicalDeviceProperties2(physical, properties);
    VkPhysicalDeviceMemoryDecompressionPropertiesNV *decompression =
        (void *)chain_find(properties, PROPERTIES);
    /* Where the driver has one extension, both share what holds for each. */
    if (decompression && offer_if(true, physical).from_layer) {
        decompression->decompressionMethods = VULKAN_GDEFLATE;
        decompression->maxDecompressionIndirectCount = MAX_INDIRECT_COUNT;
    }
}

static void VKAPI_CALL get_external_buffer(VkPhysicalDevice physical,
                                           const VkPhysicalDeviceExternalBufferInfo *given,
                                           VkExternalBufferProperties *properties)
{
    const struct instance *instance = instance_of(physical);
    struct offer offer = offer_if(chain_find(given, TYPE_USAGE_2), physical);
    struct scratch scratch = {.host = &instance->core.host};
    VkPhysicalDeviceExternalBufferInfo info = *given;
    if (offer.from_layer & EXTENSION_EXT)
        usage_translate(&scratch,
                        usage_2_is_known(offer.physical.version, offer.physical.extensions), &info,
                        &info.usage);
    instance->next.GetPhysicalDeviceExternalBufferProperties(physical, &info, properties);
    scratch_release(&scratch);
}

const struct hook instance_hooks[] = {
    HOOK(DestroyInstance, destroy_instance),
    HOOK(EnumerateDeviceExtensionProperties, enumerate_extensions),
    HOOK(GetPhysicalDeviceExternalBufferProperties, get_external_buffer),
    HOOK(GetPhysicalDeviceFeatures2, get_features),
    HOOK(GetPhysicalDeviceProperties2, get_properties),
    {0},
};
