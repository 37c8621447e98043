/* trial.h for the rows that run on the CPU. Each thread has its own share of the tiles. */
#include <libdeflate.h>
#include <string.h>

#include "benchmark/team.h"
#include "benchmark/trial.h"

struct trial {
    const struct arena *arena;
    const struct row *row;
};

struct tools {
    struct decoder *decoder;
    struct libdeflate_decompressor *inflater;
};

/* A refusal needs no handling here: it leaves the output wrong. */
static void decode_tile(const struct arena *arena, struct tools tools, size_t i)
{
    const struct packed *packed = tools.inflater ? &arena->deflate : &arena->gdeflate;
    const struct region *region = &packed->regions[i];
    const uint8_t *in = packed->bytes + region->src_offset;
    uint8_t *out = arena->output + region->dst_offset;
    if (tools.decoder)
        decoder_decode(tools.decoder, in, region->compressed_size, out, region->decompressed_size);
    else if (tools.inflater)
        libdeflate_deflate_decompress(tools.inflater, in, region->compressed_size, out,
                                      region->decompressed_size, NULL);
    else
        memcpy(out, arena->workload->plain.bytes + region->dst_offset, region->decompressed_size);
}

static bool decode_share(struct member member, struct error *error)
{
    const struct trial *trial = member.context;
    const struct row *row = trial->row;
    struct tools tools = {
        .decoder = row->kind == ROW_CPU ? decoder_new(row->simd) : NULL,
        .inflater = row->kind == ROW_LIBDEFLATE ? libdeflate_alloc_decompressor() : NULL,
    };
    if (row->kind != ROW_MEMCPY && !tools.decoder && !tools.inflater)
        return error_no_memory(error);
    for (size_t pass = 0; pass < row->npasses; pass++)
        for (size_t i = member.index; i < trial->arena->workload->ntiles; i += member.nmembers)
            decode_tile(trial->arena, tools, i);
    decoder_free(tools.decoder);
    libdeflate_free_decompressor(tools.inflater);
    return true;
}

bool trial_on_cpu(const struct arena *arena, const struct row *row, double seconds[NPHASES],
                  struct error *error)
{
    workload_spoil(arena->workload, arena->output);
    if (!team_run(row->nthreads, decode_share, &(struct trial){arena, row},
                  &seconds[PHASE_END_TO_END], error))
        return false;
    seconds[PHASE_END_TO_END] /= (double)row->npasses;
    return workload_verify(arena->workload, arena->output, error);
}
