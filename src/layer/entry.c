/* Where the loader meets the layer, and which functions it intercepts. docs/layer.md has the
 * design.
 */
#include <string.h>

#include "base/bytes.h"
#include "layer/decompress.h"
#include "layer/heaps.h"
#include "layer/masks.h"
#include "layer/pushes.h"
#include "layer/usage.h"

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

    bool serves_ext = device->served & EXTENSION_EXT;
    const struct hook *tables[] = {
        device_hooks,
        device->served ? recorder_hooks : NULL,
        device->served ? bindings_hooks : NULL,
        device->served ? pushes_hooks : NULL,
        serves_ext ? masks_hooks : NULL,
        serves_ext ? usage_hooks : NULL, /* before the heaps', since it does their work too */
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
        HOOK(CreateDevice, device_create),
        HOOK(CreateInstance, instance_create),
        HOOK(GetDeviceProcAddr, get_device_function),
        HOOK(GetInstanceProcAddr, get_instance_function),
        {0},
    };
    PFN_vkVoidFunction hook = find_hook(always, name);
    if (hook || !handle)
        return hook;
    /* A loader that is older than a command asks here whether anyone has it. */
    if ((hook = find_command(EXTENSION_EXT | EXTENSION_NV, name)))
        return hook;

    PFN_vkVoidFunction next = instance_of(handle)->next.GetInstanceProcAddr(handle, name);
    if (!(hook = find_hook(instance_hooks, name)))
        hook = find_hook(physical_hooks, name);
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
