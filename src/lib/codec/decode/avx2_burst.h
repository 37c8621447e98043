/* The values of some rounds' steps, on their way from the lanes to the queue. Sorting them in a
 * loop of its own leaves the registers, and the wait for each look-up, to the steps. */
#ifndef GDTOOL_CODEC_DECODE_AVX2_BURST_H
#define GDTOOL_CODEC_DECODE_AVX2_BURST_H

#include "codec/decode/queue.h"

enum {
    BURST_NSTEPS = BURST_NROUNDS * TILE_NLANES,
    BURST_NVALUES = BURST_NSTEPS + TILE_NLANES, /* the spare ones take the surplus of stores */
};

/* Each value is its entry, with entry_value in the low half. Literals and lengths fill the array
 * from its start, and distances from its end. */
struct burst {
    alignas(32) uint32_t values[BURST_NVALUES];
    size_t nslots, ndistances;
};

void avx2_queue_burst(struct queue *queue, struct burst *burst);

#endif
