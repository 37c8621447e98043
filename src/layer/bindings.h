/* The application's state that a decode must set aside and put back: the compute pipeline or
 * shader, the push constants and conditional rendering. */
#ifndef GDTOOL_LAYER_BINDINGS_H
#define GDTOOL_LAYER_BINDINGS_H

#include "layer/api.h"

struct recorder;

struct bindings {
    enum {
        COMPUTE_UNBOUND,
        COMPUTE_PIPELINE,
        COMPUTE_SHADER
    } compute;
    VkPipeline pipeline;
    uint64_t shader;

    enum {
        CONDITION_NONE,
        CONDITION_BY_BUFFER,
        CONDITION_BY_ADDRESS
    } condition;
    VkConditionalRenderingBeginInfoEXT by_buffer;
    struct condition_2 by_address;

    bool uses_heaps;
    struct push *pushes;
};

/* Descriptor heaps and push data exclude descriptor sets and push constants: a command of either
 * kind voids all that the other has set. */
void bindings_use_heaps(struct recorder *recorder, bool uses_heaps);

void bindings_suspend(const struct recorder *recorder);
void bindings_restore(const struct recorder *recorder);
void bindings_reset(struct recorder *recorder);

extern const struct hook bindings_hooks[];

#endif
