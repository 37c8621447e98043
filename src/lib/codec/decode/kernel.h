/* The inner loops that each instruction set supplies. A kernel reports no errors. It stops short of
 * the end of a block, an invalid symbol or match, and the last bytes of either buffer, and leaves
 * those to shared code. */
#ifndef GDTOOL_CODEC_DECODE_KERNEL_H
#define GDTOOL_CODEC_DECODE_KERNEL_H

#include <assert.h>

#include "base/bytes.h"
#include "codec/decode/lanes.h"
#include "codec/decode/queue.h"
#include "codec/decode/table.h"

enum {
    MAX_NLENGTHS = LITLEN_MAX_NLENGTHS + DISTANCE_NSYMBOLS
};

/* The code lengths of a dynamic block, as they are read. */
struct code_lengths {
    uint8_t *next, *end; /* in a zeroed array, with eight bytes to spare */
    uint64_t last;
};

/* `entry` is a precode entry with entry_value in its low half, and its lengths must fit. A branch
 * on whether it is a run would often be mispredicted, so every symbol is taken as one. One store
 * writes its first eight lengths. Only runs of zeros are longer. */
static inline void code_lengths_append(struct code_lengths *lengths, uint32_t entry)
{
    uint64_t kept = lengths->last & -(uint64_t)(entry / PRECODE_REPEAT);
    lengths->last = kept | (uint8_t)(entry >> PRECODE_LENGTH_SHIFT);
    store_le64(lengths->next, lengths->last * UINT64_C(0x0101010101010101));
    lengths->next += (uint8_t)entry;
}

/* Where the data of a Huffman block stands. */
struct turn {
    unsigned lane;  /* the next to take a step */
    uint32_t owing; /* bit i is set if lane i owes a distance */
};

/* Queues symbols, from lane 0 on. It stops at most BURST_NROUNDS after the queue fills. It also
 * stops, at that lane or earlier in the round, for a special entry other than a link and for the
 * tile's last words. Each round calls prefetch_round on more of `ahead`. */
typedef struct turn decode_symbols_fn(struct lanes *lanes, const struct code_table *table,
                                      struct symbol_queue *queue, uint32_t owing,
                                      struct tile_output ahead);

/* Writes whole rounds of literals straight to the output, from the start of a block's data. It
 * stops before a round that has any other symbol, so it does nearly all of a block without matches.
 */
typedef void decode_literals_fn(struct lanes *lanes, const struct code_table *table,
                                struct tile_output *output);

/* Whether both buffers allow any round of literals. */
static inline bool round_fits(const uint8_t *word, const uint8_t *words_end,
                              const struct tile_output *output)
{
    return words_end - word >= ROUND_MAX_NBYTES && output_room(output) >= TILE_NLANES;
}

/* Copies `nbytes` of a stored block: a multiple of ROUND_MAX_NBYTES, and no more than are unread.
 * Of every 32 words, lane i takes word order[i]. */
typedef void copy_stored_fn(struct lanes *lanes, const int32_t order[TILE_NLANES], uint8_t *out,
                            size_t nbytes);

/* Reads precode symbols from lane 0 on, and returns the next lane. Stops before a special entry, a
 * run that does not fit, or the tile's last words. */
typedef size_t read_lengths_fn(struct lanes *lanes, const uint32_t *precode,
                               struct code_lengths *lengths);

struct kernel {
    enum simd simd;
    build_table_fn *build_table;
    find_entry_fn *find_entry;
    decode_symbols_fn *decode_symbols;
    copy_matches_fn *copy_matches;
    copy_stored_fn *copy_stored;
    read_lengths_fn *read_lengths;       /* may be NULL */
    decode_literals_fn *decode_literals; /* may be NULL */
};

/* The portable kernel. */
decode_symbols_fn portable_decode_symbols;
copy_matches_fn portable_copy_matches;
copy_stored_fn portable_copy_stored;

decode_symbols_fn avx2_decode_symbols;
decode_literals_fn avx2_decode_literals;
copy_matches_fn avx2_copy_matches;
copy_stored_fn avx2_copy_stored;
read_lengths_fn avx2_read_lengths;

/* AVX-512 takes the rest from AVX2. */
build_table_fn avx512_sort_codes;
find_entry_fn avx512_find_entry;
decode_symbols_fn avx512_decode_symbols;
decode_literals_fn avx512_decode_literals;

/* NEON takes the portable copy of matches, whose moves compile to NEON. */
decode_symbols_fn neon_decode_symbols;
decode_literals_fn neon_decode_literals;
copy_stored_fn neon_copy_stored;

#endif
