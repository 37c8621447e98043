#include "layer/tables.h"

#include "base/bytes.h"

enum {
    NPAGES = 64,
    MIN_PAGE_NBYTES = 4096,
};

struct block {
    struct block *next;
    struct vulkan_buffer buffer;
    uint32_t family;
    size_t page_nbytes; /* more than the least only in a block made for one large table */
    uint64_t taken;     /* a bit for each page */
};

struct lease {
    struct lease *next;
    struct block *block;
    uint64_t pages;
    size_t offset, end; /* of what is unused, within the block */
};

static void destroy_block(struct tables *tables, struct block *block)
{
    vulkan_buffer_release(&block->buffer, tables->device);
    vulkan_free(&tables->device->host, block);
}

static struct block *add_block(struct tables *tables, uint32_t family, size_t nbytes,
                               struct error *error)
{
    struct block *block = vulkan_allocate(&tables->device->host, sizeof *block);
    if (!block) {
        (void)error_no_memory(error);
        return NULL;
    }
    block->family = family;
    block->page_nbytes = round_up(divide_up(nbytes, NPAGES), MIN_PAGE_NBYTES);
    VkFlags64 usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT |
                      VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
    if (!vulkan_buffer_init(&block->buffer, tables->device, NPAGES * block->page_nbytes, usage,
                            MEMORY_COHERENT, error)) {
        destroy_block(tables, block);
        return NULL;
    }
    block->next = tables->blocks;
    tables->blocks = block;
    return block;
}

static bool take_pages(struct block *block, size_t nbytes, struct lease *lease)
{
    size_t npages = divide_up(nbytes, block->page_nbytes);
    for (size_t first = 0; first + npages <= NPAGES; first++) {
        uint64_t pages = UINT64_MAX >> (NPAGES - npages) << first;
        if (block->taken & pages)
            continue;
        block->taken |= pages;
        *lease = (struct lease){
            .block = block,
            .pages = pages,
            .offset = first * block->page_nbytes,
            .end = (first + npages) * block->page_nbytes,
        };
        return true;
    }
    return false;
}

static bool add_lease(struct tables *tables, uint32_t family, struct lease **leases, size_t nbytes,
                      struct error *error)
{
    struct lease *lease = vulkan_allocate(&tables->device->host, sizeof *lease);
    if (!lease)
        return error_no_memory(error);
    lock_acquire(&tables->lock);
    struct block *block = tables->blocks;
    while (block && (block->family != family || !take_pages(block, nbytes, lease)))
        block = block->next;
    if (!block && (block = add_block(tables, family, nbytes, error)))
        take_pages(block, nbytes, lease);
    lock_release(&tables->lock);

    if (!lease->block) {
        vulkan_free(&tables->device->host, lease);
        return false;
    }
    lease->next = *leases;
    *leases = lease;
    return true;
}

bool tables_take(struct tables *tables, uint32_t family, struct lease **leases, size_t nbytes,
                 struct table *table, struct error *error)
{
    nbytes = round_up(nbytes, sizeof(VkDeviceAddress));
    if ((!*leases || (*leases)->end - (*leases)->offset < nbytes) &&
        !add_lease(tables, family, leases, nbytes, error))
        return false;
    struct lease *lease = *leases;
    const struct vulkan_buffer *buffer = &lease->block->buffer;
    *table = (struct table){buffer->bytes + lease->offset, vulkan_place_in(buffer, lease->offset)};
    lease->offset += nbytes;
    return true;
}

/* A family keeps one empty block, so that a loop that records and resets allocates nothing. */
static void drop_other_empty_block(struct tables *tables, const struct block *kept)
{
    for (struct block **link = &tables->blocks; *link; link = &(*link)->next) {
        struct block *block = *link;
        if (block != kept && block->family == kept->family && !block->taken) {
            *link = block->next;
            destroy_block(tables, block);
            return;
        }
    }
}

void tables_give_back(struct tables *tables, struct lease **leases)
{
    while (*leases) {
        struct lease *lease = *leases;
        *leases = lease->next;
        lock_acquire(&tables->lock);
        lease->block->taken &= ~lease->pages;
        if (!lease->block->taken)
            drop_other_empty_block(tables, lease->block);
        lock_release(&tables->lock);
        vulkan_free(&tables->device->host, lease);
    }
}

void tables_release(struct tables *tables)
{
    while (tables->blocks) {
        struct block *block = tables->blocks;
        tables->blocks = block->next;
        destroy_block(tables, block);
    }
}
