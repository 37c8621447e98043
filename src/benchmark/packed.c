#include "benchmark/packed.h"

#include <libdeflate.h>
#include <stdlib.h>

#include "base/bytes.h"
#include "benchmark/team.h"
#include "codec/encoder.h"

struct packer {
    struct packed *packed;
    const struct workload *workload;
    int level;
};

static bool pack_gdeflate(struct member member, struct error *error)
{
    const struct packer *packer = member.context;
    const struct workload *workload = packer->workload;
    struct encoder *encoder = encoder_new(packer->level, SIMD_AUTO);
    uint8_t *tile = malloc(TILE_MAX_ENCODED_NBYTES);
    bool ok = (encoder && tile) || error_no_memory(error);
    for (size_t i = member.index; ok && i < workload->ntiles; i += member.nmembers) {
        const struct region *original = &workload_regions(workload)[i];
        struct region *region = &packer->packed->regions[i];
        const uint8_t *from = tile;
        region->compressed_size = original->compressed_size;
        if (original->compressed_size)
            from = workload->given.bytes + original->src_offset;
        else
            region->compressed_size =
                encoder_encode(encoder, workload->plain.bytes + region->dst_offset,
                               region->decompressed_size, tile);
        memcpy(packer->packed->bytes + region->src_offset, from, region->compressed_size);
    }
    free(tile);
    encoder_free(encoder);
    return ok;
}

static bool pack_deflate(struct member member, struct error *error)
{
    const struct packer *packer = member.context;
    struct libdeflate_compressor *compressor = libdeflate_alloc_compressor(packer->level);
    bool ok = compressor || error_no_memory(error);
    for (size_t i = member.index; ok && i < packer->workload->ntiles; i += member.nmembers) {
        struct region *region = &packer->packed->regions[i];
        region->compressed_size = libdeflate_deflate_compress(
            compressor, packer->workload->plain.bytes + region->dst_offset,
            region->decompressed_size, packer->packed->bytes + region->src_offset,
            region->compressed_size);
        ok = region->compressed_size || error_set(error, "libdeflate cannot compress tile %zu", i);
    }
    libdeflate_free_compressor(compressor);
    return ok;
}

/* Gives each tile room for its worst case, so that threads can write them in any order. */
static bool lay_out(struct packed *packed, const struct workload *workload, struct error *error)
{
    if (!packed->regions)
        packed->regions = calloc(workload->ntiles, sizeof *packed->regions);
    if (!packed->regions)
        return error_no_memory(error);
    uint64_t offset = 0;
    for (size_t i = 0; i < workload->ntiles; i++) {
        struct region region = workload_regions(workload)[i];
        region.src_offset = offset;
        region.compressed_size =
            max_u64(region.compressed_size,
                    region.decompressed_size + (TILE_MAX_ENCODED_NBYTES - TILE_NBYTES));
        offset += region.compressed_size;
        packed->regions[i] = region;
    }
    if (!packed->bytes)
        packed->bytes = malloc(offset + 1);
    return packed->bytes || error_no_memory(error);
}

bool packed_fill(struct packed *packed, const struct workload *workload, enum packing packing,
                 int level, size_t nthreads, double *seconds, struct error *error)
{
    struct packer packer = {packed, workload, level};
    if (!lay_out(packed, workload, error) ||
        !team_run(nthreads, packing == PACKING_GDEFLATE ? pack_gdeflate : pack_deflate, &packer,
                  seconds, error))
        return false;
    packed->nbytes = 0;
    for (size_t i = 0; i < workload->ntiles; i++) {
        struct region *region = &packed->regions[i];
        memmove(packed->bytes + packed->nbytes, packed->bytes + region->src_offset,
                region->compressed_size);
        region->src_offset = packed->nbytes;
        packed->nbytes += region->compressed_size;
    }
    return true;
}

void packed_release(struct packed *packed)
{
    free(packed->bytes);
    free(packed->regions);
}
