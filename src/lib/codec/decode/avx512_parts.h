/* The parts of the kernel for x86-64 with AVX-512 and VBMI2. It borrows the rest from AVX2. */
#ifndef GDTOOL_CODEC_DECODE_AVX512_PARTS_H
#define GDTOOL_CODEC_DECODE_AVX512_PARTS_H

#include "codec/decode/kernel.h"

build_table_fn avx512_sort_codes;
find_entry_fn avx512_find_entry;
decode_symbols_fn avx512_decode_symbols;

#endif
