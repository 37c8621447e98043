/* What the table, the JSON and the plot all say of a benchmark. The texts are not yet escaped. */
#ifndef GDTOOL_CLI_COMMANDS_BENCHMARK_WORDS_H
#define GDTOOL_CLI_COMMANDS_BENCHMARK_WORDS_H

#include "cli/benchmark/results.h"

enum {
    WORDS_MAX_NWARNINGS = 2 + NUSES,
};

struct sentence {
    char text[320];
};

static inline const char *words_plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

const char *words_backend(const struct row *row);
const char *words_use(enum use use);
struct sentence words_factor(const struct verdict *verdict); /* "2.5 times" */

/* "Level 6", "Level 6 and as given" or "As given". */
struct sentence words_level(const struct results *results);

/* These two are for results that have a verdict. The second returns how many it wrote. */
struct sentence words_verdict(const struct results *results, enum use use);
size_t words_warnings(const struct results *results, struct sentence warnings[WORDS_MAX_NWARNINGS]);

#endif
