#include "layer/device.h"

#include <string.h>

#include "layer/chain.h"
#include "layer/recorder.h"
#include "layer/usage.h"

enum {
    MAX_NADDED_EXTENSIONS = 2,
};

/* What goes down to the driver, in place of the application's VkDeviceCreateInfo. */
struct request {
    VkDeviceCreateInfo info;
    const char **extensions;
    struct scratch scratch;
};

static VkLayerDeviceCreateInfo *find_loader_info(const VkDeviceCreateInfo *info,
                                                 VkLayerFunction function)
{
    VkLayerDeviceCreateInfo *loader = (void *)info;
    do
        loader = (void *)chain_find(loader, VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO);
    while (loader->function != function);
    return loader;
}

static void add_extension(struct request *request, const char *name)
{
    for (uint32_t i = 0; i < request->info.enabledExtensionCount; i++)
        if (strcmp(request->extensions[i], name) == 0)
            return;
    request->extensions[request->info.enabledExtensionCount++] = name;
}

/* The application's structure of this type, or else a new one, to change. */
static void *edit_or_add(struct request *request, VkStructureType type, size_t nbytes)
{
    if (chain_find(&request->info, type))
        return chain_edit(&request->scratch, &request->info, type, nbytes);
    void *structure = scratch_allocate(&request->scratch, nbytes);
    if (structure) {
        memcpy(structure, &type, sizeof type);
        chain_insert(&request->info, structure);
    }
    return structure;
}

/* A chain may not hold both a version's features and those of an extension that it took in. */

static void enable_addresses(struct request *request, const struct survey *survey)
{
    if (survey->version < VK_API_VERSION_1_2)
        add_extension(request, VK_KHR_BUFFER_DEVICE_ADDRESS_EXTENSION_NAME);
    VkPhysicalDeviceVulkan12Features *core =
        chain_edit(&request->scratch, &request->info,
                   VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES, sizeof *core);
    if (core) {
        core->bufferDeviceAddress = VK_TRUE;
        return;
    }
    VkPhysicalDeviceBufferDeviceAddressFeatures *own = edit_or_add(
        request, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_BUFFER_DEVICE_ADDRESS_FEATURES, sizeof *own);
    if (own)
        own->bufferDeviceAddress = VK_TRUE;
}

static void enable_size_control(struct request *request, const struct survey *survey)
{
    const struct shader_subgroups *subgroups = &survey->subgroups;
    if (!subgroups->can_pin && !subgroups->can_require_full)
        return;
    if (survey->version < VK_API_VERSION_1_3)
        add_extension(request, VK_EXT_SUBGROUP_SIZE_CONTROL_EXTENSION_NAME);
    VkPhysicalDeviceVulkan13Features *core =
        chain_edit(&request->scratch, &request->info,
                   VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES, sizeof *core);
    if (core) {
        core->subgroupSizeControl |= subgroups->can_pin;
        core->computeFullSubgroups |= subgroups->can_require_full;
        return;
    }
    VkPhysicalDeviceSubgroupSizeControlFeatures *own = edit_or_add(
        request, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_SIZE_CONTROL_FEATURES, sizeof *own);
    if (own) {
        own->subgroupSizeControl |= subgroups->can_pin;
        own->computeFullSubgroups |= subgroups->can_require_full;
    }
}

/* Takes out what the layer serves, and switches on what its shader needs. */
static VkResult write_request(struct request *request, struct device *device,
                              const VkDeviceCreateInfo *given)
{
    const struct survey *survey = &device->survey;
    request->extensions =
        scratch_allocate(&request->scratch, (given->enabledExtensionCount + MAX_NADDED_EXTENSIONS) *
                                                sizeof *request->extensions);
    if (!request->extensions)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    request->info.ppEnabledExtensionNames = request->extensions;
    request->info.enabledExtensionCount = 0;

    unsigned enabled = 0;
    device->takes_usage_2 = survey->version >= VULKAN_1_4;
    for (uint32_t i = 0; i < given->enabledExtensionCount; i++) {
        const char *name = given->ppEnabledExtensionNames[i];
        enabled |= extension_named(name);
        device->takes_usage_2 |= usage_2_comes_with(name);
        if (!(extension_named(name) & survey->from_layer))
            request->extensions[request->info.enabledExtensionCount++] = name;
    }
    /* The loader lets through whatever our manifest lists. */
    if (enabled & ~(survey->from_layer | survey->from_driver))
        return VK_ERROR_EXTENSION_NOT_PRESENT;

    if (survey->from_layer && !(enabled & survey->from_driver))
        chain_remove(&request->scratch, &request->info,
                     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_DECOMPRESSION_FEATURES_NV);
    device->served = enabled & survey->from_layer;
    if (device->served) {
        enable_addresses(request, survey);
        enable_size_control(request, survey);
    }
    return request->scratch.has_failed ? VK_ERROR_OUT_OF_HOST_MEMORY : VK_SUCCESS;
}

/* The extension's name comes first, since some drivers also give out the core name of a version
 * that the application has not asked for. */
static PFN_vkVoidFunction find_next(const struct device *device, const char *name, const char *khr)
{
    PFN_vkVoidFunction function = device->next.GetDeviceProcAddr(device->handle, khr);
    return function ? function : device->next.GetDeviceProcAddr(device->handle, name);
}

static void load_next(struct device *device)
{
#define LOAD_AS(name, type)                                                                        \
    device->next.name = (type)find_next(device, "vk" #name, "vk" #name "KHR");
#define LOAD(name) LOAD_AS(name, PFN_vk##name)
    DEVICE_FUNCTIONS(LOAD)
    NEWER_DEVICE_FUNCTIONS(LOAD_AS)
}

static VkResult create_below(struct device *device, VkPhysicalDevice physical,
                             const VkDeviceCreateInfo *given,
                             const VkAllocationCallbacks *allocator, VkDevice *handle)
{
    /* Each layer takes its link off the list, which is the loader's own. */
    VkLayerDeviceCreateInfo *loader = find_loader_info(given, VK_LAYER_LINK_INFO);
    const VkLayerDeviceLink *link = loader->u.pLayerInfo;
    loader->u.pLayerInfo = link->pNext;
    device->next.GetDeviceProcAddr = link->pfnNextGetDeviceProcAddr;
    device->adopt = find_loader_info(given, VK_LOADER_DATA_CALLBACK)->u.pfnSetDeviceLoaderData;
    PFN_vkCreateDevice create = (PFN_vkCreateDevice)link->pfnNextGetInstanceProcAddr(
        instance_of(physical)->handle, "vkCreateDevice");

    struct request request = {.info = *given, .scratch.host = &device->host};
    VkResult result = physical_survey(physical, &device->survey);
    if (result == VK_SUCCESS)
        result = write_request(&request, device, given);
    if (result == VK_SUCCESS)
        result = create(physical, &request.info, allocator, handle);
    scratch_release(&request.scratch);
    return result;
}

static void VKAPI_CALL destroy_device(VkDevice handle, const VkAllocationCallbacks *allocator)
{
    if (!handle)
        return;
    struct device *device = device_of(handle);
    struct host host = device->host;
    if (device->served) {
        recorder_forget_pools(device);
        tables_release(device);
        pipelines_release(device);
    }
    registry_remove(&device->entry);
    device->next.DestroyDevice(handle, allocator);
    host_free(&host, device);
}

VkResult VKAPI_CALL device_create(VkPhysicalDevice physical, const VkDeviceCreateInfo *given,
                                  const VkAllocationCallbacks *allocator, VkDevice *handle)
{
    const struct instance *instance = instance_of(physical);
    struct host host = allocator ? (struct host){*allocator} : instance->host;
    struct device *device = host_allocate(&host, sizeof *device);
    if (!device)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    const struct descriptor_heap_features *heaps = chain_find(given, TYPE_DESCRIPTOR_HEAP_FEATURES);
    *device = (struct device){
        .host = host,
        .has_heaps = heaps && heaps->has_heaps,
        .tables.lock = LOCK_INITIALIZER,
    };
    VkResult result = create_below(device, physical, given, allocator, handle);
    if (result != VK_SUCCESS) {
        host_free(&host, device);
        return result;
    }

    device->handle = *handle;
    load_next(device);
    instance->next.GetPhysicalDeviceMemoryProperties(physical, &device->memory);
    registry_add(&device->entry, dispatch_key(*handle));
    if (device->served && (result = pipelines_init(device, given)) != VK_SUCCESS)
        destroy_device(*handle, allocator);
    return result;
}

const struct hook device_hooks[] = {
    HOOK(DestroyDevice, destroy_device),
    {0},
};
