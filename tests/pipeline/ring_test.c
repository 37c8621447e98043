/* Every job passes each stage once and is written in order, however long the work takes and
 * however few slots and workers can be had. */
#include <sched.h>
#include <stdatomic.h>

#include "cli/self_test/random.h"
#include "stream/ring.h"
#include "support/check.h"

enum {
    MAX_NSLOTS = 12,
    MAX_NWORKERS = 6,
};

struct jobs {
    size_t njobs, nread, nwritten;
    size_t nslots_to_give, nworkers_to_give; /* past which adding fails */
    size_t in[MAX_NSLOTS], out[MAX_NSLOTS];
    atomic_bool is_busy[MAX_NWORKERS];
};

static bool read_job(void *context, size_t slot)
{
    struct jobs *jobs = context;
    CHECK(slot < jobs->nslots_to_give);
    jobs->in[slot] = jobs->nread++;
    jobs->out[slot] = 0;
    return jobs->nread < jobs->njobs;
}

static void work_job(void *context, size_t slot, size_t worker)
{
    struct jobs *jobs = context;
    CHECK(worker < jobs->nworkers_to_give);
    CHECK(!atomic_exchange(&jobs->is_busy[worker], true));
    if (random_below(&(struct random){jobs->in[slot]}, 16) == 0)
        sched_yield();
    jobs->out[slot] += jobs->in[slot] + 1;
    jobs->is_busy[worker] = false;
}

static void write_job(void *context, size_t slot)
{
    struct jobs *jobs = context;
    CHECK(jobs->out[slot] == ++jobs->nwritten);
}

static bool add_slot(void *context, size_t slot)
{
    return slot < ((struct jobs *)context)->nslots_to_give;
}

static bool add_worker(void *context, size_t worker)
{
    return worker < ((struct jobs *)context)->nworkers_to_give;
}

static void jobs_come_out_in_order(void)
{
    for (uint64_t seed = 0; seed < 200; seed++) {
        struct random random = {seed};
        struct jobs jobs = {.njobs = random_between(&random, 1, seed % 2 ? 3 : 200)};
        jobs.nslots_to_give = random_between(&random, 1, 2 * MAX_NSLOTS);
        jobs.nworkers_to_give = random_between(&random, 1, 2 * MAX_NWORKERS);
        size_t nslots = random_between(&random, 1, MAX_NSLOTS);
        struct ring_stages stages = {&jobs,
                                     read_job,
                                     work_job,
                                     write_job,
                                     add_slot,
                                     add_worker,
                                     .is_write_quick = seed % 4 >= 2};
        ring_run(&stages, nslots, random_between(&random, 0, MAX_NWORKERS));
        CHECK_THAT(jobs.nwritten == jobs.njobs, "seed %d", (int)seed);
    }
}

int main(void)
{
    RUN(jobs_come_out_in_order);
    return 0;
}
