/* The codes of a Huffman block. */
#ifndef GDTOOL_CODEC_DECODE_HEADER_H
#define GDTOOL_CODEC_DECODE_HEADER_H

#include "codec/decode/kernel.h"

/* Reads what follows a dynamic block's type. The caller checks `lanes->truncated`. */
enum tile_status header_read_codes(struct lanes *lanes, struct table *table,
                                   const struct kernel *kernel);

void header_use_fixed_codes(struct table *table, const struct kernel *kernel);

#endif
