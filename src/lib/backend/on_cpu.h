/* A batch on the CPU. The worker has been prepared. */
#ifndef GDTOOL_BACKEND_ON_CPU_H
#define GDTOOL_BACKEND_ON_CPU_H

#include "backend/backend.h"

void on_cpu_encode(struct backend_worker *worker, struct batch *batch);
void on_cpu_decode(const struct backend *backend, struct backend_worker *worker,
                   struct batch *batch);

/* Decodes a tile and undoes its filter, but looks at no checksum. */
enum tile_status on_cpu_decode_tile(struct backend_worker *worker, struct batch *batch, size_t i);

#endif
