/* A bay is a place for one batch on the device: a queue, and buffers in the device's memory. There
 * are few, and a slot holds one only while its batch is there. */
#ifndef GDTOOL_BACKEND_VULKAN_BAYS_H
#define GDTOOL_BACKEND_VULKAN_BAYS_H

#include "backend/vulkan/unfilter.h"

struct bay {
    unsigned index;                  /* which also picks its queue */
    struct allocation input, output; /* grown on demand; empty where memory is shared */
    struct unfilter unfilter;
    bool is_taken;
};

struct bays {
    pthread_mutex_t lock;
    pthread_cond_t one_is_free;
    struct bay at[GPU_NBAYS];
};

#define BAYS_INITIALIZER                                                                           \
    {                                                                                              \
        .lock = PTHREAD_MUTEX_INITIALIZER, .one_is_free = PTHREAD_COND_INITIALIZER                 \
    }

/* Waits for a free one, and prefers the first, so that one thread alone fills only one. */
struct bay *bays_take(struct bays *bays);
void bays_give_back(struct bays *bays, struct bay *bay);

/* The first frees their buffers, and the second their shaders too. None may be taken. */
void bays_trim(struct bays *bays, const struct context *context);
void bays_release(struct bays *bays, const struct context *context);

#endif
