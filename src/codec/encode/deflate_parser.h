/* Parses a tile with libdeflate, and reads the tokens back from its DEFLATE stream. */
#ifndef GDTOOL_CODEC_ENCODE_DEFLATE_PARSER_H
#define GDTOOL_CODEC_ENCODE_DEFLATE_PARSER_H

#include <libdeflate.h>

#include "codec/encode/lanes.h"

/* Fills `marks` with the bounds of libdeflate's blocks, and returns how many blocks there are. */
unsigned deflate_parse(struct libdeflate_compressor *compressor, const uint8_t *in,
                       uint32_t in_nbytes, struct tokens *tokens,
                       struct mark marks[TILE_MAX_NBLOCKS + 1]);

#endif
