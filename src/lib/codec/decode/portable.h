/* The parts of the kernel in plain C. */
#ifndef GDTOOL_CODEC_DECODE_PORTABLE_H
#define GDTOOL_CODEC_DECODE_PORTABLE_H

#include "codec/decode/kernel.h"

decode_symbols_fn portable_decode_symbols;
copy_matches_fn portable_copy_matches;
copy_stored_fn portable_copy_stored;

#endif
