#include "pipeline/ring.h"

#include <pthread.h>
#include <stdint.h>

struct ring {
    const struct ring_stages *stages;
    size_t nslots;
    size_t max_nworkers;

    pthread_t writer, workers[RING_MAX_NWORKERS];
    size_t nstarted; /* workers */

    pthread_mutex_t mutex; /* guards all below */
    pthread_cond_t can_read, can_work, can_write;
    uint64_t nread, ntaken, nwritten; /* jobs; job n is in slot n % nslots */
    size_t nnumbered, nidle;          /* workers */
    bool is_all_read;
    bool is_worked[RING_MAX_NSLOTS];
};

static void *run_worker(void *argument)
{
    struct ring *ring = argument;
    pthread_mutex_lock(&ring->mutex);
    size_t worker = ring->nnumbered++;
    for (;;) {
        ring->nidle++;
        while (ring->ntaken == ring->nread && !ring->is_all_read)
            pthread_cond_wait(&ring->can_work, &ring->mutex);
        ring->nidle--;
        if (ring->ntaken == ring->nread)
            break;
        size_t slot = ring->ntaken++ % ring->nslots;
        pthread_mutex_unlock(&ring->mutex);

        ring->stages->work(ring->stages->context, slot, worker);

        pthread_mutex_lock(&ring->mutex);
        ring->is_worked[slot] = true;
        if (slot == ring->nwritten % ring->nslots)
            pthread_cond_signal(&ring->can_write);
    }
    pthread_mutex_unlock(&ring->mutex);
    return NULL;
}

static void *run_writer(void *argument)
{
    struct ring *ring = argument;
    pthread_mutex_lock(&ring->mutex);
    while (!ring->is_all_read || ring->nwritten < ring->nread) {
        size_t slot = ring->nwritten % ring->nslots;
        if (!ring->is_worked[slot]) {
            pthread_cond_wait(&ring->can_write, &ring->mutex);
            continue;
        }
        pthread_mutex_unlock(&ring->mutex);

        ring->stages->write(ring->stages->context, slot);

        pthread_mutex_lock(&ring->mutex);
        ring->is_worked[slot] = false;
        ring->nwritten++;
        pthread_cond_signal(&ring->can_read);
    }
    pthread_mutex_unlock(&ring->mutex);
    return NULL;
}

static bool start_worker(struct ring *ring)
{
    if (pthread_create(&ring->workers[ring->nstarted], NULL, run_worker, ring) != 0)
        return false;
    ring->nstarted++;
    return true;
}

static void finish_workers(struct ring *ring)
{
    pthread_mutex_lock(&ring->mutex);
    ring->is_all_read = true;
    pthread_cond_broadcast(&ring->can_work);
    pthread_cond_signal(&ring->can_write);
    pthread_mutex_unlock(&ring->mutex);
    for (size_t i = 0; i < ring->nstarted; i++)
        pthread_join(ring->workers[i], NULL);
}

/* Hands over the job that has just been read, and waits for a free slot if `wants_slot`. */
static void hand_over(struct ring *ring, bool wants_slot)
{
    pthread_mutex_lock(&ring->mutex);
    ring->nread++;
    pthread_cond_signal(&ring->can_work);
    size_t navailable = ring->nidle + ring->nstarted - ring->nnumbered;
    if (ring->nread - ring->ntaken > navailable && ring->nstarted < ring->max_nworkers &&
        !start_worker(ring))
        ring->max_nworkers = ring->nstarted;
    while (wants_slot && ring->nread - ring->nwritten == ring->nslots)
        pthread_cond_wait(&ring->can_read, &ring->mutex);
    pthread_mutex_unlock(&ring->mutex);
}

/* Slot 0 has been read, and more follows. Without threads, returns false and does no job. */
static bool run_on_threads(struct ring *ring)
{
    if (!start_worker(ring) || pthread_create(&ring->writer, NULL, run_writer, ring) != 0) {
        finish_workers(ring);
        return false;
    }
    bool has_more = true;
    for (uint64_t job = 1; has_more; job++) {
        hand_over(ring, true);
        has_more = ring->stages->read(ring->stages->context, job % ring->nslots);
    }
    hand_over(ring, false);
    finish_workers(ring);
    pthread_join(ring->writer, NULL);
    return true;
}

void ring_run(const struct ring_stages *stages, size_t nslots, size_t nworkers)
{
    bool has_more = stages->read(stages->context, 0);
    if (has_more) {
        struct ring ring = {
            .stages = stages,
            .nslots = nslots,
            .max_nworkers = nworkers,
            .mutex = PTHREAD_MUTEX_INITIALIZER,
            .can_read = PTHREAD_COND_INITIALIZER,
            .can_work = PTHREAD_COND_INITIALIZER,
            .can_write = PTHREAD_COND_INITIALIZER,
        };
        if (run_on_threads(&ring))
            return;
    }
    for (;;) {
        stages->work(stages->context, 0, 0);
        stages->write(stages->context, 0);
        if (!has_more)
            return;
        has_more = stages->read(stages->context, 0);
    }
}
