#include "layer/chain.h"

#include <string.h>

#include "layer/system.h"

enum {
    /* Four times VkPhysicalDeviceFeatures2, the largest that these chains hold in Vulkan 1.4. */
    MAX_STRUCTURE_NBYTES = 1024,
};

/* Through memcpy, since the structures are of every type. */

static VkStructureType type_of(const void *structure)
{
    VkStructureType type;
    memcpy(&type, structure, sizeof type);
    return type;
}

static void *next_of(const void *structure)
{
    void *next;
    memcpy(&next, (const char *)structure + offsetof(VkBaseInStructure, pNext), sizeof next);
    return next;
}

static void set_next(void *structure, const void *next)
{
    memcpy((char *)structure + offsetof(VkBaseInStructure, pNext), &next, sizeof next);
}

const void *chain_find(const void *head, VkStructureType type)
{
    const void *structure = next_of(head);
    while (structure && type_of(structure) != type)
        structure = next_of(structure);
    return structure;
}

/* A structure does not give its size, and may be newer than any table that we could hold. So this
 * takes more than any has, as far as memory can be read. Nobody looks at the excess. */
static void *copy_unknown(struct scratch *scratch, const void *structure)
{
    void *copy = scratch_allocate(scratch, MAX_STRUCTURE_NBYTES);
    if (copy && system_peek(copy, structure, MAX_STRUCTURE_NBYTES) == 0)
        scratch->has_failed = true;
    return scratch->has_failed ? NULL : copy;
}

/* Copies what lies between `head` and the structure of this type, and returns the one before it. */
static void *own_up_to(struct scratch *scratch, void *head, VkStructureType type)
{
    if (!chain_find(head, type))
        return NULL;
    void *last = head;
    for (void *next; type_of(next = next_of(last)) != type; last = next) {
        if (!scratch_owns(scratch, next) && !(next = copy_unknown(scratch, next)))
            return NULL;
        set_next(last, next);
    }
    return last;
}

void *chain_edit(struct scratch *scratch, void *head, VkStructureType type, size_t nbytes)
{
    void *before = own_up_to(scratch, head, type);
    if (!before)
        return NULL;
    void *structure = next_of(before);
    if (!scratch_owns(scratch, structure) && (structure = scratch_copy(scratch, structure, nbytes)))
        set_next(before, structure);
    return structure;
}

void chain_remove(struct scratch *scratch, void *head, VkStructureType type)
{
    void *before = own_up_to(scratch, head, type);
    if (before)
        set_next(before, next_of(next_of(before)));
}

void chain_insert(void *head, void *structure)
{
    set_next(structure, next_of(head));
    set_next(head, structure);
}
