/* A layer that lies below ours, and lets the test program stand in for any function of the driver.
 * It serves one instance at a time. */
#include <dlfcn.h>
#include <string.h>

#include <vulkan/vk_layer.h>

#include "layer/spy.h"

static VkInstance the_instance;
static PFN_vkGetInstanceProcAddr find_in_instance;
static PFN_vkGetDeviceProcAddr find_in_device;

static PFN_vkVoidFunction intercept(const char *name, PFN_vkVoidFunction next)
{
    __typeof__(&spy_intercept) in_program = dlsym(dlopen(NULL, RTLD_NOW), "spy_intercept");
    return in_program ? in_program(name, next) : next;
}

static VkResult VKAPI_CALL create_instance(const VkInstanceCreateInfo *info,
                                           const VkAllocationCallbacks *allocator,
                                           VkInstance *instance)
{
    VkLayerInstanceCreateInfo *at = (void *)info->pNext;
    while (at->sType != VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO || at->function)
        at = (void *)at->pNext;
    find_in_instance = at->u.pLayerInfo->pfnNextGetInstanceProcAddr;
    at->u.pLayerInfo = at->u.pLayerInfo->pNext;
    PFN_vkVoidFunction next = find_in_instance(NULL, "vkCreateInstance");
    VkResult result = ((PFN_vkCreateInstance)next)(info, allocator, instance);
    the_instance = *instance;
    return result;
}

static VkResult VKAPI_CALL create_device(VkPhysicalDevice physical, const VkDeviceCreateInfo *info,
                                         const VkAllocationCallbacks *allocator, VkDevice *device)
{
    VkLayerDeviceCreateInfo *at = (void *)info->pNext;
    while (at->sType != VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO || at->function)
        at = (void *)at->pNext;
    const VkLayerDeviceLink *link = at->u.pLayerInfo;
    at->u.pLayerInfo = link->pNext;
    find_in_device = link->pfnNextGetDeviceProcAddr;
    PFN_vkVoidFunction next = link->pfnNextGetInstanceProcAddr(the_instance, "vkCreateDevice");
    return ((PFN_vkCreateDevice)intercept("vkCreateDevice", next))(physical, info, allocator,
                                                                   device);
}

static PFN_vkVoidFunction VKAPI_CALL get_device_function(VkDevice device, const char *name)
{
    return strcmp(name, "vkGetDeviceProcAddr") == 0 ? (PFN_vkVoidFunction)get_device_function
                                                    : intercept(name, find_in_device(device, name));
}

static PFN_vkVoidFunction VKAPI_CALL get_instance_function(VkInstance instance, const char *name)
{
    if (strcmp(name, "vkGetInstanceProcAddr") == 0)
        return (PFN_vkVoidFunction)get_instance_function;
    if (strcmp(name, "vkCreateInstance") == 0)
        return (PFN_vkVoidFunction)create_instance;
    if (strcmp(name, "vkCreateDevice") == 0)
        return (PFN_vkVoidFunction)create_device;
    PFN_vkVoidFunction next = find_in_instance(instance, name);
    return strstr(name, "PhysicalDevice") || strstr(name, "DeviceExtension") ? intercept(name, next)
                                                                             : next;
}

VkResult VKAPI_CALL
vkNegotiateLoaderLayerInterfaceVersion(VkNegotiateLayerInterface *pVersionStruct)
{
    pVersionStruct->pfnGetInstanceProcAddr = get_instance_function;
    pVersionStruct->pfnGetDeviceProcAddr = get_device_function;
    pVersionStruct->pfnGetPhysicalDeviceProcAddr = NULL;
    return VK_SUCCESS;
}
