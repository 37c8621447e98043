/* The x86 intrinsics, for functions that are marked with TARGET. MSVC's vectors have no operators,
 * casts or subscripts, so the decoder's kernels use none. */
#ifndef GDTOOL_CODEC_X86_H
#define GDTOOL_CODEC_X86_H

#include <immintrin.h>

/* Before release 19, clang-cl's immintrin.h has only what the command line turns on. Each of these
 * needs those before it. */
#if defined _MSC_VER && defined __clang__ && __clang_major__ < 19
/* clang-format off */
#include <smmintrin.h>
#include <avxintrin.h>
#include <avx2intrin.h>
#include <bmiintrin.h>
#include <bmi2intrin.h>
#include <avx512fintrin.h>
#include <avx512bwintrin.h>
#include <avx512vlintrin.h>
#include <avx512vlbwintrin.h>
#include <avx512vbmiintrin.h>
#include <avx512vbmi2intrin.h>
#include <avx512vlvbmi2intrin.h>
#include <gfniintrin.h>
/* clang-format on */
#endif

#endif
