#include "vulkan/physical.h"

#include "base/bytes.h"
#include "shaders/interface.h"

#define TYPE(name) VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_##name

static const char *const extension_names[VULKAN_NEXTENSIONS] = {
    VK_EXT_MEMORY_DECOMPRESSION_EXTENSION_NAME,  VK_NV_MEMORY_DECOMPRESSION_EXTENSION_NAME,
    VK_KHR_BUFFER_DEVICE_ADDRESS_EXTENSION_NAME, VK_EXT_SUBGROUP_SIZE_CONTROL_EXTENSION_NAME,
    VK_KHR_MAINTENANCE_5_EXTENSION_NAME,         "VK_KHR_extended_flags",
    VK_KHR_DRIVER_PROPERTIES_EXTENSION_NAME,     VK_KHR_PORTABILITY_SUBSET_EXTENSION_NAME,
    VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME,
};

unsigned vulkan_extension_named(const char *name)
{
    for (unsigned i = 0; i < VULKAN_NEXTENSIONS; i++)
        if (strcmp(name, extension_names[i]) == 0)
            return 1U << i;
    return 0;
}

uint32_t vulkan_extension_names(unsigned extensions, const char **names)
{
    uint32_t count = 0;
    for (unsigned i = 0; i < VULKAN_NEXTENSIONS; i++)
        if (extensions >> i & 1)
            names[count++] = extension_names[i];
    return count;
}

#define IN_CORE(minor, field)                                                                      \
    TYPE(VULKAN_1_##minor##_FEATURES), sizeof(VkPhysicalDeviceVulkan1##minor##Features),           \
        offsetof(VkPhysicalDeviceVulkan1##minor##Features, field)

const struct vulkan_feature vulkan_features[VULKAN_NFEATURES] = {
    {"bufferDeviceAddress", TYPE(BUFFER_DEVICE_ADDRESS_FEATURES),
     sizeof(VkPhysicalDeviceBufferDeviceAddressFeatures), 0, IN_CORE(2, bufferDeviceAddress)},
    {"subgroupSizeControl", TYPE(SUBGROUP_SIZE_CONTROL_FEATURES),
     sizeof(VkPhysicalDeviceSubgroupSizeControlFeatures), 0, IN_CORE(3, subgroupSizeControl)},
    {"computeFullSubgroups", TYPE(SUBGROUP_SIZE_CONTROL_FEATURES),
     sizeof(VkPhysicalDeviceSubgroupSizeControlFeatures), 1, IN_CORE(3, computeFullSubgroups)},
    {"memoryDecompression", TYPE(MEMORY_DECOMPRESSION_FEATURES_NV),
     sizeof(VkPhysicalDeviceMemoryDecompressionFeaturesNV), .index = 0},
    {"synchronization2", TYPE(SYNCHRONIZATION_2_FEATURES),
     sizeof(VkPhysicalDeviceSynchronization2Features), 0, IN_CORE(3, synchronization2)},
    {"maintenance5", TYPE(MAINTENANCE_5_FEATURES_KHR),
     sizeof(VkPhysicalDeviceMaintenance5FeaturesKHR), .index = 0},
    {"timelineSemaphore", TYPE(TIMELINE_SEMAPHORE_FEATURES),
     sizeof(VkPhysicalDeviceTimelineSemaphoreFeatures), 0, IN_CORE(2, timelineSemaphore)},
};

/* Features that share a structure are neighbours, and it is in the room of the first. */
static struct vulkan_feature_structure *structure_of(struct vulkan_feature_structure *room,
                                                     unsigned i)
{
    return &room[i - vulkan_features[i].index];
}

void *vulkan_chain_features(unsigned features, VkBool32 value,
                            struct vulkan_feature_structure room[VULKAN_NFEATURES])
{
    void *chain = NULL;
    memset(room, 0, VULKAN_NFEATURES * sizeof *room);
    for (unsigned i = 0; i < VULKAN_NFEATURES; i++) {
        struct vulkan_feature_structure *structure = structure_of(room, i);
        if (!(features >> i & 1))
            continue;
        if (structure != chain)
            *structure = (struct vulkan_feature_structure){vulkan_features[i].type, .next = chain};
        structure->flags[vulkan_features[i].index] = value;
        chain = structure;
    }
    return chain;
}

bool vulkan_list_extensions(struct vulkan_extension_list *list,
                            const struct vulkan_instance *instance, VkPhysicalDevice handle,
                            const char *layer, struct error *error)
{
    const char *action = "list a device's extensions";
    PFN_vkEnumerateDeviceExtensionProperties enumerate =
        instance->vk.EnumerateDeviceExtensionProperties;
    *list = (struct vulkan_extension_list){0};
    if (!vulkan_check(enumerate(handle, layer, &list->count, NULL), action, error))
        return false;
    list->at =
        vulkan_allocate(&instance->host, (list->count + VULKAN_NEXTENSIONS) * sizeof *list->at);
    if (!list->at)
        return error_no_memory(error);
    if (!vulkan_check(enumerate(handle, layer, &list->count, list->at), action, error))
        return false;
    for (uint32_t i = 0; i < list->count; i++)
        list->known |= vulkan_extension_named(list->at[i].extensionName);
    return true;
}

static bool has_either(const struct vulkan_physical *physical, uint32_t version, unsigned extension)
{
    return physical->version >= version || (physical->extensions & extension);
}

static void survey_families(struct vulkan_physical *physical,
                            const struct vulkan_instance *instance)
{
    /* Asked first, because SwiftShader fills whatever room it is given. */
    instance->vk.GetPhysicalDeviceQueueFamilyProperties(physical->handle, &physical->nfamilies,
                                                        NULL);
    physical->nfamilies = min_u64(physical->nfamilies, VULKAN_MAX_NFAMILIES);
    instance->vk.GetPhysicalDeviceQueueFamilyProperties(physical->handle, &physical->nfamilies,
                                                        physical->families);
    for (uint32_t i = 0; i < physical->nfamilies; i++) {
        VkQueueFlags flags = physical->families[i].queueFlags;
        if (flags & VK_QUEUE_COMPUTE_BIT)
            physical->compute_families |= 1ULL << i;
        else if ((flags & ~(VK_QUEUE_SPARSE_BINDING_BIT | VK_QUEUE_PROTECTED_BIT)) ==
                 VK_QUEUE_TRANSFER_BIT)
            physical->transfer_families |= 1ULL << i;
    }
}

static void survey_features(struct vulkan_physical *physical,
                            const struct vulkan_instance *instance)
{
    unsigned known = 0;
    if (has_either(physical, VK_API_VERSION_1_2, EXTENSION_ADDRESS))
        known |= FEATURE_ADDRESS;
    if (has_either(physical, VK_API_VERSION_1_3, EXTENSION_SIZE_CONTROL))
        known |= FEATURE_SIZE_CONTROL | FEATURE_FULL_SUBGROUPS;
    if (physical->extensions & (EXTENSION_EXT | EXTENSION_NV))
        known |= FEATURE_DECOMPRESSION;
    if (physical->version >= VK_API_VERSION_1_3)
        known |= FEATURE_SYNCHRONIZATION_2;
    if (physical->extensions & EXTENSION_MAINTENANCE_5)
        known |= FEATURE_MAINTENANCE_5;
    if (has_either(physical, VK_API_VERSION_1_2, EXTENSION_TIMELINE))
        known |= FEATURE_TIMELINE;

    struct vulkan_feature_structure room[VULKAN_NFEATURES];
    VkPhysicalDeviceFeatures2 head = {TYPE(FEATURES_2),
                                      .pNext = vulkan_chain_features(known, VK_FALSE, room)};
    instance->vk.GetPhysicalDeviceFeatures2(physical->handle, &head);
    for (unsigned i = 0; i < VULKAN_NFEATURES; i++)
        if (structure_of(room, i)->flags[vulkan_features[i].index])
            physical->features |= 1U << i;
}

static void ask_if(bool is_known, void *head, void *structure, VkStructureType type)
{
    memcpy(structure, &type, sizeof type);
    if (is_known)
        vulkan_chain(head, structure);
}

static void survey_properties(struct vulkan_physical *physical,
                              const struct vulkan_instance *instance)
{
    VkPhysicalDeviceProperties2 head = {.sType = TYPE(PROPERTIES_2)};
    VkPhysicalDeviceSubgroupProperties subgroup = {0};
    VkPhysicalDeviceSubgroupSizeControlProperties sizes = {0};
    VkPhysicalDeviceMaintenance3Properties allocation = {0};
    VkPhysicalDeviceMaintenance4Properties buffer = {0};
    bool has_sizes = has_either(physical, VK_API_VERSION_1_3, EXTENSION_SIZE_CONTROL);
    ask_if(true, &head, &subgroup, TYPE(SUBGROUP_PROPERTIES));
    ask_if(has_sizes, &head, &sizes, TYPE(SUBGROUP_SIZE_CONTROL_PROPERTIES));
    ask_if(true, &head, &allocation, TYPE(MAINTENANCE_3_PROPERTIES));
    ask_if(physical->version >= VK_API_VERSION_1_3, &head, &buffer, TYPE(MAINTENANCE_4_PROPERTIES));
    ask_if(has_either(physical, VK_API_VERSION_1_2, EXTENSION_DRIVER), &head, &physical->driver,
           TYPE(DRIVER_PROPERTIES));
    ask_if(physical->extensions & (EXTENSION_EXT | EXTENSION_NV), &head, &physical->decompression,
           TYPE(MEMORY_DECOMPRESSION_PROPERTIES_NV));
    instance->vk.GetPhysicalDeviceProperties2(physical->handle, &head);
    physical->driver.pNext = physical->decompression.pNext = NULL;

    VkSubgroupFeatureFlags operations =
        VK_SUBGROUP_FEATURE_BASIC_BIT | VK_SUBGROUP_FEATURE_BALLOT_BIT |
        VK_SUBGROUP_FEATURE_SHUFFLE_BIT | VK_SUBGROUP_FEATURE_ARITHMETIC_BIT;
    physical->subgroups = (struct vulkan_subgroups){
        .size = subgroup.subgroupSize,
        .min_size = has_sizes ? sizes.minSubgroupSize : subgroup.subgroupSize,
        .max_size = has_sizes ? sizes.maxSubgroupSize : subgroup.subgroupSize,
        .can_pin = (physical->features & FEATURE_SIZE_CONTROL) &&
                   (sizes.requiredSubgroupSizeStages & VK_SHADER_STAGE_COMPUTE_BIT),
        .can_require_full = physical->features & FEATURE_FULL_SUBGROUPS,
        .has_operations = (subgroup.supportedStages & VK_SHADER_STAGE_COMPUTE_BIT) &&
                          (subgroup.supportedOperations & operations) == operations,
    };
    physical->max_buffer_nbytes = min_u64(physical->properties.limits.maxStorageBufferRange,
                                          allocation.maxMemoryAllocationSize);
    if (buffer.maxBufferSize)
        physical->max_buffer_nbytes = min_u64(physical->max_buffer_nbytes, buffer.maxBufferSize);
}

bool vulkan_survey(struct vulkan_physical *physical, const struct vulkan_instance *instance,
                   VkPhysicalDevice handle, struct error *error)
{
    *physical = (struct vulkan_physical){.handle = handle};
    struct vulkan_extension_list list;
    bool ok = vulkan_list_extensions(&list, instance, handle, NULL, error);
    vulkan_free(&instance->host, list.at);
    if (!ok)
        return false;
    physical->extensions = list.known;
    instance->vk.GetPhysicalDeviceProperties(handle, &physical->properties);
    instance->vk.GetPhysicalDeviceMemoryProperties(handle, &physical->memory);
    physical->version = min_u64(instance->version, physical->properties.apiVersion);
    survey_families(physical, instance);
    if (physical->version >= VK_API_VERSION_1_1) {
        survey_features(physical, instance);
        survey_properties(physical, instance);
    }
    return true;
}

static struct vulkan_needs needs_of_shader(const struct vulkan_physical *physical, bool is_bound)
{
    struct vulkan_needs needs = {0};
    if (physical->subgroups.can_pin)
        needs.features |= FEATURE_SIZE_CONTROL;
    if (physical->subgroups.can_require_full)
        needs.features |= FEATURE_FULL_SUBGROUPS;
    if (needs.features && physical->version < VK_API_VERSION_1_3)
        needs.extensions |= EXTENSION_SIZE_CONTROL;
    if (!is_bound)
        needs.features |= FEATURE_ADDRESS;
    if (!is_bound && physical->version < VK_API_VERSION_1_2)
        needs.extensions |= EXTENSION_ADDRESS;
    return needs;
}

static struct vulkan_needs needs_of_nv(const struct vulkan_physical *physical)
{
    /* The extension is written to depend on that of addresses, even where it is part of the core.
     */
    return (struct vulkan_needs){
        .extensions = EXTENSION_NV | (physical->extensions & EXTENSION_ADDRESS),
        .features = FEATURE_DECOMPRESSION | FEATURE_ADDRESS,
    };
}

/* Its usage, stage and access bits are all past bit 31. */
static struct vulkan_needs needs_of_ext(const struct vulkan_physical *physical)
{
    struct vulkan_needs needs = {
        .extensions = EXTENSION_EXT | EXTENSION_ADDRESS,
        .features = FEATURE_DECOMPRESSION | FEATURE_ADDRESS | FEATURE_SYNCHRONIZATION_2,
    };
    if (!physical->ignores_usage_bit || (physical->features & FEATURE_MAINTENANCE_5)) {
        needs.extensions |= EXTENSION_MAINTENANCE_5;
        needs.features |= FEATURE_MAINTENANCE_5;
        needs.usage = VK_BUFFER_USAGE_2_MEMORY_DECOMPRESSION_BIT_EXT;
    }
    return needs;
}

struct vulkan_needs vulkan_needs(const struct vulkan_physical *physical, struct vulkan_mode mode)
{
    struct vulkan_needs needs = mode.method == GPU_EXT  ? needs_of_ext(physical)
                                : mode.method == GPU_NV ? needs_of_nv(physical)
                                                        : needs_of_shader(physical, mode.is_bound);
    if (mode.has_timeline)
        needs.features |= FEATURE_TIMELINE;
    if (mode.has_timeline && physical->version < VK_API_VERSION_1_2)
        needs.extensions |= EXTENSION_TIMELINE;
    needs.extensions |= physical->extensions & EXTENSION_PORTABILITY;
    needs.usage |= VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT |
                   VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT;
    if (!mode.is_bound)
        needs.usage |= VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
    return needs;
}

#define lacks(error, ...) error_set_kind(error, ERROR_UNSUPPORTED, "the device lacks " __VA_ARGS__)

bool vulkan_is_fit(const struct vulkan_physical *physical, struct vulkan_mode mode,
                   struct error *error)
{
    static const unsigned minor_versions[] = {[GPU_EXT] = 3, [GPU_NV] = 2, [GPU_COMPUTE] = 1};
    struct vulkan_needs needs = vulkan_needs(physical, mode);
    const char *missing[VULKAN_NEXTENSIONS];
    if (!physical->compute_families)
        return lacks(error, "a compute queue");
    if (vulkan_extension_names(needs.extensions & ~physical->extensions, missing))
        return lacks(error, "%s", missing[0]);
    if (physical->version < VK_MAKE_API_VERSION(0, 1, minor_versions[mode.method], 0))
        return lacks(error, "Vulkan 1.%u", minor_versions[mode.method]);
    for (unsigned i = 0; i < VULKAN_NFEATURES; i++)
        if ((needs.features & ~physical->features) >> i & 1)
            return lacks(error, "the %s feature", vulkan_features[i].name);
    if (mode.method != GPU_COMPUTE)
        return (physical->decompression.decompressionMethods & VULKAN_GDEFLATE) ||
               lacks(error, "the GDeflate 1.0 decompression method");
    if (physical->subgroups.size < SHADER_MIN_WIDTH)
        return lacks(error, "subgroups of %d or more", SHADER_MIN_WIDTH);
    return physical->subgroups.has_operations ||
           lacks(error, "subgroup ballot, shuffle or arithmetic in compute shaders");
}

/* lavapipe 22.3 does, and reports its version as 0.0.1. lavapipe 26.2 does not. For those between,
 * vulkan_decoder_runs_long_loops has the last word. */
bool vulkan_is_known_to_cut_loops(const struct vulkan_physical *physical)
{
    return physical->driver.driverID == VK_DRIVER_ID_MESA_LLVMPIPE &&
           physical->properties.driverVersion < VK_MAKE_API_VERSION(0, 25, 0, 0);
}

uint32_t vulkan_max_width(const struct vulkan_subgroups *subgroups)
{
    return min_u64(SHADER_MAX_WIDTH, subgroups->can_pin ? subgroups->max_size : subgroups->size);
}

uint32_t vulkan_subgroup_size_for(const struct vulkan_subgroups *subgroups, uint32_t width)
{
    return subgroups->can_pin ? max_u64(width, subgroups->min_size) : subgroups->size;
}

/* Given a choice, the least from 16 up: Intel's GPUs prefer 16, and at 64 half the invocations have
 * no lane. */
uint32_t vulkan_default_width(const struct vulkan_subgroups *subgroups)
{
    return min_u64(vulkan_max_width(subgroups), vulkan_subgroup_size_for(subgroups, 16));
}
