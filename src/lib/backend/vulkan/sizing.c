#include "backend/vulkan/sizing.h"

#include "base/bytes.h"
#include "base/gdeflate.h"

enum {
    /* A tile is one subgroup's serial work, so a large GPU needs a thousand to be busy. */
    LARGE_BATCH_NTILES = 1024,
    SMALL_BATCH_NTILES = 256,
    SOFTWARE_BATCH_NTILES = 32,

    /* Vulkan does not say how fast a device is, but a discrete GPU's memory grows with it. */
    HEAP_NBYTES_PER_TILE = 2 << 20,
    MAX_SUBMISSION_NTILES = 4096,

    /* Each bay has two buffers, and other programs need memory too. */
    NBUFFERS_IN_HEAP = 16,

    /* What the slots may take of the host's memory, unless GPU_NBAYS of them take more. */
    SLOTS_NBYTES = 1 << 30,
};

static uint64_t clamp(uint64_t value, uint64_t least, uint64_t most)
{
    return min_u64(max_u64(value, least), most);
}

/* The largest heap that has memory with these flags. */
static uint64_t heap_nbytes(const struct adapter *adapter, VkMemoryPropertyFlags flags)
{
    uint64_t nbytes = 0;
    for (uint32_t i = 0; i < adapter->memory.memoryTypeCount; i++) {
        VkMemoryType type = adapter->memory.memoryTypes[i];
        if ((type.propertyFlags & flags) == flags)
            nbytes = max_u64(nbytes, adapter->memory.memoryHeaps[type.heapIndex].size);
    }
    return nbytes;
}

static size_t submission_ntiles(const struct adapter *adapter, uint64_t local_nbytes)
{
    switch (adapter->properties.deviceType) {
    case VK_PHYSICAL_DEVICE_TYPE_CPU:
        return BATCH_MAX_NTILES;
    case VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU:
        /* Rounded, since drivers keep a little of the memory back. */
        return clamp(round_up(local_nbytes / HEAP_NBYTES_PER_TILE, SMALL_BATCH_NTILES),
                     SMALL_BATCH_NTILES, MAX_SUBMISSION_NTILES);
    default:
        return SMALL_BATCH_NTILES;
    }
}

bool sizing_init(struct sizing *sizing, const struct adapter *adapter, size_t wanted_ntiles,
                 struct error *error)
{
    /* The input is the larger buffer. This covers a tile, its table entries and their padding. */
    const uint64_t tile_nbytes = TILE_MAX_ENCODED_NBYTES + 512;
    uint64_t local_nbytes = heap_nbytes(adapter, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT);
    uint64_t buffer_nbytes = min_u64(local_nbytes / NBUFFERS_IN_HEAP, adapter->max_buffer_nbytes);
    size_t max_ntiles = clamp(buffer_nbytes / tile_nbytes, 1, BATCH_MAX_NTILES);
    if (wanted_ntiles > max_ntiles)
        return error_set(error, "a batch of %zu tiles is past the device's limit of %zu",
                         wanted_ntiles, max_ntiles);

    size_t bound_ntiles = submission_ntiles(adapter, local_nbytes);
    size_t default_ntiles = adapter->description.is_software
                                ? SOFTWARE_BATCH_NTILES
                                : min_u64(bound_ntiles, LARGE_BATCH_NTILES);
    size_t ntiles = wanted_ntiles ? wanted_ntiles : min_u64(default_ntiles, max_ntiles);
    struct batch_limits submission = batch_limits_for(min_u64(ntiles, bound_ntiles));
    submission.compressed_nbytes = min_u64(submission.compressed_nbytes,
                                           batch_limits_for(LARGE_BATCH_NTILES).compressed_nbytes);

    /* Slots get the share of the host's heap that bays get of the device's. */
    uint64_t host_nbytes = heap_nbytes(adapter, VK_MEMORY_PROPERTY_HOST_CACHED_BIT);
    uint64_t slots_nbytes = min_u64(host_nbytes / NBUFFERS_IN_HEAP * 2 * GPU_NBAYS, SLOTS_NBYTES);
    *sizing = (struct sizing){
        .batch = batch_limits_for(ntiles),
        .submission = submission,
        .max_batch_ntiles = max_ntiles,
        .max_nslots = clamp(slots_nbytes / (2 * ntiles * tile_nbytes), GPU_NBAYS, GPU_MAX_NSLOTS),
    };
    return true;
}
