/* Changes pNext chains and arrays without writing to the caller's structures, which may be
 * read-only or in use on another thread. */
#ifndef GDTOOL_LAYER_CHAIN_H
#define GDTOOL_LAYER_CHAIN_H

#include "vulkan/api.h"

/* Copies that are freed together. Start it as {.host = host}. */
struct scratch {
    const struct vulkan_host *host;
    struct piece *pieces;
    bool has_failed;
};

/* Each returns NULL and sets has_failed when out of memory. */
void *scratch_allocate(struct scratch *scratch, size_t nbytes);
void *scratch_copy(struct scratch *scratch, const void *from, size_t nbytes);

void scratch_release(struct scratch *scratch);

/* The first structure of this type after `head`, or NULL. */
const void *chain_find(const void *head, VkStructureType type);

/* In these two, `head` is the layer's own copy of the structure that starts the chain. The first
 * puts a copy in the place of the structure of this type, for the caller to change. It returns NULL
 * if there is none, or if the scratch has failed. */
void *chain_edit(struct scratch *scratch, void *head, VkStructureType type, size_t nbytes);
void chain_remove(struct scratch *scratch, void *head, VkStructureType type);

#endif
