/* The layer's place in the loader's chain: the instance, the device, and the look-up of commands.
 */
#include "vulkan/layer/layer.h"

#include <stdlib.h>
#include <string.h>

#include "base/bytes.h"
#include "vulkan/layer/switches.h"

struct layer layer = {.lock = PTHREAD_MUTEX_INITIALIZER};

int layer_lock(void)
{
    return pthread_mutex_lock(&layer.lock);
}

void layer_unlock(int *held) /* NOLINT(readability-non-const-parameter): a clean-up's type */
{
    (void)held;
    pthread_mutex_unlock(&layer.lock);
}

void *layer_allocate(size_t nbytes)
{
    void *bytes = calloc(1, nbytes);
    REQUIRE(bytes, "the layer must have memory");
    return bytes;
}

struct device *device_of(const void *dispatchable)
{
    /* The loader starts each of these objects with a pointer to its device's dispatch table. */
    struct device *device = layer.devices;
    while (!device->handle || memcmp(device->handle, dispatchable, sizeof(void *)) != 0)
        REQUIRE(++device < layer.devices + LAYER_MAX_NDEVICES, "a device must be valid");
    return device;
}

PFN_vkVoidFunction layer_next(const char *command)
{
    PFN_vkVoidFunction function = NULL;
    for (size_t i = 0; !function && i < LAYER_MAX_NDEVICES; i++)
        if (layer.devices[i].handle)
            function = layer.device_lookup(layer.devices[i].handle, command);
    return function;
}

struct detached chain_detach(const void *head, VkStructureType type)
{
    VkBaseOutStructure *previous = (VkBaseOutStructure *)head;
    while (previous->pNext && previous->pNext->sType != type)
        previous = previous->pNext;
    VkBaseOutStructure *found = previous->pNext;
    if (found)
        previous->pNext = found->pNext;
    return (struct detached){previous, found};
}

void chain_restore(struct detached detached)
{
    if (detached.structure)
        detached.previous->pNext = detached.structure;
}

static const void *chain_find(const void *head, VkStructureType type)
{
    const VkBaseInStructure *structure = ((const VkBaseInStructure *)head)->pNext;
    while (structure && structure->sType != type)
        structure = structure->pNext;
    return structure;
}

/* The loader's structures for an instance and for a device begin alike. */
static void *find_link(const void *info, VkStructureType type)
{
    const VkLayerDeviceCreateInfo *link = chain_find(info, type);
    while (link->function != VK_LAYER_LINK_INFO)
        link = chain_find(link, type);
    return (void *)link;
}

static VkResult create_instance(const VkInstanceCreateInfo *info,
                                const VkAllocationCallbacks *allocator, VkInstance *instance)
{
    VkLayerInstanceCreateInfo *link =
        find_link(info, VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO);
    layer.instance_lookup = link->u.pLayerInfo->pfnNextGetInstanceProcAddr;
    link->u.pLayerInfo = link->u.pLayerInfo->pNext;
    if (MUST_FAIL(vkCreateInstance))
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    trace("vkCreateInstance");

#define LOOK_UP(instance, command) ((PFN_##command)layer.instance_lookup(instance, #command))
    VkResult result = LOOK_UP(NULL, vkCreateInstance)(info, allocator, instance);
    if (result != VK_SUCCESS)
        return result;
    layer.create_device = LOOK_UP(*instance, vkCreateDevice);
    layer.list_devices = LOOK_UP(*instance, vkEnumeratePhysicalDevices);
    layer.list_extensions = LOOK_UP(*instance, vkEnumerateDeviceExtensionProperties);
    layer.get_properties = LOOK_UP(*instance, vkGetPhysicalDeviceProperties);
    layer.get_properties2 = LOOK_UP(*instance, vkGetPhysicalDeviceProperties2);
    layer.get_features2 = LOOK_UP(*instance, vkGetPhysicalDeviceFeatures2);
    layer.get_families = LOOK_UP(*instance, vkGetPhysicalDeviceQueueFamilyProperties);
    return VK_SUCCESS;
}

/* Notes the extensions that the layer provides, and lists the rest in `others`. */
static uint32_t take_extensions(const VkDeviceCreateInfo *info, struct enabled *enabled,
                                const char **others)
{
    uint32_t nothers = 0;
    bool has_address = false, has_subset = false;
    for (uint32_t i = 0; i < info->enabledExtensionCount; i++) {
        const char *name = info->ppEnabledExtensionNames[i];
        REQUIRE(!switch_lists("LAYER_LACKS", name), "an extension must be offered to be enabled");
        has_address |= strcmp(name, VK_KHR_BUFFER_DEVICE_ADDRESS_EXTENSION_NAME) == 0;
        if (strcmp(name, VK_EXT_MEMORY_DECOMPRESSION_EXTENSION_NAME) == 0)
            enabled->ext = true;
        else if (strcmp(name, VK_NV_MEMORY_DECOMPRESSION_EXTENSION_NAME) == 0)
            enabled->nv = true;
        else if (strcmp(name, VK_KHR_MAINTENANCE_5_EXTENSION_NAME) == 0)
            enabled->maintenance5 = true;
        else if (strcmp(name, VK_KHR_PORTABILITY_SUBSET_EXTENSION_NAME) == 0)
            has_subset = true;
        else
            others[nothers++] = name;
    }
    REQUIRE(has_subset == (switch_number("LAYER_PORTABILITY", 0) != 0),
            "04451: the portability subset must be enabled where it is offered");
    REQUIRE(!enabled->ext || has_address,
            "01387: the extensions that another depends on must be enabled");
    return nothers;
}

/* A structure for one feature has its VkBool32 after the header. */
static bool is_on(const void *feature)
{
    return feature && load_le32((const VkBaseInStructure *)feature + 1);
}

static VkResult create_device(VkPhysicalDevice physical, const VkDeviceCreateInfo *info,
                              const VkAllocationCallbacks *allocator, VkDevice *device)
{
    LOCKED;
    struct device *own = layer.devices;
    while (own->handle)
        REQUIRE(++own < layer.devices + LAYER_MAX_NDEVICES, "the layer serves only a few devices");
    VkLayerDeviceCreateInfo *link = find_link(info, VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO);
    layer.device_lookup = link->u.pLayerInfo->pfnNextGetDeviceProcAddr;
    link->u.pLayerInfo = link->u.pLayerInfo->pNext;
    if (MUST_FAIL(vkCreateDevice))
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    trace("vkCreateDevice");

    *own = (struct device){0};
    struct enabled *enabled = &own->enabled;
    const char **others = layer_allocate((info->enabledExtensionCount + 1) * sizeof *others);
    VkDeviceCreateInfo below = *info;
    below.enabledExtensionCount = take_extensions(info, enabled, others);
    below.ppEnabledExtensionNames = others;
    own->has_transfer_queue = switch_number("LAYER_TRANSFER", 0) &&
                              info->queueCreateInfoCount == 2 &&
                              info->pQueueCreateInfos[1].queueFamilyIndex == TRANSFER_FAMILY;
    below.queueCreateInfoCount -= own->has_transfer_queue;

    struct detached decompression =
        chain_detach(&below, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_DECOMPRESSION_FEATURES_NV);
    struct detached maintenance5 =
        chain_detach(&below, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_5_FEATURES_KHR);
    enabled->decompression = is_on(decompression.structure);
    enabled->maintenance5 &= is_on(maintenance5.structure);
    enabled->synchronization2 =
        is_on(chain_find(info, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SYNCHRONIZATION_2_FEATURES));

    VkResult result = layer.create_device(physical, &below, allocator, device);
    chain_restore(maintenance5);
    chain_restore(decompression);
    free(others);
    if (result == VK_SUCCESS)
        own->handle = *device;
    return result;
}

static void destroy_device(VkDevice device, const VkAllocationCallbacks *allocator)
{
    LOCKED;
    struct device *own = device_of(device);
    REQUIRE(!own->is_hung, "a device must be idle when it is destroyed");
    NEXT(vkDestroyDevice)(device, allocator);
    own->handle = VK_NULL_HANDLE;
}

static PFN_vkVoidFunction find_hook(const struct hook *hooks, const char *name)
{
    while (hooks->name && strcmp(hooks->name, name) != 0)
        hooks++;
    return hooks->function;
}

static PFN_vkVoidFunction look_up_for_device(VkDevice device, const char *name)
{
    static const struct hook own_hooks[] = {
        HOOK(vkGetDeviceProcAddr, look_up_for_device),
        HOOK(vkDestroyDevice, destroy_device),
        {0},
    };
    const struct hook *lists[] = {own_hooks, memory_hooks, recording_hooks, queue_hooks,
                                  object_hooks};
    for (size_t i = 0; i < ARRAY_LENGTH(lists); i++)
        if (find_hook(lists[i], name))
            return find_hook(lists[i], name);
    if (find_hook(ext_hooks, name))
        return device_of(device)->enabled.ext ? find_hook(ext_hooks, name) : NULL;
    if (find_hook(nv_hooks, name))
        return device_of(device)->enabled.nv ? find_hook(nv_hooks, name) : NULL;
    return layer.device_lookup(device, name);
}

static PFN_vkVoidFunction look_up_for_instance(VkInstance instance, const char *name)
{
    static const struct hook own_hooks[] = {
        HOOK(vkGetInstanceProcAddr, look_up_for_instance),
        HOOK(vkCreateInstance, create_instance),
        HOOK(vkCreateDevice, create_device),
        {0},
    };
    if (find_hook(own_hooks, name))
        return find_hook(own_hooks, name);
    if (find_hook(physical_hooks, name))
        return find_hook(physical_hooks, name);
    return layer.instance_lookup ? layer.instance_lookup(instance, name) : NULL;
}

__attribute__((visibility("default"))) VkResult
vkNegotiateLoaderLayerInterfaceVersion(VkNegotiateLayerInterface *pVersionStruct)
{
    pVersionStruct->loaderLayerInterfaceVersion = 2;
    pVersionStruct->pfnGetInstanceProcAddr = look_up_for_instance;
    pVersionStruct->pfnGetDeviceProcAddr = look_up_for_device;
    pVersionStruct->pfnGetPhysicalDeviceProcAddr = NULL;
    return VK_SUCCESS;
}
