/* Finds the layer's record of a Vulkan object, from any thread, and the locks that takes. */
#ifndef GDTOOL_LAYER_REGISTRY_H
#define GDTOOL_LAYER_REGISTRY_H

#include <stdint.h>

/* The layer lives in other people's processes, so on Windows it uses kernel32 alone. */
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

/* A handle that is no pointer is unique only within its device, which is then its owner. */
struct key {
    const void *owner;
    uint64_t handle;
};

/* The first member of each record. */
struct entry {
    struct entry *next;
    struct key key;
};

/* The loader's dispatch table, which an instance shares with its physical devices, and a device
 * with its queues. */
static inline struct key dispatch_key(const void *handle)
{
    return (struct key){.handle = (uintptr_t) * (void *const *)handle};
}

void registry_add(struct entry *entry, struct key key);
void registry_remove(struct entry *entry);

/* Each returns the record, or NULL. The second is slow. */
void *registry_find(struct key key);
void *registry_find_any(const void *owner);

#endif
