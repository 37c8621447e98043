/* The fast paths that each instruction set supplies. A kernel judges nothing: it stops short of
 * whatever is unusual, and the code that all kernels share takes that step. */
#ifndef GDTOOL_CODEC_DECODE_KERNEL_H
#define GDTOOL_CODEC_DECODE_KERNEL_H

#include "codec/decode/lanes.h"
#include "codec/decode/queue.h"
#include "codec/decode/table.h"

/* Where the data of a Huffman block stands. */
struct turn {
    unsigned lane;  /* the next to take a step */
    uint32_t owing; /* bit i is set if lane i owes a distance */
};

struct kernel {
    /* Queues symbols, from lane 0 on. Stops at the end of a round that fills the queue; and at, or
     * a few lanes before, a special entry other than a link, or the tile's last words. */
    struct turn (*decode_symbols)(struct lanes *lanes, const struct table *table,
                                  struct queue *queue, uint32_t owing);

    copy_matches_fn *copy_matches;
};

extern const struct kernel portable_kernel, avx2_kernel, neon_kernel;

/* Returns NULL if the kernel is not available. */
const struct kernel *kernel_find(enum simd simd);

#endif
