#include "layer/tables.h"

#include "base/bytes.h"
#include "layer/device.h"

enum {
    NPAGES = 64,
    MIN_PAGE_NBYTES = 4096,
};

struct block {
    struct block *next;
    VkDeviceMemory memory;
    struct table whole;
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

static void destroy_block(struct device *device, struct block *block)
{
    device->next.DestroyBuffer(device->handle, block->whole.buffer, NULL);
    device->next.FreeMemory(device->handle, block->memory, NULL);
    host_free(&device->host, block);
}

/* Every buffer has such a type, and the plainest comes first. */
static uint32_t coherent_type(const struct device *device, uint32_t allowed)
{
    VkMemoryPropertyFlags needed =
        VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
    uint32_t type = 0;
    while (type + 1 < device->memory.memoryTypeCount &&
           (!(allowed >> type & 1) ||
            (device->memory.memoryTypes[type].propertyFlags & needed) != needed))
        type++;
    return type;
}

static VkResult back_buffer(struct device *device, struct block *block)
{
    VkMemoryRequirements requirements;
    device->next.GetBufferMemoryRequirements(device->handle, block->whole.buffer, &requirements);
    VkMemoryAllocateFlagsInfo flags = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
        .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT,
    };
    VkMemoryAllocateInfo info = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
        .pNext = &flags,
        .allocationSize = requirements.size,
        .memoryTypeIndex = coherent_type(device, requirements.memoryTypeBits),
    };
    VkDeviceMemory memory;
    VkResult result = device->next.AllocateMemory(device->handle, &info, NULL, &memory);
    if (result != VK_SUCCESS)
        return result;
    block->memory = memory;
    result = device->next.BindBufferMemory(device->handle, block->whole.buffer, memory, 0);
    if (result != VK_SUCCESS)
        return result;
    VkBufferDeviceAddressInfo address = {VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, NULL,
                                         block->whole.buffer};
    block->whole.address = device->next.GetBufferDeviceAddress(device->handle, &address);
    result =
        device->next.MapMemory(device->handle, memory, 0, VK_WHOLE_SIZE, 0, &block->whole.bytes);
    /* The application did not ask for a mapping, and expects no such result. */
    return result == VK_ERROR_MEMORY_MAP_FAILED ? VK_ERROR_OUT_OF_HOST_MEMORY : result;
}

static VkResult add_block(struct device *device, uint32_t family, size_t nbytes)
{
    struct block *block = host_allocate(&device->host, sizeof *block);
    if (!block)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    block->family = family;
    block->page_nbytes = round_up(divide_up(nbytes, NPAGES), MIN_PAGE_NBYTES);
    VkBufferCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
        .size = NPAGES * block->page_nbytes,
        .usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT |
                 VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT,
    };
    VkBuffer buffer;
    VkResult result = device->next.CreateBuffer(device->handle, &info, NULL, &buffer);
    if (result == VK_SUCCESS) {
        block->whole.buffer = buffer;
        result = back_buffer(device, block);
    }
    if (result != VK_SUCCESS) {
        destroy_block(device, block);
        return result;
    }
    block->next = device->tables.blocks;
    device->tables.blocks = block;
    return VK_SUCCESS;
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

static VkResult add_lease(struct device *device, uint32_t family, struct lease **leases,
                          size_t nbytes)
{
    struct lease *lease = host_allocate(&device->host, sizeof *lease);
    if (!lease)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    lock_acquire(&device->tables.lock);
    struct block *block = device->tables.blocks;
    while (block && (block->family != family || !take_pages(block, nbytes, lease)))
        block = block->next;
    VkResult result = block ? VK_SUCCESS : add_block(device, family, nbytes);
    if (!block && result == VK_SUCCESS)
        take_pages(device->tables.blocks, nbytes, lease);
    lock_release(&device->tables.lock);

    if (result != VK_SUCCESS) {
        host_free(&device->host, lease);
        return result;
    }
    lease->next = *leases;
    *leases = lease;
    return VK_SUCCESS;
}

VkResult tables_take(struct device *device, uint32_t family, struct lease **leases, size_t nbytes,
                     struct table *table)
{
    nbytes = round_up(nbytes, sizeof(VkDeviceAddress));
    if (!*leases || (*leases)->end - (*leases)->offset < nbytes) {
        VkResult result = add_lease(device, family, leases, nbytes);
        if (result != VK_SUCCESS)
            return result;
    }
    struct lease *lease = *leases;
    table->bytes = (uint8_t *)lease->block->whole.bytes + lease->offset;
    table->address = lease->block->whole.address + lease->offset;
    table->buffer = lease->block->whole.buffer;
    table->offset = lease->offset;
    lease->offset += nbytes;
    return VK_SUCCESS;
}

/* A family keeps one empty block, so that a loop that records and resets allocates nothing. */
static void drop_other_empty_block(struct device *device, const struct block *kept)
{
    for (struct block **link = &device->tables.blocks; *link; link = &(*link)->next) {
        struct block *block = *link;
        if (block != kept && block->family == kept->family && !block->taken) {
            *link = block->next;
            destroy_block(device, block);
            return;
        }
    }
}

void tables_give_back(struct device *device, struct lease **leases)
{
    while (*leases) {
        struct lease *lease = *leases;
        *leases = lease->next;
        lock_acquire(&device->tables.lock);
        lease->block->taken &= ~lease->pages;
        if (!lease->block->taken)
            drop_other_empty_block(device, lease->block);
        lock_release(&device->tables.lock);
        host_free(&device->host, lease);
    }
}

void tables_release(struct device *device)
{
    while (device->tables.blocks) {
        struct block *block = device->tables.blocks;
        device->tables.blocks = block->next;
        destroy_block(device, block);
    }
}
