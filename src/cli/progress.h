/* One progress bar for a whole run, on standard error. A zeroed one is off. */
#ifndef GDTOOL_CLI_PROGRESS_H
#define GDTOOL_CLI_PROGRESS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct tally {
    size_t nfiles;
    uint64_t in_nbytes; /* whichever of the next two is the input */
    uint64_t plain_nbytes;
    uint64_t compressed_nbytes;
};

struct progress {
    bool is_on;
    struct tally goal; /* in_nbytes is 0 if it is not known */
    double started, next_draw;
    unsigned ndrawn; /* columns now on the screen */
};

/* Call once, at the start: a signal that ends the process then erases the bar. */
void progress_prepare(void);

/* Unless it is forced, the bar needs a terminal, and work that lasts long enough to be seen. */
void progress_start(struct progress *progress, struct tally goal, bool is_forced);
void progress_update(struct progress *progress, struct tally done);

/* Makes way for other text. The next update brings the bar back. */
void progress_erase(struct progress *progress);

#endif
