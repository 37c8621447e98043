/* The single file, as an engine with its own allocator compiles it. */
#include "engine.h"

#define GDTOOL_MALLOC(nbytes) driver_allocate(nbytes)
#define GDTOOL_FREE(memory) driver_release(memory)
#include "gdtool_decode.c" /* NOLINT(bugprone-suspicious-include) */

int engine_make_portable(struct gdtool_decoder *decoder)
{
    enum simd chosen = decoder->simd;
    decoder->simd = SIMD_NONE;
    decoder->decoder->kernel = kernel_find(SIMD_NONE);
    return chosen;
}
