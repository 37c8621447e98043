#include "stream/ring.h"

#include <stdint.h>

#include "base/clock.h"
#include "os/thread.h"

struct ring {
    const struct ring_stages *stages;

    /* The reading thread's. */
    pthread_t writer, workers[RING_MAX_NWORKERS];
    size_t nstarted, max_nworkers;

    pthread_mutex_t mutex; /* guards all below */
    pthread_cond_t can_read, can_work, can_write;
    size_t nslots;
    uint64_t nread, ntaken, nwritten; /* jobs; job n is in slot n % nslots */
    uint64_t nwritten_to_read;        /* what the reading thread waits for */
    size_t nnumbered, nidle;          /* workers */
    bool is_all_read;
    bool is_worked[RING_MAX_NSLOTS];
    struct ring_times times;
};

/* Waking costs more than a quick write, so those wait until the workers are short of jobs. */
static bool needs_writer(const struct ring *ring)
{
    return ring->is_worked[ring->nwritten % ring->nslots] &&
           (!ring->stages->is_write_quick || ring->nread - ring->ntaken < ring->nnumbered);
}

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
        if (needs_writer(ring))
            pthread_cond_signal(&ring->can_write);
    }
    ring->times.working += clock_thread_seconds();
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
        if (++ring->nwritten == ring->nwritten_to_read)
            pthread_cond_signal(&ring->can_read);
    }
    ring->times.writing = clock_thread_seconds();
    pthread_mutex_unlock(&ring->mutex);
    return NULL;
}

static void start_worker(struct ring *ring)
{
    size_t worker = ring->nstarted;
    if ((!worker || ring->stages->add_worker(ring->stages->context, worker)) &&
        thread_start(&ring->workers[worker], run_worker, ring))
        ring->nstarted++;
    else
        ring->max_nworkers = worker;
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

/* Gives the workers the job that has just been read. */
static void hand_over(struct ring *ring)
{
    pthread_mutex_lock(&ring->mutex);
    ring->nread++;
    pthread_cond_signal(&ring->can_work);
    bool lacks_worker = ring->nread - ring->ntaken > ring->nidle + ring->nstarted - ring->nnumbered;
    pthread_mutex_unlock(&ring->mutex);
    if (lacks_worker && ring->nstarted < ring->max_nworkers)
        start_worker(ring);
}

static size_t wait_for_slot(struct ring *ring, uint64_t job)
{
    bool lacks_slot = job < ring->nslots && !ring->stages->add_slot(ring->stages->context, job);
    pthread_mutex_lock(&ring->mutex);
    if (lacks_slot)
        ring->nslots = job;
    if (job - ring->nwritten == ring->nslots) {
        /* Waking costs more than a table's worth of reading, so wait for half the spare slots. */
        size_t nspare = ring->nslots > ring->nstarted ? ring->nslots - ring->nstarted : 0;
        ring->nwritten_to_read = ring->nwritten + (nspare < 4 ? 1 : nspare / 2);
        while (ring->nwritten < ring->nwritten_to_read)
            pthread_cond_wait(&ring->can_read, &ring->mutex);
    }
    pthread_mutex_unlock(&ring->mutex);
    return job % ring->nslots;
}

/* Slot 0 has been read, and more follows. Without threads, returns false and does no job. */
static bool run_on_threads(struct ring *ring)
{
    double started = clock_thread_seconds();
    start_worker(ring);
    if (!ring->nstarted || !thread_start(&ring->writer, run_writer, ring)) {
        finish_workers(ring);
        return false;
    }
    bool has_more = true;
    for (uint64_t job = 1; has_more; job++) {
        hand_over(ring);
        has_more = ring->stages->read(ring->stages->context, wait_for_slot(ring, job));
    }
    hand_over(ring);
    finish_workers(ring);
    pthread_join(ring->writer, NULL);
    ring->times.reading = clock_thread_seconds() - started;
    return true;
}

struct ring_times ring_run(const struct ring_stages *stages, size_t nslots, size_t nworkers)
{
    bool has_more = stages->read(stages->context, 0);
    if (has_more && nworkers) {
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
            return ring.times;
    }
    for (;;) {
        stages->work(stages->context, 0, 0);
        stages->write(stages->context, 0);
        if (!has_more)
            return (struct ring_times){0};
        has_more = stages->read(stages->context, 0);
    }
}
