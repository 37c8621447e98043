/* The fast paths that each instruction set supplies. A kernel judges nothing: it stops short of
 * whatever is unusual, and the code that all kernels share takes that step. */
#ifndef GDTOOL_CODEC_DECODE_KERNEL_H
#define GDTOOL_CODEC_DECODE_KERNEL_H

#include "codec/decode/code_lengths.h"
#include "codec/decode/lanes.h"
#include "codec/decode/queue.h"
#include "codec/decode/table.h"

/* Where the data of a Huffman block stands. */
struct turn {
    unsigned lane;  /* the next to take a step */
    uint32_t owing; /* bit i is set if lane i owes a distance */
};

/* Queues symbols, from lane 0 on. Stops within a burst of the round that fills the queue; and no
 * later in its round than a special entry other than a link, or the tile's last words. Each round
 * calls prefetch_round on more of `ahead`. */
typedef struct turn decode_symbols_fn(struct lanes *lanes, const struct table *table,
                                      struct queue *queue, uint32_t owing, struct output ahead);

/* Copies `nbytes` of a stored block: a multiple of ROUND_MAX_NBYTES, and no more than are unread.
 * Of every 32 words, lane i takes word order[i]. */
typedef void copy_stored_fn(struct lanes *lanes, const int32_t order[TILE_NLANES], uint8_t *out,
                            size_t nbytes);

/* Reads precode symbols from lane 0 on, and returns the next lane. Stops before a special entry, a
 * run that does not fit, or the tile's last words. */
typedef size_t read_lengths_fn(struct lanes *lanes, const uint32_t *precode,
                               struct code_lengths *lengths);

struct kernel {
    build_table_fn *build_table;
    find_entry_fn *find_entry;
    decode_symbols_fn *decode_symbols;
    copy_matches_fn *copy_matches;
    copy_stored_fn *copy_stored;
    read_lengths_fn *read_lengths; /* may be NULL */
};

/* The kernel must be available, and not SIMD_AUTO. */
const struct kernel *kernel_find(enum simd simd);

#endif
