#include "cli/benchmark/packed.h"

#include <libdeflate.h>
#include <stdlib.h>

#include "base/bytes.h"
#include "base/gdeflate.h"
#include "cli/benchmark/team.h"

struct packer {
    struct batch *packed;
    const struct workload *workload;
    const struct backend *encoding;
};

static bool pack_gdeflate(struct member member, struct error *error)
{
    const struct packer *packer = member.context;
    const struct workload *workload = packer->workload;
    struct backend_worker worker = {0};
    uint8_t *room = malloc(TILE_MAX_ENCODED_NBYTES);
    bool ok = room || error_no_memory(error);
    for (size_t i = member.index; ok && i < workload->ntiles; i += member.nmembers) {
        struct region region = workload_regions(workload)[i];
        struct batch tile = batch_slice(packer->packed, i, 1);
        tile.regions = &region;
        tile.compressed = region.compressed_size ? workload->given.bytes : room;
        tile.plain = workload->plain.bytes;
        if (!region.compressed_size) {
            region.src_offset = 0;
            ok = backend_encode(packer->encoding, &worker, &tile, error);
        }
        struct region *packed = &packer->packed->regions[i];
        packed->compressed_size = region.compressed_size;
        memcpy(packer->packed->compressed + packed->src_offset, tile.compressed + region.src_offset,
               region.compressed_size);
    }
    free(room);
    backend_worker_release(&worker);
    return ok;
}

static bool pack_deflate(struct member member, struct error *error)
{
    const struct packer *packer = member.context;
    struct libdeflate_compressor *compressor = libdeflate_alloc_compressor(packer->encoding->level);
    bool ok = compressor || error_no_memory(error);
    for (size_t i = member.index; ok && i < packer->workload->ntiles; i += member.nmembers) {
        struct region *region = &packer->packed->regions[i];
        region->compressed_size = libdeflate_deflate_compress(
            compressor, packer->workload->plain.bytes + region->dst_offset,
            region->decompressed_size, packer->packed->compressed + region->src_offset,
            region->compressed_size);
        ok = region->compressed_size || error_set(error, "libdeflate cannot compress tile %zu", i);
    }
    libdeflate_free_compressor(compressor);
    return ok;
}

/* Gives each tile room for its worst case, so that threads can write them in any order. */
static bool lay_out(struct batch *packed, const struct workload *workload, struct error *error)
{
    size_t ntiles = workload->ntiles;
    if (!packed->regions) {
        packed->regions = calloc(ntiles, sizeof *packed->regions);
        packed->origins = calloc(ntiles, sizeof *packed->origins);
        packed->faults = calloc(ntiles, sizeof *packed->faults);
    }
    if (!packed->regions || !packed->origins || !packed->faults)
        return error_no_memory(error);
    batch_clear(packed);
    for (size_t i = 0; i < ntiles; i++) {
        const struct region *region = &workload_regions(workload)[i];
        size_t worst_nbytes = region->decompressed_size + (TILE_MAX_ENCODED_NBYTES - TILE_NBYTES);
        batch_add(packed, max_u64(region->compressed_size, worst_nbytes), region->decompressed_size,
                  (struct tile_origin){.index = i, .filter = workload_traits(workload)[i].filter});
    }
    if (!packed->compressed)
        packed->compressed = malloc(packed->compressed_nbytes + 1);
    return packed->compressed || error_no_memory(error);
}

bool packed_fill(struct batch *packed, const struct workload *workload, enum packing packing,
                 const struct backend *encoding, size_t nthreads, double *seconds,
                 struct error *error)
{
    struct packer packer = {packed, workload, encoding};
    if (!lay_out(packed, workload, error) ||
        !team_run(nthreads, packing == PACKING_GDEFLATE ? pack_gdeflate : pack_deflate, &packer,
                  seconds, error))
        return false;
    packed->compressed_nbytes = 0;
    for (size_t i = 0; i < workload->ntiles; i++) {
        struct region *region = &packed->regions[i];
        memmove(packed->compressed + packed->compressed_nbytes,
                packed->compressed + region->src_offset, region->compressed_size);
        region->src_offset = packed->compressed_nbytes;
        packed->compressed_nbytes += region->compressed_size;
    }
    return true;
}
