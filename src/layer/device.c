/* Where the loader meets the layer: making a device that can run the shader, and which of its
 * functions are intercepted. */
#include <string.h>
#include <vulkan/vk_layer.h>

#include "base/bytes.h"
#include "layer/layer.h"
#include "vulkan/known_tiles.h"

/* What goes down to the driver, in place of the application's VkDeviceCreateInfo. */
struct device_request {
    VkDeviceCreateInfo info;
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

/* Turns it on in the application's structure for it, or else in a new one. */
static void enable_feature(struct device_request *request, const struct vulkan_feature *feature)
{
    struct scratch *scratch = &request->scratch;
    uint8_t *core = feature->core_type ? chain_edit(scratch, &request->info, feature->core_type,
                                                    feature->core_nbytes)
                                       : NULL;
    if (core) {
        store_le32(core + feature->core_offset, VK_TRUE);
        return;
    }
    struct vulkan_feature_structure *own = NULL;
    if (chain_find(&request->info, feature->type)) {
        own = chain_edit(scratch, &request->info, feature->type, feature->nbytes);
    } else if ((own = scratch_allocate(scratch, sizeof *own))) {
        own->type = feature->type;
        vulkan_chain(&request->info, own);
    }
    if (own)
        store_le32((uint8_t *)own + offsetof(struct vulkan_feature_structure, flags) +
                       feature->index * sizeof(VkBool32),
                   VK_TRUE);
}

/* Takes out what the layer serves, and switches on what its shader needs. */
static VkResult write_request(struct device_request *request, struct device *device,
                              const VkDeviceCreateInfo *given)
{
    const struct offer *offer = &device->offer;
    const char **names = scratch_allocate(
        &request->scratch, (given->enabledExtensionCount + VULKAN_NEXTENSIONS) * sizeof *names);
    if (!names)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    uint32_t nnames = 0;
    unsigned enabled = 0;
    for (uint32_t i = 0; i < given->enabledExtensionCount; i++) {
        const char *name = given->ppEnabledExtensionNames[i];
        enabled |= vulkan_extension_named(name);
        if (!(vulkan_extension_named(name) & offer->from_layer))
            names[nnames++] = name;
    }
    /* The loader lets through whatever our manifest lists. */
    if (enabled & BOTH_EXTENSIONS & ~(offer->from_layer | offer->from_driver))
        return VK_ERROR_EXTENSION_NOT_PRESENT;

    if (offer->from_layer && !(enabled & offer->from_driver))
        chain_remove(&request->scratch, &request->info,
                     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_DECOMPRESSION_FEATURES_NV);
    device->takes_usage_2 = usage_2_is_known(offer->physical.version, enabled);
    device->served = enabled & offer->from_layer;
    if (device->served) {
        struct vulkan_needs needs = vulkan_needs(&offer->physical, LAYER_MODE);
        nnames += vulkan_extension_names(needs.extensions & ~enabled, names + nnames);
        for (unsigned i = 0; i < VULKAN_NFEATURES; i++)
            if (needs.features >> i & 1)
                enable_feature(request, &vulkan_features[i]);
    }
    request->info.ppEnabledExtensionNames = names;
    request->info.enabledExtensionCount = nnames;
    return request->scratch.has_failed ? VK_ERROR_OUT_OF_HOST_MEMORY : VK_SUCCESS;
}

/* The extension's name comes first, since some drivers also give out the core name of a version
 * that the application has not asked for. */
static PFN_vkVoidFunction find_next(const struct device *device, const char *name, const char *khr)
{
    PFN_vkVoidFunction function = device->next.GetDeviceProcAddr(device->core.handle, khr);
    return function ? function : device->next.GetDeviceProcAddr(device->core.handle, name);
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
    PFN_vkCreateDevice create = (PFN_vkCreateDevice)link->pfnNextGetInstanceProcAddr(
        instance_of(physical)->core.handle, "vkCreateDevice");

    struct error error;
    if (!offer_on(physical, &device->offer, &error))
        return result_of(&error);
    struct device_request request = {.info = *given, .scratch.host = &device->core.host};
    VkResult result = write_request(&request, device, given);
    if (result == VK_SUCCESS)
        result = create(physical, &request.info, allocator, handle);
    scratch_release(&request.scratch);
    return result;
}

/* The commands return no status, so the decoder is proved on a queue that the application does not
 * have yet. */
static bool start_decoder(struct device *device, const VkDeviceQueueCreateInfo *queues,
                          bool is_forced, struct error *error)
{
    VkDevice handle = device->core.handle;
    struct vulkan_queue queue = {.family = queues->queueFamilyIndex};
    VkDeviceQueueInfo2 which = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_INFO_2, NULL, queues->flags,
                                queue.family, 0};
    /* Early versions of Vulkan 1.1 forbid the newer function without flags. */
    if (queues->flags)
        device->next.GetDeviceQueue2(handle, &which, &queue.handle);
    else
        device->next.GetDeviceQueue(handle, queue.family, 0, &queue.handle);

    /* Only software drivers are known to cut loops short, and on a GPU this test would be slow. */
    bool may_cut_loops = !is_forced && vulkan_is_software(device->core.physical);
    struct vulkan_decoder *decoder = &device->decoder;
    *decoder = (struct vulkan_decoder){&device->core, .mode = LAYER_MODE};
    return vulkan_check(device->core.adopt(handle, queue.handle), "take a queue", error) &&
           vulkan_decoder_start(decoder, queue, error) &&
           (!may_cut_loops || vulkan_decoder_runs_long_loops(decoder, queue, error)) &&
           vulkan_decoder_compile(decoder, SHADER_COUNT, false, error) &&
           (!device->has_heaps || (vulkan_decoder_compile(decoder, SHADER_DECODE, true, error) &&
                                   vulkan_decoder_compile(decoder, SHADER_COUNT, true, error)));
}

/* Without a queue that can dispatch, there is nothing to prove, nor any way to decode. */
static const VkDeviceQueueCreateInfo *find_compute_queues(const struct device *device,
                                                          const VkDeviceCreateInfo *info)
{
    for (uint32_t i = 0; i < info->queueCreateInfoCount; i++)
        if (device->offer.physical.compute_families >> info->pQueueCreateInfos[i].queueFamilyIndex &
            1)
            return &info->pQueueCreateInfos[i];
    return NULL;
}

static void VKAPI_CALL destroy_device(VkDevice handle, const VkAllocationCallbacks *allocator)
{
    if (!handle)
        return;
    struct device *device = device_of(handle);
    struct vulkan_host host = device->core.host;
    if (device->served) {
        recorder_forget_pools(device);
        tables_release(&device->tables);
        vulkan_decoder_release(&device->decoder);
    }
    registry_remove(&device->entry);
    if (!device->core.is_stuck)
        device->next.DestroyDevice(handle, allocator);
    vulkan_free(&host, device);
}

static VkResult VKAPI_CALL create_device(VkPhysicalDevice physical, const VkDeviceCreateInfo *given,
                                         const VkAllocationCallbacks *allocator, VkDevice *handle)
{
    const struct instance *instance = instance_of(physical);
    struct vulkan_host host = allocator ? vulkan_host_of(allocator) : instance->core.host;
    struct device *device = vulkan_allocate(&host, sizeof *device);
    if (!device)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    const struct descriptor_heap_features *heaps = chain_find(given, TYPE_DESCRIPTOR_HEAP_FEATURES);
    *device = (struct device){
        .core.host = host,
        .has_heaps = heaps && heaps->has_heaps,
        .tables = {&device->core, .lock = LOCK_INITIALIZER},
    };
    VkResult result = create_below(device, physical, given, allocator, handle);
    if (result != VK_SUCCESS) {
        vulkan_free(&host, device);
        return result;
    }

    vulkan_device_init(&device->core, &device->offer.physical, *handle,
                       device->next.GetDeviceProcAddr, host);
    device->core.adopt = find_loader_info(given, VK_LOADER_DATA_CALLBACK)->u.pfnSetDeviceLoaderData;
    load_next(device);
    registry_add(&device->entry, dispatch_key(*handle));

    const VkDeviceQueueCreateInfo *queues =
        device->served ? find_compute_queues(device, given) : NULL;
    struct error error;
    if (!queues || start_decoder(device, queues, instance->is_forced, &error))
        return VK_SUCCESS;
    destroy_device(*handle, allocator);
    return result_of(&error);
}

static PFN_vkVoidFunction find_hook(const struct hook *hooks, const char *name)
{
    for (; hooks->name; hooks++) {
        size_t length = strlen(hooks->name);
        if (strncmp(name, hooks->name, length) == 0 &&
            (!name[length] || strcmp(name + length, "KHR") == 0))
            return hooks->function;
    }
    return NULL;
}

static PFN_vkVoidFunction find_command(unsigned extensions, const char *name)
{
    PFN_vkVoidFunction ext = find_hook(decompress_ext_hooks, name);
    PFN_vkVoidFunction nv = find_hook(decompress_nv_hooks, name);
    return ext && (extensions & EXTENSION_EXT) ? ext : extensions & EXTENSION_NV ? nv : NULL;
}

/* A function that the layer need not see costs nothing: the application gets the next one down. */
static PFN_vkVoidFunction VKAPI_CALL get_device_function(VkDevice handle, const char *name)
{
    if (strcmp(name, "vkGetDeviceProcAddr") == 0)
        return (PFN_vkVoidFunction)get_device_function;
    const struct device *device = device_of(handle);
    PFN_vkVoidFunction command = find_command(device->served, name);
    if (command)
        return command;
    if (strcmp(name, "vkDestroyDevice") == 0)
        return (PFN_vkVoidFunction)destroy_device;

    const struct hook *tables[] = {
        device->served ? recorder_hooks : NULL,
        device->served ? state_hooks : NULL,
        device->served & EXTENSION_EXT ? translate_hooks : NULL, /* which do the heaps' work too */
        device->served && device->has_heaps ? heaps_hooks : NULL,
    };
    PFN_vkVoidFunction next = device->next.GetDeviceProcAddr(handle, name), hook = NULL;
    for (size_t i = 0; next && !hook && i < ARRAY_LENGTH(tables); i++)
        hook = tables[i] ? find_hook(tables[i], name) : NULL;
    return hook ? hook : next;
}

static PFN_vkVoidFunction VKAPI_CALL get_instance_function(VkInstance handle, const char *name)
{
    static const struct hook always[] = {
        HOOK(CreateDevice, create_device),
        HOOK(CreateInstance, instance_create),
        HOOK(GetDeviceProcAddr, get_device_function),
        HOOK(GetInstanceProcAddr, get_instance_function),
        {0},
    };
    PFN_vkVoidFunction hook = find_hook(always, name);
    if (hook || !handle)
        return hook;
    /* A loader that is older than a command asks here whether anyone has it. */
    if ((hook = find_command(BOTH_EXTENSIONS, name)))
        return hook;

    PFN_vkVoidFunction next = instance_of(handle)->next.GetInstanceProcAddr(handle, name);
    hook = find_hook(instance_hooks, name);
    return next && hook ? hook : next;
}

VkResult VKAPI_CALL
vkNegotiateLoaderLayerInterfaceVersion(VkNegotiateLayerInterface *pVersionStruct)
{
    if (pVersionStruct->loaderLayerInterfaceVersion < 2)
        return VK_ERROR_INITIALIZATION_FAILED;
    pVersionStruct->loaderLayerInterfaceVersion = 2;
    pVersionStruct->pfnGetInstanceProcAddr = get_instance_function;
    pVersionStruct->pfnGetDeviceProcAddr = get_device_function;
    pVersionStruct->pfnGetPhysicalDeviceProcAddr = NULL;
    return VK_SUCCESS;
}
