/* Starts Vulkan, describes its devices, and chooses among them. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "backend/vulkan/state.h"

enum {
    MAX_NLAYERS = 64,
};

static bool find_loader(struct error *error)
{
    if (!vkCreateInstance && (volkInitialize() != VK_SUCCESS || !vkCreateInstance))
        return error_set(error, "cannot start Vulkan: no Vulkan loader is installed");
    return volkGetInstanceVersion() >= VK_API_VERSION_1_1 ||
           error_set(error, "cannot start Vulkan: the loader is older than Vulkan 1.1");
}

static bool has_our_layer(void)
{
    uint32_t count = 0;
    vkEnumerateInstanceLayerProperties(&count, NULL);
    VkLayerProperties *layers = calloc(count + 1, sizeof *layers);
    bool is_found = false;
    if (layers && vkEnumerateInstanceLayerProperties(&count, layers) >= VK_SUCCESS)
        for (uint32_t i = 0; i < count; i++)
            is_found |= strcmp(layers[i].layerName, OUR_LAYER) == 0;
    free(layers);
    return is_found;
}

static bool has_extension(const char *name)
{
    uint32_t count = 0;
    vkEnumerateInstanceExtensionProperties(NULL, &count, NULL);
    VkExtensionProperties *list = calloc(count + 1, sizeof *list);
    bool is_found = false;
    if (list && vkEnumerateInstanceExtensionProperties(NULL, &count, list) >= VK_SUCCESS)
        for (uint32_t i = 0; i < count; i++)
            is_found |= strcmp(list[i].extensionName, name) == 0;
    free(list);
    return is_found;
}

static bool create(struct gpu_instance *instance, bool adds_layer, struct error *error)
{
    /* Without this, the loader hides drivers such as MoltenVK. */
    const char *portability = VK_KHR_PORTABILITY_ENUMERATION_EXTENSION_NAME;
    bool has_portability = has_extension(portability);
    VkInstanceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
        .flags = has_portability ? VK_INSTANCE_CREATE_ENUMERATE_PORTABILITY_BIT_KHR : 0,
        .pApplicationInfo =
            &(VkApplicationInfo){
                .sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
                .pApplicationName = "gdtool",
                .apiVersion = VK_API_VERSION_1_3,
            },
        .enabledLayerCount = adds_layer && has_our_layer(),
        .ppEnabledLayerNames = &(const char *){OUR_LAYER},
        .enabledExtensionCount = has_portability,
        .ppEnabledExtensionNames = &portability,
    };
    VkInstance created;
    VkResult result = vkCreateInstance(&info, NULL, &created);
    /* A manifest without its library must not cost the user the driver's own backends. */
    if (result == VK_ERROR_LAYER_NOT_PRESENT && info.enabledLayerCount) {
        info.enabledLayerCount = 0;
        result = vkCreateInstance(&info, NULL, &created);
    }
    if (!vulkan_check(result, "start Vulkan", error))
        return false;
    volkLoadInstanceOnly(created);
    instance->vulkan = vulkan_instance_of(created, VK_API_VERSION_1_3, vkGetInstanceProcAddr,
                                          vulkan_host_of(NULL));
    return true;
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

static void credit_layer(const struct gpu_instance *instance, struct listed_device *device,
                         const char *layer)
{
    static const unsigned extensions[GPU_NMETHODS] = {
        [GPU_EXT] = EXTENSION_EXT, [GPU_NV] = EXTENSION_NV};
    struct vulkan_extension_list list;
    struct error ignored;
    vulkan_list_extensions(&list, &instance->vulkan, device->physical.handle, layer, &ignored);
    vulkan_free(&instance->vulkan.host, list.at);
    for (enum gpu_method method = 0; method < GPU_NMETHODS; method++) {
        char *credited = device->description.methods[method].layer;
        if (!credited[0] && (list.known & extensions[method]))
            memcpy(credited, layer, VK_MAX_EXTENSION_NAME_SIZE);
    }
}

/* A device's layers are those in force, whoever enabled them, from the program down. */
static bool credit_layers(const struct gpu_instance *instance, struct listed_device *device,
                          struct error *error)
{
    if (!(device->physical.extensions & (EXTENSION_EXT | EXTENSION_NV)))
        return true;
    uint32_t count = MAX_NLAYERS;
    VkLayerProperties *layers = calloc(count, sizeof *layers);
    if (!layers)
        return error_no_memory(error);
    if (vkEnumerateDeviceLayerProperties(device->physical.handle, &count, layers) >= VK_SUCCESS)
        for (uint32_t i = 0; i < count; i++)
            credit_layer(instance, device, layers[i].layerName);
    free(layers);
    device->physical.ignores_usage_bit =
        strcmp(device->description.methods[GPU_EXT].layer, OUR_LAYER) == 0;
    return true;
}

static void describe(struct gpu_device *device, const struct vulkan_physical *physical)
{
    const VkPhysicalDeviceDriverProperties *driver = &physical->driver;
    snprintf(device->name, sizeof device->name, "%s", physical->properties.deviceName);
    snprintf(device->driver, sizeof device->driver, "%s%s%s",
             driver->driverName[0] ? driver->driverName : "unknown",
             driver->driverInfo[0] ? " " : "", driver->driverInfo);
    device->type = type_name(physical->properties.deviceType);
    device->is_software = vulkan_is_software(physical);
    device->subgroup_size = physical->subgroups.size;
    device->min_subgroup_size = physical->subgroups.min_size;
    device->max_subgroup_size = physical->subgroups.max_size;
    for (enum gpu_method method = 0; method < GPU_NMETHODS; method++) {
        device->methods[method].offered =
            vulkan_is_fit(physical, gpu_mode_for(method), &device->methods[method].why_not);
        if (!device->methods[method].offered)
            device->methods[method].layer[0] = '\0';
    }
    if (device->methods[GPU_COMPUTE].offered) {
        device->min_width = SHADER_MIN_WIDTH;
        device->max_width = vulkan_max_width(&physical->subgroups);
    }
}

static bool list_devices(struct gpu_instance *instance, struct error *error)
{
    const char *action = "list the Vulkan devices";
    uint32_t count = 0;
    VkResult result = vkEnumeratePhysicalDevices(instance->vulkan.handle, &count, NULL);
    /* The loader's answer when there are drivers, but no hardware for any of them. */
    if (result == VK_ERROR_INITIALIZATION_FAILED || (result == VK_SUCCESS && count == 0))
        return error_set(error, "no Vulkan device was found");
    if (!vulkan_check(result, action, error))
        return false;

    VkPhysicalDevice *handles = calloc(count, sizeof(VkPhysicalDevice));
    instance->devices = calloc(count, sizeof *instance->devices);
    bool ok =
        handles && instance->devices
            ? vulkan_check(vkEnumeratePhysicalDevices(instance->vulkan.handle, &count, handles),
                           action, error)
            : error_no_memory(error);
    for (uint32_t i = 0; ok && i < count; i++) {
        struct listed_device *device = &instance->devices[instance->ndevices++];
        ok = vulkan_survey(&device->physical, &instance->vulkan, handles[i], error) &&
             credit_layers(instance, device, error);
        describe(&device->description, &device->physical);
    }
    free(handles);
    return ok;
}

/* Discrete, then integrated, and software last, of those that offer any method. */
static int merit(const struct listed_device *device)
{
    bool is_usable = false;
    for (int method = 0; method < GPU_NMETHODS; method++)
        is_usable |= device->description.methods[method].offered;
    if (!is_usable)
        return 0;
    switch (device->physical.properties.deviceType) {
    case VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU:
        return 4;
    case VK_PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU:
        return 3;
    case VK_PHYSICAL_DEVICE_TYPE_CPU:
        return 1;
    default:
        return 2;
    }
}

static bool contains(const char *name, const char *part)
{
    size_t length = strlen(part);
    do {
        if (strncasecmp(name, part, length) == 0)
            return true;
    } while (*name++);
    return false;
}

/* The first of equals, or the number of devices if no name contains `part`. */
static size_t best_named(const struct gpu_instance *instance, const char *part)
{
    const struct listed_device *devices = instance->devices;
    size_t best = instance->ndevices;
    for (size_t i = 0; i < instance->ndevices; i++) {
        if (contains(devices[i].description.name, part) &&
            (best == instance->ndevices || merit(&devices[i]) > merit(&devices[best])))
            best = i;
    }
    return best;
}

struct gpu_instance *gpu_instance_new(bool adds_layer, struct error *error)
{
    struct gpu_instance *instance = calloc(1, sizeof *instance);
    if ((instance || error_no_memory(error)) && find_loader(error) &&
        create(instance, adds_layer, error) && list_devices(instance, error)) {
        instance->devices[best_named(instance, "")].description.is_default = true;
        return instance;
    }
    gpu_instance_free(instance);
    return NULL;
}

void gpu_instance_free(struct gpu_instance *instance)
{
    if (!instance)
        return;
    if (instance->vulkan.handle && !instance->is_stuck)
        vkDestroyInstance(instance->vulkan.handle, NULL);
    free(instance->devices);
    free(instance);
}

size_t gpu_instance_ndevices(const struct gpu_instance *instance)
{
    return instance->ndevices;
}

const struct gpu_device *gpu_instance_device(const struct gpu_instance *instance, size_t index)
{
    return &instance->devices[index].description;
}

/* A number is a name if it is too large for an index and has three digits or more, as in "4080". */
bool gpu_instance_find(const struct gpu_instance *instance, const char *wanted, size_t *index,
                       struct error *error)
{
    if (!wanted)
        wanted = "";
    size_t ndigits = strspn(wanted, "0123456789");
    if (ndigits > 0 && !wanted[ndigits]) {
        unsigned long long number = strtoull(wanted, NULL, 10);
        if (number < instance->ndevices) {
            *index = number;
            return true;
        }
        if (ndigits < 3)
            return error_set(error, "there is no Vulkan device %s: the last is %zu", wanted,
                             instance->ndevices - 1);
    }
    *index = best_named(instance, wanted);
    return *index < instance->ndevices ||
           error_set(error, "no Vulkan device has '%s' in its name", wanted);
}
