/* The two inner loops of lanes.c, eight lanes at a time. They give the same results. */
#ifndef GDTOOL_CODEC_ENCODE_LANES_AVX2_H
#define GDTOOL_CODEC_ENCODE_LANES_AVX2_H

#include "codec/encode/lanes.h"

#ifdef __x86_64__
/* Sets `deal` and `weave`. The CPU must have AVX2. */
void lanes_use_avx2(struct lanes *lanes);
#endif

#endif
