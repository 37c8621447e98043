/* The layer's memory on the host, which comes from the application's callbacks if it gave any. */
#ifndef GDTOOL_LAYER_HOST_H
#define GDTOOL_LAYER_HOST_H

#include "layer/api.h"

struct host {
    VkAllocationCallbacks callbacks; /* zeroed for malloc */
};

void *host_allocate(const struct host *host, size_t nbytes); /* zeroed, or NULL */
void host_free(const struct host *host, void *memory);

/* Copies that are freed together. Start it as {.host = host}. */
struct scratch {
    const struct host *host;
    struct piece *pieces;
    bool has_failed;
};

/* Each returns NULL and sets has_failed when out of memory. */
void *scratch_allocate(struct scratch *scratch, size_t nbytes);
void *scratch_copy(struct scratch *scratch, const void *from, size_t nbytes);

bool scratch_owns(const struct scratch *scratch, const void *memory);
void scratch_release(struct scratch *scratch);

#endif
