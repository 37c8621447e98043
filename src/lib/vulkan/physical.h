/* A physical device: what it has, which methods that allows, and what each must enable.
 *
 * Nothing in this folder links a loader or keeps a global. It works on anyone's instance and
 * device, through the functions that they give it. */
#ifndef GDTOOL_VULKAN_PHYSICAL_H
#define GDTOOL_VULKAN_PHYSICAL_H

#include "vulkan/api.h"
#include "vulkan/method.h"

enum {
    VULKAN_MAX_NFAMILIES = 64,
};

/* The extensions that matter to us, as bits of a set. */
enum {
    EXTENSION_EXT = 1 << 0,
    EXTENSION_NV = 1 << 1,
    EXTENSION_ADDRESS = 1 << 2,
    EXTENSION_SIZE_CONTROL = 1 << 3,
    EXTENSION_MAINTENANCE_5 = 1 << 4,
    EXTENSION_EXTENDED_FLAGS = 1 << 5,
    EXTENSION_DRIVER = 1 << 6,
    EXTENSION_PORTABILITY = 1 << 7,
    EXTENSION_TIMELINE = 1 << 8,
    VULKAN_NEXTENSIONS = 9,
};

/* The bit that has this name, or 0. */
unsigned vulkan_extension_named(const char *name);

/* Writes the names of a set, and returns their number. */
uint32_t vulkan_extension_names(unsigned extensions, const char **names);

/* The features likewise. gdtool_vulkan.h has the same bits. */
enum {
    FEATURE_ADDRESS = 1 << 0,
    FEATURE_SIZE_CONTROL = 1 << 1,
    FEATURE_FULL_SUBGROUPS = 1 << 2,
    FEATURE_DECOMPRESSION = 1 << 3,
    FEATURE_SYNCHRONIZATION_2 = 1 << 4,
    FEATURE_MAINTENANCE_5 = 1 << 5,
    FEATURE_TIMELINE = 1 << 6,
    VULKAN_NFEATURES = 7,
};

/* Room for any extension's structure of these features. */
struct vulkan_feature_structure {
    VkStructureType type;
    void *next;
    VkBool32 flags[4];
};

/* Where a feature is. A chain may hold its extension's structure or its version's, but not both. */
struct vulkan_feature {
    const char *name;
    VkStructureType type;
    size_t nbytes;
    unsigned index;            /* in `flags` */
    VkStructureType core_type; /* 0 if we need not know of one */
    size_t core_nbytes, core_offset;
};

extern const struct vulkan_feature vulkan_features[VULKAN_NFEATURES]; /* in the order of the bits */

/* Returns a pNext chain, built in `room`, in which the features of the set have this value. */
void *vulkan_chain_features(unsigned features, VkBool32 value,
                            struct vulkan_feature_structure room[VULKAN_NFEATURES]);

/* Without size control, all three sizes are subgroupSize. */
struct vulkan_subgroups {
    uint32_t size, min_size, max_size;
    bool can_pin, can_require_full;
    bool has_operations; /* those that the decoder uses, in compute shaders */
};

/* Whatever a device is too old to say is zero. */
struct vulkan_physical {
    VkPhysicalDevice handle;
    uint32_t version; /* the lesser of the instance's and the device's */
    unsigned extensions, features;
    VkPhysicalDeviceProperties properties;
    VkPhysicalDeviceDriverProperties driver;
    VkPhysicalDeviceMemoryProperties memory;
    VkPhysicalDeviceMemoryDecompressionPropertiesNV decompression;
    struct vulkan_subgroups subgroups;
    uint64_t max_buffer_nbytes;
    uint32_t nfamilies;
    VkQueueFamilyProperties families[VULKAN_MAX_NFAMILIES];
    uint64_t compute_families;  /* a bit for each */
    uint64_t transfer_families; /* those that only copy */
    bool ignores_usage_bit;     /* for its owner to set, if our layer serves the EXT commands */
};

bool vulkan_survey(struct vulkan_physical *physical, const struct vulkan_instance *instance,
                   VkPhysicalDevice handle, struct error *error);

struct vulkan_extension_list {
    VkExtensionProperties *at;
    uint32_t count;
    unsigned known; /* the set of those that matter to us */
};

/* Lists the extensions of one layer, or all if it is NULL, with room for VULKAN_NEXTENSIONS more.
 * The caller gives `at` to vulkan_free, even after a failure. */
bool vulkan_list_extensions(struct vulkan_extension_list *list,
                            const struct vulkan_instance *instance, VkPhysicalDevice handle,
                            const char *layer, struct error *error);

/* A method, and how its shaders find their data: in bound buffers, or else by device address. */
struct vulkan_mode {
    enum gpu_method method;
    bool is_bound;     /* only for GPU_COMPUTE */
    bool has_timeline; /* for a loader */
};

/* Fails with ERROR_UNSUPPORTED, and names the first thing that the device lacks. */
bool vulkan_is_fit(const struct vulkan_physical *physical, struct vulkan_mode mode,
                   struct error *error);

/* What a fit device must enable, and the usage that the decoder's buffers must have. */
struct vulkan_needs {
    unsigned extensions, features;
    VkFlags64 usage;
};

struct vulkan_needs vulkan_needs(const struct vulkan_physical *physical, struct vulkan_mode mode);

static inline bool vulkan_is_software(const struct vulkan_physical *physical)
{
    return physical->properties.deviceType == VK_PHYSICAL_DEVICE_TYPE_CPU;
}

/* Whether the driver is one of those known to end every loop after 65,535 passes in all. */
bool vulkan_is_known_to_cut_loops(const struct vulkan_physical *physical);

/* A width is how many invocations decode a tile: a power of two from SHADER_MIN_WIDTH. */
uint32_t vulkan_max_width(const struct vulkan_subgroups *subgroups);
uint32_t vulkan_default_width(const struct vulkan_subgroups *subgroups);

/* The size of the subgroup that runs a workgroup of `width`. */
uint32_t vulkan_subgroup_size_for(const struct vulkan_subgroups *subgroups, uint32_t width);

#endif
