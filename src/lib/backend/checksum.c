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

/* Of two polynomials, modulo that of the CRC. Bit 31 is the coefficient of 1. */
static uint32_t multiply(uint32_t a, uint32_t b)
{
    const uint32_t polynomial = 0xEDB88320;
    uint32_t product = 0;
    for (int bit = 0; bit < 32; bit++)
        product = product >> 1 ^ (product & 1) * polynomial ^ (a >> bit & 1) * b;
    return product;
}

/* The CRC of two runs of bytes, from each one's: the first is multiplied by x^(8 nbytes). */
static uint32_t join(uint32_t first, uint32_t second, uint64_t second_nbytes)
{
    for (uint32_t power = 1U << (31 - 8); second_nbytes; second_nbytes /= 2) {
        if (second_nbytes % 2)
            first = multiply(first, power);
        power = multiply(power, power);
    }
    return first ^ second;
}

bool checksum_verify_streams(const struct batch *batch, uint32_t *running, struct error *error)
{
    for (size_t i = 0; i < batch->ntiles; i++) {
        const struct tile_origin *origin = &batch->origins[i];
        if (origin->stream_part == STREAM_UNCHECKED)
            continue;
        *running = batch->plain
                       ? add_plain(*running, batch, i)
                       : join(*running, origin->plain_crc, batch->regions[i].decompressed_size);
        if (origin->stream_part != STREAM_ENDS)
            continue;
        if (*running != origin->stream_crc)
            return tile_origin_blame(origin, "checksum mismatch in the stream that ends here",
                                     error);
        *running = 0;
    }
    return true;
}
