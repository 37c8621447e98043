/* A benchmark's results as a table, as JSON and as a plot. */
#ifndef GDTOOL_CLI_BENCHMARK_REPORT_H
#define GDTOOL_CLI_BENCHMARK_REPORT_H

#include "base/buffer.h"
#include "cli/benchmark/results.h"

/* Each of these two shows one level. The heading goes with the first level only. */
void benchmark_print_table(const struct results *results, bool has_heading);
void benchmark_write_json(const struct results *results);

/* Every plot starts with this, and plot_draw writes the rest. */
#define PLOT_PROLOGUE "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<!-- gdtool -b -->\n"

/* Speed against batch size, as SVG, with a panel for each use at each level. `first_name` is that
 * of the workload's first file. */
bool plot_draw(struct buffer *svg, const struct results *levels, size_t nlevels,
               const char *first_name, struct error *error);

/* ---- What all three say. The texts are not yet escaped. ---- */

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

/* "ratio 2.50, no filters", or with "12 tiles filtered". */
struct sentence words_ratio(const struct results *results);

/* For results that have loads. */
struct sentence words_loads(const struct results *results);

/* These two are for results that have a verdict. The second returns how many it wrote. */
struct sentence words_verdict(const struct results *results, enum use use);
size_t words_warnings(const struct results *results, struct sentence warnings[WORDS_MAX_NWARNINGS]);

#endif
