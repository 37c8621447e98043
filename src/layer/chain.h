/* Changes pNext chains without writing to the caller's structures, which may be read-only or in use
 * on another thread. `head` is the layer's own copy of the structure that starts the chain. */
#ifndef GDTOOL_LAYER_CHAIN_H
#define GDTOOL_LAYER_CHAIN_H

#include "layer/host.h"

/* The first structure of this type after `head`, or NULL. */
const void *chain_find(const void *head, VkStructureType type);

/* Puts a copy in the place of that structure, for the caller to change. Returns NULL if there is
 * none, or if the scratch has failed. */
void *chain_edit(struct scratch *scratch, void *head, VkStructureType type, size_t nbytes);

void chain_remove(struct scratch *scratch, void *head, VkStructureType type);
void chain_insert(void *head, void *structure);

#endif
