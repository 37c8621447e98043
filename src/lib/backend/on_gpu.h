/* A batch on a GPU, with the checks that guard the device and judge its answer. */
#ifndef GDTOOL_BACKEND_ON_GPU_H
#define GDTOOL_BACKEND_ON_GPU_H

#include "backend/backend.h"

/* As backend_decode_each. The worker has been prepared. */
bool on_gpu_decode(const struct backend *backend, struct backend_worker *worker,
                   struct batch *batch, struct error *error);

#endif
