#include "backend/checksum.h"

#include <libdeflate.h>

static uint32_t add_plain(uint32_t crc, const struct batch *batch, size_t i)
{
    const struct region *region = &batch->regions[i];
    return libdeflate_crc32(crc, batch->plain + region->dst_offset, region->decompressed_size);
}

uint32_t checksum_compressed(const struct batch *batch, size_t i)
{
    const struct region *region = &batch->regions[i];
    return libdeflate_crc32(0, batch->compressed + region->src_offset, region->compressed_size);
}

uint32_t checksum_plain(const struct batch *batch, size_t i)
{
    return add_plain(0, batch, i);
}

bool checksum_compressed_holds(const struct batch *batch, size_t i)
{
    const struct tile_origin *origin = &batch->origins[i];
    return !origin->has_crcs || origin->compressed_crc == checksum_compressed(batch, i);
}

bool checksum_plain_holds(const struct batch *batch, size_t i)
{
    const struct tile_origin *origin = &batch->origins[i];
    return !origin->has_crcs || origin->plain_crc == checksum_plain(batch, i);
}

void checksum_stamp(struct batch *batch, size_t i)
{
    struct tile_origin *origin = &batch->origins[i];
    origin->has_crcs = true;
    origin->compressed_crc = checksum_compressed(batch, i);
    origin->plain_crc = checksum_plain(batch, i);
}

bool checksum_verify_streams(const struct batch *batch, uint32_t *running, struct error *error)
{
    for (size_t i = 0; i < batch->ntiles; i++) {
        const struct tile_origin *origin = &batch->origins[i];
        if (origin->stream_part == STREAM_UNCHECKED)
            continue;
        *running = add_plain(*running, batch, i);
        if (origin->stream_part != STREAM_ENDS)
            continue;
        if (*running != origin->stream_crc)
            return tile_origin_blame(origin, "checksum mismatch in the stream that ends here",
                                     error);
        *running = 0;
    }
    return true;
}
