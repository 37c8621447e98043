/* Buffers that touch an inaccessible page, so that one byte too many is a crash. */
#ifndef GDTOOL_TESTS_GUARDED_H
#define GDTOOL_TESTS_GUARDED_H

#include <stddef.h>
#include <stdint.h>

/* The pages before `start` and from `end` on are guards. Use `start` to catch an underrun, and
 * `end - nbytes` to catch an overrun. */
struct guarded {
    uint8_t *start, *end;
};

struct guarded guarded_new(size_t min_nbytes);
void guarded_free(struct guarded buffer);

#endif
