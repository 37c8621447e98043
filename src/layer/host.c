#include "layer/host.h"

#include <stdlib.h>
#include <string.h>

struct piece {
    struct piece *next;
    uint64_t words[];
};

void *host_allocate(const struct host *host, size_t nbytes)
{
    const VkAllocationCallbacks *callbacks = &host->callbacks;
    if (!callbacks->pfnAllocation)
        return calloc(1, nbytes);
    void *memory = callbacks->pfnAllocation(callbacks->pUserData, nbytes, _Alignof(max_align_t),
                                            VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);
    return memory ? memset(memory, 0, nbytes) : NULL;
}

void host_free(const struct host *host, void *memory)
{
    if (host->callbacks.pfnFree)
        host->callbacks.pfnFree(host->callbacks.pUserData, memory);
    else
        free(memory);
}

void *scratch_allocate(struct scratch *scratch, size_t nbytes)
{
    struct piece *piece = host_allocate(scratch->host, sizeof *piece + nbytes);
    if (!piece) {
        scratch->has_failed = true;
        return NULL;
    }
    piece->next = scratch->pieces;
    scratch->pieces = piece;
    return piece->words;
}

void *scratch_copy(struct scratch *scratch, const void *from, size_t nbytes)
{
    void *copy = scratch_allocate(scratch, nbytes);
    return copy && nbytes ? memcpy(copy, from, nbytes) : copy;
}

bool scratch_owns(const struct scratch *scratch, const void *memory)
{
    for (const struct piece *piece = scratch->pieces; piece; piece = piece->next)
        if (memory == piece->words)
            return true;
    return false;
}

void scratch_release(struct scratch *scratch)
{
    while (scratch->pieces) {
        struct piece *piece = scratch->pieces;
        scratch->pieces = piece->next;
        host_free(scratch->host, piece);
    }
}
