/* A physical device: what the layer offers on it, and the queries that must say so. */
#ifndef GDTOOL_LAYER_PHYSICAL_H
#define GDTOOL_LAYER_PHYSICAL_H

#include "backend/vulkan/shader.h"
#include "layer/instance.h"

enum {
    /* The least that the specification allows, and the most workgroups that every device takes. */
    MAX_INDIRECT_COUNT = 65535,
};

/* A set of the two extensions. */
enum {
    EXTENSION_EXT = 1,
    EXTENSION_NV = 2,
};

/* The member of the set that has this name, or 0. */
unsigned extension_named(const char *name);

struct survey {
    uint32_t version;                 /* the lesser of the instance's and the device's */
    unsigned from_driver, from_layer; /* no extension is in both */
    bool takes_usage_2;               /* VkBufferUsageFlags2CreateInfo */
    struct shader_subgroups subgroups;
    uint64_t compute_families; /* a bit for each */
};

VkResult physical_survey(VkPhysicalDevice physical, struct survey *survey);

extern const struct hook physical_hooks[];

#endif
