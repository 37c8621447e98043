/* Saves the bits that fill up each lane's last word, 64 bytes of a tile on average. Two symbols
 * that are about as common can swap their code lengths for next to nothing, but that moves bits
 * between lanes. A search finds swaps that leave many lanes just short of a new word. */
#ifndef GDTOOL_CODEC_ENCODE_TRIM_H
#define GDTOOL_CODEC_ENCODE_TRIM_H

#include "codec/encode/split.h"

/* Scratch space. */
struct trim;

/* Returns NULL when out of memory. Release it with free(). */
struct trim *trim_new(void);
size_t trim_nbytes(void);

/* Changes the codes of `blocks`, one for each span, whose tile has these `totals`. The result is
 * likely to be smaller. Overwrites the steps in `lanes`. */
void trim_codes(struct trim *trim, struct block *blocks, const struct split *split,
                const struct tokens *tokens, const struct lanes_totals *totals,
                struct lane_writer *lanes);

#endif
