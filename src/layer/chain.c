#ifndef _GNU_SOURCE
#define _GNU_SOURCE /* NOLINT: for process_vm_readv */
#endif

#include "layer/chain.h"

#include "base/bytes.h"

#ifdef _WIN32
#include <windows.h>
#else
#include <errno.h>
#include <sys/uio.h>
#include <unistd.h>
#endif

enum {
    /* Four times VkPhysicalDeviceFeatures2, the largest that these chains hold in Vulkan 1.4. */
    MAX_STRUCTURE_NBYTES = 1024,
    SMALLEST_PAGE_NBYTES = 4096,
};

struct piece {
    struct piece *next;
    uint64_t words[];
};

void *scratch_allocate(struct scratch *scratch, size_t nbytes)
{
    struct piece *piece = vulkan_allocate(scratch->host, sizeof *piece + nbytes);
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

static bool scratch_owns(const struct scratch *scratch, const void *memory)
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
        vulkan_free(scratch->host, piece);
    }
}

#ifdef _WIN32
static bool copy_by_kernel(void *to, const void *from, size_t nbytes)
{
    return ReadProcessMemory(GetCurrentProcess(), from, to, nbytes, NULL);
}
#else
static bool copy_by_pipe(void *to, const void *from, size_t nbytes)
{
    int ends[2];
    if (pipe(ends) != 0)
        return false;
    bool ok = write(ends[1], from, nbytes) == (ssize_t)nbytes &&
              read(ends[0], to, nbytes) == (ssize_t)nbytes;
    close(ends[0]);
    close(ends[1]);
    return ok;
}

static bool copy_by_kernel(void *to, const void *from, size_t nbytes)
{
#ifdef __linux__
    ssize_t ncopied = process_vm_readv(getpid(), &(struct iovec){to, nbytes}, 1,
                                       &(struct iovec){(void *)from, nbytes}, 1, 0);
    /* Any other failure is a sandbox that forbids the call. */
    if (ncopied >= 0 || errno == EFAULT)
        return ncopied == (ssize_t)nbytes;
#endif
    return copy_by_pipe(to, from, nbytes);
}
#endif

/* Copies as far as memory can be read, with no fault. Returns how many bytes it copied. */
static size_t peek(void *to, const void *from, size_t nbytes)
{
    size_t first = min_u64(nbytes, SMALLEST_PAGE_NBYTES - (uintptr_t)from % SMALLEST_PAGE_NBYTES);
    if (!copy_by_kernel(to, from, first))
        return 0;
    if (first == nbytes ||
        !copy_by_kernel((char *)to + first, (const char *)from + first, nbytes - first))
        return first;
    return nbytes;
}

static VkStructureType type_of(const void *structure)
{
    VkStructureType type;
    memcpy(&type, structure, sizeof type);
    return type;
}

const void *chain_find(const void *head, VkStructureType type)
{
    const void *structure = vulkan_next(head);
    while (structure && type_of(structure) != type)
        structure = vulkan_next(structure);
    return structure;
}

/* A structure does not give its size, and may be newer than any table that we could hold. So this
 * takes more than any has, as far as memory can be read. Nobody looks at the excess. */
static void *copy_unknown(struct scratch *scratch, const void *structure)
{
    void *copy = scratch_allocate(scratch, MAX_STRUCTURE_NBYTES);
    if (copy && peek(copy, structure, MAX_STRUCTURE_NBYTES) == 0)
        scratch->has_failed = true;
    return scratch->has_failed ? NULL : copy;
}

/* Copies what lies between `head` and the structure of this type, and returns the one before it. */
static void *own_up_to(struct scratch *scratch, void *head, VkStructureType type)
{
    if (!chain_find(head, type))
        return NULL;
    void *last = head;
    for (void *next; type_of(next = vulkan_next(last)) != type; last = next) {
        if (!scratch_owns(scratch, next) && !(next = copy_unknown(scratch, next)))
            return NULL;
        vulkan_set_next(last, next);
    }
    return last;
}

void *chain_edit(struct scratch *scratch, void *head, VkStructureType type, size_t nbytes)
{
    void *before = own_up_to(scratch, head, type);
    if (!before)
        return NULL;
    void *structure = vulkan_next(before);
    if (!scratch_owns(scratch, structure) && (structure = scratch_copy(scratch, structure, nbytes)))
        vulkan_set_next(before, structure);
    return structure;
}

void chain_remove(struct scratch *scratch, void *head, VkStructureType type)
{
    void *before = own_up_to(scratch, head, type);
    if (before)
        vulkan_set_next(before, vulkan_next(vulkan_next(before)));
}
