#include "backend/vulkan/bays.h"

static struct bay *first_free(struct bays *bays)
{
    for (unsigned i = 0; i < GPU_NBAYS; i++) {
        if (!bays->at[i].is_taken) {
            bays->at[i].index = i;
            return &bays->at[i];
        }
    }
    return NULL;
}

struct bay *bays_take(struct bays *bays)
{
    pthread_mutex_lock(&bays->lock);
    struct bay *bay;
    while (!(bay = first_free(bays)))
        pthread_cond_wait(&bays->one_is_free, &bays->lock);
    bay->is_taken = true;
    pthread_mutex_unlock(&bays->lock);
    return bay;
}

void bays_give_back(struct bays *bays, struct bay *bay)
{
    pthread_mutex_lock(&bays->lock);
    bay->is_taken = false;
    pthread_cond_signal(&bays->one_is_free);
    pthread_mutex_unlock(&bays->lock);
}

void bays_trim(struct bays *bays, const struct context *context)
{
    for (unsigned i = 0; i < GPU_NBAYS; i++) {
        allocation_release(&bays->at[i].input, context);
        allocation_release(&bays->at[i].output, context);
        allocation_release(&bays->at[i].unfilter.scratch, context);
    }
}

void bays_release(struct bays *bays, const struct context *context)
{
    bays_trim(bays, context);
    for (unsigned i = 0; context->device && i < GPU_NBAYS; i++)
        unfilter_release(&bays->at[i].unfilter, context);
}
