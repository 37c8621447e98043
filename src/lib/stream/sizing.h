/* How many threads and batches a transfer uses, and how large the batches are. */
#ifndef GDTOOL_STREAM_SIZING_H
#define GDTOOL_STREAM_SIZING_H

#include "stream/task.h"

struct sizing {
    size_t nworkers; /* 0 for no threads */
    size_t nslots;   /* each holds a batch */
    size_t npieces;  /* the most files in a batch */
    struct batch_limits limits;
};

struct sizing sizing_for(const struct transfer_options *options, size_t ntasks);

#endif
