/* trial.h for the rows that run on the CPU. Each thread has its own share of the tiles. */
#include <libdeflate.h>
#include <string.h>

#include "backend/backend.h"
#include "cli/benchmark/team.h"
#include "cli/benchmark/trial.h"

struct trial {
    const struct workload *workload;
    const struct row *row;
    struct batch tiles;
};

struct tools {
    struct backend_worker worker;
    struct libdeflate_decompressor *inflater;
};

/* A refusal needs no handling here: it leaves the output wrong. */
static void decode_tile(struct trial *trial, struct tools *tools, size_t i)
{
    const struct region *region = &trial->tiles.regions[i];
    uint8_t *out = trial->tiles.plain + region->dst_offset;
    if (trial->row->kind == ROW_CPU)
        backend_decode_tile(&tools->worker, &trial->tiles, i);
    else if (trial->row->kind == ROW_LIBDEFLATE)
        libdeflate_deflate_decompress(tools->inflater, trial->tiles.compressed + region->src_offset,
                                      region->compressed_size, out, region->decompressed_size,
                                      NULL);
    else
        memcpy(out, trial->workload->plain.bytes + region->dst_offset, region->decompressed_size);
}

static bool decode_share(struct member member, struct error *error)
{
    struct trial *trial = member.context;
    const struct row *row = trial->row;
    struct tools tools = {0};
    bool ok = true;
    if (row->kind == ROW_CPU)
        ok = backend_prepare_to_decode(&(struct backend){.simd = row->simd}, &tools.worker, error);
    else if (row->kind == ROW_LIBDEFLATE)
        ok = (tools.inflater = libdeflate_alloc_decompressor()) || error_no_memory(error);
    for (size_t pass = 0; ok && pass < row->npasses; pass++)
        for (size_t i = member.index; i < trial->tiles.ntiles; i += member.nmembers)
            decode_tile(trial, &tools, i);
    backend_worker_release(&tools.worker);
    libdeflate_free_decompressor(tools.inflater);
    return ok;
}

bool trial_on_cpu(const struct arena *arena, const struct row *row, struct timing *timing,
                  struct error *error)
{
    struct trial trial = {arena->workload, row,
                          row->kind == ROW_LIBDEFLATE ? arena->deflate : arena->gdeflate};
    trial.tiles.plain = arena->output;
    workload_spoil(arena->workload, &trial.tiles);
    if (!team_run(row->nthreads, decode_share, &trial, &timing->elapsed, error))
        return false;
    timing->phases[PHASE_END_TO_END] = timing->elapsed / (double)row->npasses;
    return workload_verify(arena->workload, &trial.tiles, error);
}
