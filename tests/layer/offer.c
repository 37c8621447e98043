/* Where the layer offers the extensions, and what it then asks of the driver. The spy plays drivers
 * that have them, or that cannot run the shader. */
#include <sys/mman.h>

#include "layer/job.h"
#include "layer/newer.h"
#include "layer/spy.h"
#include "support/guarded.h"

#define LAYER "VK_LAYER_GDTOOL_memory_decompression"
#define FEATURES TYPE(PHYSICAL_DEVICE_MEMORY_DECOMPRESSION_FEATURES_NV)
#define TYPE_OF_THE_FUTURE ((VkStructureType)1000999000)

enum {
    DRIVERS_MAX_COUNT = 1 << 30,
    FUTURE_TEXT_OFFSET = 390,
};

static struct driver {
    bool has_ext, has_nv;
    bool lacks_shuffles, lacks_addresses, has_graphics_alone, is_1_0, loses_dispatches;
    bool is_old_lavapipe, is_software;
} driver;

static struct tile tile;
static uint32_t real_driver_version;

/* Larger than any structure of today. */
struct future {
    VkStructureType type;
    const void *next;
    char text[400];
};

static void *find(const void *head, VkStructureType type)
{
    VkBaseOutStructure *at = (void *)head;
    while (at && at->sType != type)
        at = at->pNext;
    return at;
}

static VkResult VKAPI_CALL list_extensions(VkPhysicalDevice physical, const char *layer,
                                           uint32_t *count, VkExtensionProperties *list)
{
    VkResult result = REAL(vkEnumerateDeviceExtensionProperties)(physical, layer, count, list);
    if (list && !layer && driver.has_ext)
        strcpy(list[0].extensionName, EXT_NAME); /* NOLINT */
    if (list && !layer && driver.has_nv)
        strcpy(list[1].extensionName, NV_NAME); /* NOLINT */
    return result;
}

static void VKAPI_CALL get_features(VkPhysicalDevice physical, VkPhysicalDeviceFeatures2 *features)
{
    REAL(vkGetPhysicalDeviceFeatures2)(physical, features);
    VkPhysicalDeviceBufferDeviceAddressFeatures *addresses =
        find(features, TYPE(PHYSICAL_DEVICE_BUFFER_DEVICE_ADDRESS_FEATURES));
    VkPhysicalDeviceConditionalRenderingFeaturesEXT *conditions =
        find(features, TYPE(PHYSICAL_DEVICE_CONDITIONAL_RENDERING_FEATURES_EXT));
    VkPhysicalDeviceMemoryDecompressionFeaturesNV *decompression = find(features, FEATURES);
    if (addresses && driver.lacks_addresses)
        addresses->bufferDeviceAddress = VK_FALSE;
    if (conditions)
        conditions->inheritedConditionalRendering = VK_TRUE;
    if (decompression)
        decompression->memoryDecompression = driver.has_ext || driver.has_nv;
}

static void VKAPI_CALL get_properties_2(VkPhysicalDevice physical, VkPhysicalDeviceProperties2 *all)
{
    REAL(vkGetPhysicalDeviceProperties2)(physical, all);
    VkPhysicalDeviceSubgroupProperties *subgroup =
        find(all, TYPE(PHYSICAL_DEVICE_SUBGROUP_PROPERTIES));
    VkPhysicalDeviceMemoryDecompressionPropertiesNV *decompression =
        find(all, TYPE(PHYSICAL_DEVICE_MEMORY_DECOMPRESSION_PROPERTIES_NV));
    VkPhysicalDeviceDriverProperties *maker = find(all, TYPE(PHYSICAL_DEVICE_DRIVER_PROPERTIES));
    if (maker)
        maker->driverID =
            driver.is_old_lavapipe ? VK_DRIVER_ID_MESA_LLVMPIPE : VK_DRIVER_ID_MESA_RADV;
    if (subgroup && driver.lacks_shuffles)
        subgroup->supportedOperations &= ~VK_SUBGROUP_FEATURE_SHUFFLE_BIT;
    if (decompression && (driver.has_ext || driver.has_nv)) {
        decompression->decompressionMethods = GDEFLATE;
        decompression->maxDecompressionIndirectCount = DRIVERS_MAX_COUNT;
    }
}

static void VKAPI_CALL get_properties(VkPhysicalDevice physical, VkPhysicalDeviceProperties *all)
{
    REAL(vkGetPhysicalDeviceProperties)(physical, all);
    real_driver_version = all->driverVersion;
    all->driverVersion = 1;
    all->deviceType =
        driver.is_software ? VK_PHYSICAL_DEVICE_TYPE_CPU : VK_PHYSICAL_DEVICE_TYPE_OTHER;
    if (driver.is_1_0)
        all->apiVersion = VK_API_VERSION_1_0;
}

static void VKAPI_CALL get_families(VkPhysicalDevice physical, uint32_t *count,
                                    VkQueueFamilyProperties *families)
{
    REAL(vkGetPhysicalDeviceQueueFamilyProperties)(physical, count, NULL);
    *count = 1 + driver.has_graphics_alone;
    if (families)
        REAL(vkGetPhysicalDeviceQueueFamilyProperties)(physical, &(uint32_t){1}, families);
    if (families && driver.has_graphics_alone)
        families[1] =
            (VkQueueFamilyProperties){.queueFlags = VK_QUEUE_GRAPHICS_BIT, .queueCount = 1};
}

/* Logs what it is asked for, and hides from lavapipe what only the spy has. */
static VkResult VKAPI_CALL create_device(VkPhysicalDevice physical, const VkDeviceCreateInfo *given,
                                         const VkAllocationCallbacks *allocator, VkDevice *device)
{
    const char *names[16];
    VkDeviceCreateInfo info = *given;
    info.ppEnabledExtensionNames = names;
    info.enabledExtensionCount = 0;
    for (uint32_t i = 0; i < given->enabledExtensionCount; i++) {
        const char *name = given->ppEnabledExtensionNames[i];
        if (strstr(name, "memory_decompression"))
            spy_log("%s", name);
        else
            names[info.enabledExtensionCount++] = name;
    }
    const VkPhysicalDeviceBufferDeviceAddressFeatures *own =
        find(given, TYPE(PHYSICAL_DEVICE_BUFFER_DEVICE_ADDRESS_FEATURES));
    const VkPhysicalDeviceVulkan12Features *core =
        find(given, TYPE(PHYSICAL_DEVICE_VULKAN_1_2_FEATURES));
    if ((own && own->bufferDeviceAddress) || (core && core->bufferDeviceAddress))
        spy_log("addresses");

    /* The tests that need this keep their structures in writable memory. */
    for (VkBaseOutStructure *at = (void *)&info; at && at->pNext;) {
        if (at->pNext->sType != FEATURES && at->pNext->sType != TYPE_OF_THE_FUTURE) {
            at = at->pNext;
            continue;
        }
        spy_log("%s", at->pNext->sType == FEATURES
                          ? "feature"
                          : ((struct future *)at->pNext)->text + FUTURE_TEXT_OFFSET);
        at->pNext = at->pNext->pNext;
    }
    return REAL(vkCreateDevice)(physical, &info, allocator, device);
}

static void VKAPI_CALL dispatch(VkCommandBuffer commands, uint32_t x, uint32_t y, uint32_t z)
{
    if (!driver.loses_dispatches)
        REAL(vkCmdDispatch)(commands, x, y, z);
}

static void VKAPI_CALL drivers_command(void)
{
}

static void expect_offer(const struct app *app, bool ext_is_ours, bool nv_is_ours)
{
    bool is_ours = ext_is_ours || nv_is_ours, is_drivers = driver.has_ext || driver.has_nv;
    CHECK(app_is_offered(app, LAYER, EXT_NAME) == ext_is_ours);
    CHECK(app_is_offered(app, LAYER, NV_NAME) == nv_is_ours);
    CHECK(app_is_offered(app, NULL, EXT_NAME) == (ext_is_ours || driver.has_ext));
    CHECK(app_is_offered(app, NULL, NV_NAME) == (nv_is_ours || driver.has_nv));

    VkPhysicalDeviceConditionalRenderingFeaturesEXT conditions = {
        .sType = TYPE(PHYSICAL_DEVICE_CONDITIONAL_RENDERING_FEATURES_EXT)};
    VkPhysicalDeviceMemoryDecompressionFeaturesNV feature = {FEATURES, &conditions, VK_FALSE};
    VkPhysicalDeviceFeatures2 features = {.sType = TYPE(PHYSICAL_DEVICE_FEATURES_2),
                                          .pNext = &feature};
    vkGetPhysicalDeviceFeatures2(app->physical, &features);
    CHECK(feature.memoryDecompression == (is_ours || is_drivers));
    CHECK(conditions.conditionalRendering && conditions.inheritedConditionalRendering == !is_ours);

    VkPhysicalDeviceMemoryDecompressionPropertiesNV limits = {
        .sType = TYPE(PHYSICAL_DEVICE_MEMORY_DECOMPRESSION_PROPERTIES_NV)};
    VkPhysicalDeviceProperties2 all = {.sType = TYPE(PHYSICAL_DEVICE_PROPERTIES_2),
                                       .pNext = &limits};
    vkGetPhysicalDeviceProperties2(app->physical, &all);
    CHECK(limits.decompressionMethods == (is_ours || is_drivers ? GDEFLATE : 0));
    CHECK(limits.maxDecompressionIndirectCount == (is_ours      ? 65535
                                                   : is_drivers ? DRIVERS_MAX_COUNT
                                                                : 0));
}

static bool is_spys(const struct app *app, const char *name, PFN_vkVoidFunction function)
{
    return vkGetDeviceProcAddr(app->device, name) == function;
}

/* Opens a device with both extensions, and checks whose commands it gets. */
static void expect_served(const void *settings, bool ext_is_ours, bool nv_is_ours)
{
    VkPhysicalDeviceMemoryDecompressionFeaturesNV feature = {FEATURES, NULL, VK_TRUE};
    struct app app = {.instance_chain = settings, .device_chain = &feature};
    app_open_instance(&app);
    expect_offer(&app, ext_is_ours, nv_is_ours);
    MUST(app_create_device(&app));
    CHECK(is_spys(&app, "vkCmdDecompressMemoryEXT", drivers_command) == !ext_is_ours);
    CHECK(is_spys(&app, "vkCmdDecompressMemoryNV", drivers_command) == !nv_is_ours);
    CHECK(is_spys(&app, "vkCmdResetEvent2", drivers_command) == !ext_is_ours);
    CHECK(is_spys(&app, "vkCmdBindShadersEXT", drivers_command) == !(ext_is_ours || nv_is_ours));
    app_close(&app);
}

static void it_steps_aside(void)
{
    driver = (struct driver){.has_ext = true, .has_nv = true};
    expect_served(NULL, false, false);
    EXPECT_LOG(EXT_NAME "; " NV_NAME "; feature");
    driver = (struct driver){.has_nv = true};
    expect_served(NULL, true, false);
    EXPECT_LOG(NV_NAME "; addresses; feature");
    driver = (struct driver){.has_ext = true};
    expect_served(NULL, false, true);
    EXPECT_LOG(EXT_NAME "; addresses; feature");
}

static void a_variable_forces_it(void)
{
    driver = (struct driver){.has_ext = true, .has_nv = true};
    setenv("GDTOOL_LAYER_FORCE", "1", 1);
    expect_served(NULL, true, true);
    EXPECT_LOG("addresses");
    unsetenv("GDTOOL_LAYER_FORCE");
}

static void a_setting_forces_it(void)
{
    VkBool32 no = VK_FALSE, yes = VK_TRUE;
    struct layer_setting list[] = {{"VK_LAYER_other", "force_enable", SETTING_IS_BOOL32, 1, &no},
                                   {LAYER, "force_enable", SETTING_IS_BOOL32, 1, &yes}};
    struct chained_array settings = {TYPE_LAYER_SETTINGS, NULL, ARRAY_LENGTH(list), list};
    driver = (struct driver){.has_ext = true, .has_nv = true};
    expect_served(&settings, true, true);
    EXPECT_LOG("addresses");
    setenv("GDTOOL_LAYER_FORCE", "0", 1);
    expect_served(&settings, false, false);
}

static void unfit_devices_get_nothing(void)
{
    static const struct driver unfit[] = {{.lacks_shuffles = true},
                                          {.lacks_addresses = true},
                                          {.has_graphics_alone = true},
                                          {.is_1_0 = true},
                                          {.is_old_lavapipe = true}};
    struct app app = {0};
    app_open_instance(&app);
    for (size_t i = 0; i < ARRAY_LENGTH(unfit); i++) {
        driver = unfit[i];
        expect_offer(&app, false, false);
        CHECK(app_create_device(&app) == VK_ERROR_EXTENSION_NOT_PRESENT);
    }
    driver = (struct driver){.loses_dispatches = true};
    CHECK(app_create_device(&app) == VK_ERROR_FEATURE_NOT_PRESENT);
    EXPECT_LOG("addresses");
    app_close_instance(&app);
}

/* The spy hides which driver it is, so the layer must find out by trying. */
static void a_driver_that_cuts_loops_short_gets_no_device(void)
{
    driver = (struct driver){.is_software = true};
    struct app app = {0};
    app_open_instance(&app);
    VkResult result = app_create_device(&app);
    EXPECT_LOG("addresses");
    if (real_driver_version < VK_MAKE_API_VERSION(0, 25, 0, 0))
        CHECK(result == VK_ERROR_FEATURE_NOT_PRESENT);
    if (real_driver_version >= VK_MAKE_API_VERSION(0, 26, 2, 0))
        CHECK(result == VK_SUCCESS);
    if (result == VK_SUCCESS)
        app_close_device(&app);
    app_close_instance(&app);
}

/* It passes back the features that it was told of, as many do. */
static void other_applications_go_past(void)
{
    driver = (struct driver){0};
    VkPhysicalDeviceMemoryDecompressionFeaturesNV feature = {FEATURES, NULL, VK_TRUE};
    struct app app = {.extensions = {VK_KHR_PUSH_DESCRIPTOR_EXTENSION_NAME},
                      .device_chain = &feature};
    app_open_instance(&app);
    expect_offer(&app, true, true);
    MUST(app_create_device(&app));
    EXPECT_LOG("");
    CHECK(is_spys(&app, "vkCmdResetEvent2", drivers_command));
    CHECK(is_spys(&app, "vkCmdBindShadersEXT", drivers_command));
    CHECK(is_spys(&app, "vkCmdDecompressMemoryIndirectCountEXT", NULL));

    VkExtensionProperties list[2] = {0};
    uint32_t count = 1;
    CHECK(vkEnumerateDeviceExtensionProperties(app.physical, LAYER, &count, list) == VK_INCOMPLETE);
    CHECK(count == 1 && list[0].specVersion == 1 && list[1].specVersion == 0);
    app_close(&app);
}

static void decode_once(struct app *app)
{
    app_open(app);
    struct job job = {.form = NV_DIRECT, .tiles = &tile, .ntiles = 1, .nregions = 1};
    job_place(&job, app);
    job_run(&job, app, 1);
    CHECK(is_spys(app, "vkCmdDecompressMemoryIndirectCountEXT", NULL));
    CHECK(is_spys(app, "vkCmdPushDataEXT", NULL));
    app_close(app);
}

static void old_applications_work(void)
{
    VkPhysicalDeviceMemoryDecompressionFeaturesNV feature = {FEATURES, NULL, VK_TRUE};
    for (uint32_t minor = 0; minor <= 2; minor++) {
        struct app app = {
            .version = VK_MAKE_API_VERSION(0, 1, minor, 0),
            .extensions = {NV_NAME, VK_KHR_DEVICE_GROUP_EXTENSION_NAME,
                           VK_KHR_BUFFER_DEVICE_ADDRESS_EXTENSION_NAME},
            .device_chain = &feature,
        };
        decode_once(&app);
        EXPECT_LOG("addresses");
    }
}

/* The unknown one ends where memory does. */
static void the_callers_structures_stay(void)
{
    static const VkPhysicalDeviceMemoryDecompressionFeaturesNV feature = {FEATURES, NULL, VK_TRUE};
    static const VkPhysicalDeviceVulkan12Features core = {
        .sType = TYPE(PHYSICAL_DEVICE_VULKAN_1_2_FEATURES),
        .pNext = (void *)&feature,
    };
    struct guarded pages = guarded_new(sizeof(struct future));
    struct future *future = (struct future *)pages.end - 1;
    *future = (struct future){TYPE_OF_THE_FUTURE, &core, ""};
    memcpy(future->text + FUTURE_TEXT_OFFSET, "future", sizeof "future");
    CHECK(mprotect(pages.start, pages.end - pages.start, PROT_READ) == 0);
    decode_once(&(struct app){.extensions = {NV_NAME}, .device_chain = future});
    EXPECT_LOG("addresses; future");
    guarded_free(pages);
}

/* An older validation layer objects to settings, so with an argument it runs that test alone. */
int main(int argc, char **argv)
{
    (void)argv;
    unsetenv("GDTOOL_LAYER_FORCE");
    FAKE(vkCmdBindShadersEXT, drivers_command);
    FAKE(vkCmdDecompressMemoryEXT, drivers_command);
    FAKE(vkCmdDecompressMemoryNV, drivers_command);
    FAKE(vkCmdDispatch, dispatch);
    FAKE(vkCmdResetEvent2, drivers_command);
    FAKE(vkCreateDevice, create_device);
    FAKE(vkEnumerateDeviceExtensionProperties, list_extensions);
    FAKE(vkGetPhysicalDeviceFeatures2, get_features);
    FAKE(vkGetPhysicalDeviceProperties, get_properties);
    FAKE(vkGetPhysicalDeviceProperties2, get_properties_2);
    FAKE(vkGetPhysicalDeviceQueueFamilyProperties, get_families);
    tile_make(&tile, 999, 6, 1);
    if (argc > 1) {
        RUN(a_setting_forces_it);
        return 0;
    }
    RUN(it_steps_aside);
    RUN(a_variable_forces_it);
    RUN(unfit_devices_get_nothing);
    RUN(a_driver_that_cuts_loops_short_gets_no_device);
    RUN(other_applications_go_past);
    RUN(old_applications_work);
    RUN(the_callers_structures_stay);
    return 0;
}
