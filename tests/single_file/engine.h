/* What passes between the driver and engine.c, which another compiler may have built. */
#ifndef GDTOOL_TESTS_SINGLE_FILE_ENGINE_H
#define GDTOOL_TESTS_SINGLE_FILE_ENGINE_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

void *driver_allocate(size_t nbytes);
void driver_release(void *memory);

/* Makes the decoder take the portable kernels. Returns the enum simd that it had chosen. */
struct gdtool_decoder;
int engine_make_portable(struct gdtool_decoder *decoder);

#ifdef __cplusplus
}
#endif

#endif
