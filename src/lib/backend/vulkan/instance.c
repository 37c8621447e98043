#include "backend/vulkan/instance.h"

#include <stdlib.h>
#include <string.h>

#include "backend/vulkan/choice.h"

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
    bool is_found = list &&
                    vkEnumerateInstanceExtensionProperties(NULL, &count, list) >= VK_SUCCESS &&
                    api_lists((struct api_extensions){list, count}, name);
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
    if (!api_check(result, "start Vulkan", error))
        return false;
    volkLoadInstanceOnly(created);
    instance->handle = created;
    return true;
}

struct gpu_instance *gpu_instance_new(bool adds_layer, struct error *error)
{
    struct gpu_instance *instance = calloc(1, sizeof *instance);
    if ((instance || error_no_memory(error)) && api_load(error) &&
        create(instance, adds_layer, error) &&
        adapter_list(instance->handle, &instance->adapters, &instance->nadapters, error)) {
        size_t best = choice_default(instance->adapters, instance->nadapters);
        instance->adapters[best].description.is_default = true;
        return instance;
    }
    gpu_instance_free(instance);
    return NULL;
}

void gpu_instance_free(struct gpu_instance *instance)
{
    if (!instance)
        return;
    if (instance->handle && !instance->is_stuck)
        vkDestroyInstance(instance->handle, NULL);
    free(instance->adapters);
    free(instance);
}

size_t gpu_instance_ndevices(const struct gpu_instance *instance)
{
    return instance->nadapters;
}

const struct gpu_device *gpu_instance_device(const struct gpu_instance *instance, size_t index)
{
    return &instance->adapters[index].description;
}

bool gpu_instance_find(const struct gpu_instance *instance, const char *wanted, size_t *index,
                       struct error *error)
{
    return choice_find(instance->adapters, instance->nadapters, wanted, index, error);
}
