/* Takes a tile through a parser, the block planner and the lanes. */
#include "codec/encoder.h"

#include <stdlib.h>

#include "codec/encode/block.h"
#include "codec/encode/deflate_parser.h"

struct encoder {
    struct libdeflate_compressor *compressor; /* NULL at level 0 */
    struct tokens tokens;
    struct lanes lanes;
};

struct encoder *encoder_new(int level)
{
    struct encoder *encoder = malloc(sizeof *encoder);
    if (!encoder)
        return NULL;
    encoder->compressor = level ? libdeflate_alloc_compressor(level) : NULL;
    if (level && !encoder->compressor) {
        free(encoder);
        return NULL;
    }
    return encoder;
}

void encoder_free(struct encoder *encoder)
{
    if (encoder)
        libdeflate_free_compressor(encoder->compressor);
    free(encoder);
}

static void put_blocks(struct encoder *encoder, const uint8_t *in, uint32_t in_nbytes)
{
    struct mark marks[TILE_MAX_NBLOCKS + 1];
    unsigned nblocks = deflate_parse(encoder->compressor, in, in_nbytes, &encoder->tokens, marks);
    encoder->lanes.nsteps = 0;
    for (unsigned i = 0; i < nblocks; i++) {
        struct histogram histogram;
        struct block block;
        histogram_count(&histogram, &encoder->tokens, marks[i], marks[i + 1]);
        block_plan(&block, &histogram, marks[i + 1].nbytes - marks[i].nbytes);
        block_put(&block, in, &encoder->tokens, marks[i], marks[i + 1], i + 1 == nblocks,
                  &encoder->lanes);
    }
}

size_t encoder_encode(struct encoder *encoder, const uint8_t *in, size_t in_nbytes, uint8_t *out)
{
    struct lanes_totals stored = block_stored_totals((uint32_t)in_nbytes), totals = stored;
    if (encoder->compressor) {
        put_blocks(encoder, in, (uint32_t)in_nbytes);
        totals = lanes_sum(&encoder->lanes);
    }
    if (lanes_tile_nbytes(&totals) >= lanes_tile_nbytes(&stored)) {
        totals = stored;
        encoder->lanes.nsteps = 0;
        block_put_stored(in, (uint32_t)in_nbytes, true, &encoder->lanes);
    }
    lanes_weave(&encoder->lanes, &totals, out);
    return lanes_tile_nbytes(&totals);
}
