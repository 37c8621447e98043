/* Threads, locks and conditions: POSIX threads, which MinGW has too. */
#ifndef GDTOOL_OS_THREAD_H
#define GDTOOL_OS_THREAD_H

#include <pthread.h>
#include <stdbool.h>

enum {
    THREAD_STACK_NBYTES = 1 << 20 /* the default would eat a limited address space */
};

/* False if the system will start no more. pthread_join must follow a success. */
static inline bool thread_start(pthread_t *thread, void *(*run)(void *), void *argument)
{
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0)
        return false;
    pthread_attr_setstacksize(&attributes, THREAD_STACK_NBYTES);
    bool ok = pthread_create(thread, &attributes, run, argument) == 0;
    pthread_attr_destroy(&attributes);
    return ok;
}

#endif
