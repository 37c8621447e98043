#include "layer/instance.h"

#include <stdlib.h>
#include <string.h>

#include "layer/chain.h"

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
            if (strcmp(setting->layer, LAYER_NAME) == 0 &&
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
    struct host host = allocator ? (struct host){*allocator} : (struct host){0};
    struct instance *instance = host_allocate(&host, sizeof *instance);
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
        host_free(&host, instance);
        return result;
    }

    *instance = (struct instance){
        .handle = *handle,
        .host = host,
        .version = application.apiVersion,
        .is_forced = is_forced(given),
        .next.GetInstanceProcAddr = find,
    };
#define X(name) instance->next.name = (PFN_vk##name)find(*handle, "vk" #name);
    INSTANCE_FUNCTIONS(X)
#undef X
    registry_add(&instance->entry, dispatch_key(*handle));
    return VK_SUCCESS;
}

static void VKAPI_CALL destroy_instance(VkInstance handle, const VkAllocationCallbacks *allocator)
{
    if (!handle)
        return;
    struct instance *instance = instance_of(handle);
    struct host host = instance->host;
    registry_remove(&instance->entry);
    instance->next.DestroyInstance(handle, allocator);
    host_free(&host, instance);
}

const struct hook instance_hooks[] = {
    HOOK(DestroyInstance, destroy_instance),
    {0},
};
