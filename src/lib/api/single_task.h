/* Sends one task through the pipeline. */
#ifndef GDTOOL_API_SINGLE_TASK_H
#define GDTOOL_API_SINGLE_TASK_H

#include "stream/transfer.h"

/* The caller fills in the task as a transfer's client would, and finds its outcome there. With
 * `nthreads` of 1, no thread is started. */
bool single_task_run(struct transfer_options options, size_t nthreads, struct task *task,
                     struct error *error);

#endif
