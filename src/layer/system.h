/* What the layer needs of the operating system. On Windows that is kernel32 alone. */
#ifndef GDTOOL_LAYER_SYSTEM_H
#define GDTOOL_LAYER_SYSTEM_H

#include <stddef.h>

#ifdef _WIN32
struct lock {
    void *srw;
};
#define LOCK_INITIALIZER                                                                           \
    {                                                                                              \
        NULL                                                                                       \
    }
#else
#include <pthread.h>
struct lock {
    pthread_mutex_t mutex;
};
#define LOCK_INITIALIZER                                                                           \
    {                                                                                              \
        PTHREAD_MUTEX_INITIALIZER                                                                  \
    }
#endif

void lock_acquire(struct lock *lock);
void lock_release(struct lock *lock);

/* Copies up to `nbytes`, at most 4096, and stops without a fault where readable memory does.
 * Returns how many it copied. */
size_t system_peek(void *to, const void *from, size_t nbytes);

#endif
