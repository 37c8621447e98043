#include "cli/benchmark/team.h"

#include <pthread.h>
#include <stdlib.h>

#include "base/clock.h"

struct runner {
    pthread_t thread;
    team_work *work;
    struct member member;
    bool ok;
    struct error error;
};

static void *run_member(void *argument)
{
    struct runner *runner = argument;
    runner->ok = runner->work(runner->member, &runner->error);
    return NULL;
}

bool team_run(size_t nmembers, team_work *work, void *context, double *seconds, struct error *error)
{
    struct runner *runners = malloc(nmembers * sizeof *runners);
    if (!runners)
        return error_no_memory(error);
    double started = clock_seconds();
    size_t nstarted = 1;
    for (; nstarted < nmembers; nstarted++) {
        struct runner *runner = &runners[nstarted];
        *runner = (struct runner){.work = work, .member = {context, nstarted, nmembers}};
        if (pthread_create(&runner->thread, NULL, run_member, runner) != 0)
            break;
    }
    bool ok = nstarted == nmembers ? work((struct member){context, 0, nmembers}, error)
                                   : error_set(error, "cannot start %zu threads", nmembers);
    for (size_t i = 1; i < nstarted; i++) {
        pthread_join(runners[i].thread, NULL);
        if (ok && !runners[i].ok) {
            *error = runners[i].error;
            ok = false;
        }
    }
    *seconds = clock_seconds() - started;
    free(runners);
    return ok;
}
