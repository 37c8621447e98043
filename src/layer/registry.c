#include "layer/registry.h"

#ifdef _WIN32
#include <windows.h>

void lock_acquire(struct lock *lock)
{
    AcquireSRWLockExclusive((SRWLOCK *)lock);
}

void lock_release(struct lock *lock)
{
    ReleaseSRWLockExclusive((SRWLOCK *)lock);
}
#else
void lock_acquire(struct lock *lock)
{
    pthread_mutex_lock(&lock->mutex);
}

void lock_release(struct lock *lock)
{
    pthread_mutex_unlock(&lock->mutex);
}
#endif

enum {
    BUCKET_NBITS = 10,
    NBUCKETS = 1 << BUCKET_NBITS,
};

/* A lock for each, so that threads that record different command buffers seldom meet. */
static struct bucket {
    _Alignas(64) struct lock lock;
    struct entry *entries;
} buckets[NBUCKETS] = {[0 ... NBUCKETS - 1] = {.lock = LOCK_INITIALIZER}};

static struct bucket *lock_bucket(struct key key)
{
    struct bucket *bucket = &buckets[key.handle * 0x9E3779B97F4A7C15 >> (64 - BUCKET_NBITS)];
    lock_acquire(&bucket->lock);
    return bucket;
}

void registry_add(struct entry *entry, struct key key)
{
    struct bucket *bucket = lock_bucket(key);
    *entry = (struct entry){.next = bucket->entries, .key = key};
    bucket->entries = entry;
    lock_release(&bucket->lock);
}

void registry_remove(struct entry *entry)
{
    struct bucket *bucket = lock_bucket(entry->key);
    struct entry **link = &bucket->entries;
    while (*link != entry)
        link = &(*link)->next;
    *link = entry->next;
    lock_release(&bucket->lock);
}

void *registry_find(struct key key)
{
    struct bucket *bucket = lock_bucket(key);
    struct entry *entry = bucket->entries;
    while (entry && (entry->key.handle != key.handle || entry->key.owner != key.owner))
        entry = entry->next;
    lock_release(&bucket->lock);
    return entry;
}

void *registry_find_any(const void *owner)
{
    struct entry *entry = NULL;
    for (struct bucket *bucket = buckets; !entry && bucket < buckets + NBUCKETS; bucket++) {
        lock_acquire(&bucket->lock);
        entry = bucket->entries;
        while (entry && entry->key.owner != owner)
            entry = entry->next;
        lock_release(&bucket->lock);
    }
    return entry;
}
