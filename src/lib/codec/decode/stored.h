/* Stored blocks. */
#ifndef GDTOOL_CODEC_DECODE_STORED_H
#define GDTOOL_CODEC_DECODE_STORED_H

#include "codec/decode/kernel.h"

/* Reads what follows the block's type. The caller checks `lanes->truncated`. */
enum tile_status stored_decode(struct lanes *lanes, struct output *output,
                               copy_stored_fn *copy_stored);

#endif
