/* Runs three stages over a ring of slots: read in order, work on many threads, write in order.
 * The ring owns no data. A slot's number tells each stage which of the caller's jobs is its own
 * until it returns, so memory is bounded by the number of slots. */
#ifndef GDTOOL_STREAM_RING_H
#define GDTOOL_STREAM_RING_H

#include <stdbool.h>
#include <stddef.h>

enum {
    RING_MAX_NWORKERS = 256,
    RING_MAX_NSLOTS = 4 * RING_MAX_NWORKERS,
};

struct ring_stages {
    void *context;
    /* Fills a slot, on the caller's thread. Returns whether another is to follow. */
    bool (*read)(void *context, size_t slot);
    void (*work)(void *context, size_t slot, size_t worker);
    void (*write)(void *context, size_t slot);

    /* Called on the caller's thread before the first use of each slot and worker but number 0. If
     * one fails, the ring goes on with those that it has. */
    bool (*add_slot)(void *context, size_t slot);
    bool (*add_worker)(void *context, size_t worker);

    bool is_write_quick; /* so that several may wait, and be done at once */
};

/* The CPU time of each stage's threads. All 0 if the ring ran on the caller's thread alone. */
struct ring_times {
    double reading, working, writing;
};

/* Threads start as they are needed, so a single job runs on the caller's thread alone. So does
 * everything, if `nworkers` is 0 or the system will start no threads. */
struct ring_times ring_run(const struct ring_stages *stages, size_t nslots, size_t nworkers);

#endif
