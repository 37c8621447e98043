/* Runs one function on several threads at once. */
#ifndef GDTOOL_CLI_BENCHMARK_TEAM_H
#define GDTOOL_CLI_BENCHMARK_TEAM_H

#include <stddef.h>

#include "base/error.h"

struct member {
    void *context;
    size_t index, nmembers;
};

typedef bool team_work(struct member member, struct error *error);

/* Sets `seconds` to the time until the last member has finished. Member 0 is the caller. */
bool team_run(size_t nmembers, team_work *work, void *context, double *seconds,
              struct error *error);

#endif
